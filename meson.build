project('gst-obstacle', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.62',
  default_options: ['buildtype=release', 'c_std=gnu11', 'warning_level=2'])

cc = meson.get_compiler('c')
api_version = '1.0'
gst_version = '>= 1.22'

glib_dep = dependency('glib-2.0', version: '>= 2.72')
yaml_dep = dependency('yaml-0.1')
threads_dep = dependency('threads')
m_dep = cc.find_library('m', required: false)
gst_dep = dependency('gstreamer-1.0', version: gst_version)
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version)
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version)
gst_analytics_dep = dependency('gstreamer-analytics-1.0', version: '>= 1.24',
  required: get_option('analytics'))
if gst_analytics_dep.found()
  gst_analytics_dep = declare_dependency(dependencies: gst_analytics_dep,
    compile_args: ['-DHAVE_GST_ANALYTICS', '-DGST_USE_UNSTABLE_API'])
endif
pangocairo_dep = dependency('pangocairo')

add_project_arguments(
  cc.get_supported_arguments(
    '-Wno-unused-parameter', '-Wno-missing-field-initializers', '-Wmissing-prototypes',
    '-Wshadow', '-Wvla', '-Wformat=2', '-Wno-format-nonliteral',
    # Nothing here reads errno or a floating-point flag, and both would keep loops scalar.
    '-fno-math-errno', '-fno-trapping-math',
    # GCC would turn the selections in a kernel's loop back into branches.
    '-fno-thread-jumps',
    # So that each instruction set rounds alike.
    '-ffp-contract=off'),
  language: 'c')

subdir('common')
subdir('gst')
subdir('plugins')
if get_option('tools').disable_auto_if(meson.is_subproject()).allowed()
  subdir('tools')
endif
if get_option('examples').disable_auto_if(meson.is_subproject()).allowed()
  subdir('examples')
endif
if get_option('tests').disable_auto_if(meson.is_subproject()).allowed()
  subdir('tests')
endif

meson.add_devenv({
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GI_TYPELIB_PATH': obstacle_build_dir,
  'LD_LIBRARY_PATH': obstacle_build_dir,
}, method: 'prepend')
