# Live sources, networks, stream events and damaged files.
