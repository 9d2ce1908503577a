root_inc = include_directories('..')
subdir('obstacle')
