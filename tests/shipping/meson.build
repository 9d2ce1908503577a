# The examples, the launch lines and the manual, as users get them.
