command = executable('gst-obstacle',
  'command/chain.c',
  'command/input.c',
  'command/line.c',
  'command/main.c',
  'command/modes.c',
  'command/options.c',
  'command/outputs.c',
  'command/player.c',
  'command/probe.c',
  'command/problem.c',
  'command/sequence.c',
  'command/settings.c',
  'command/summary.c',
  c_args: '-DVERSION="@0@"'.format(meson.project_version()),
  dependencies: [common_dep, obstacle_dep, gst_video_dep, dependency('dl')],
  install: true)
install_man('gst-obstacle.1')

# The calibration tool is installed beside its package, where Python finds that, and linked from bindir.
tools_dir = get_option('datadir') / meson.project_name()
install_data('gst-obstacle-calibrate', install_dir: tools_dir, install_mode: 'rwxr-xr-x')
install_subdir('obstacle_calibrate', install_dir: tools_dir, exclude_directories: '__pycache__')
install_man('gst-obstacle-calibrate.1')

# A relative link also works in a staged or a moved tree.
way_to_prefix = []
if import('fs').is_absolute(get_option('bindir'))
  way_to_prefix += get_option('prefix')
else
  foreach folder : get_option('bindir').split('/')
    way_to_prefix += '..'
  endforeach
endif
install_symlink('gst-obstacle-calibrate', install_dir: get_option('bindir'),
  pointing_to: '/'.join(way_to_prefix) / tools_dir / 'gst-obstacle-calibrate')

meson.add_devenv({'PATH': meson.current_source_dir()}, method: 'prepend')
