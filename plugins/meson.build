plugin_sources = files(
  'base/analyser.c',
  'base/carrier.c',
  'base/core.c',
  'base/encoder.c',
  'base/joiner-latency.c',
  'base/joiner-pads.c',
  'base/joiner.c',
  'base/mono.c',
  'base/output.c',
  'base/pairer.c',
  'base/partner.c',
  'base/watchdog.c',
  'fuse/gstobstaclefuse.c',
  'fuse/pad.c',
  'gstepipolettc.c',
  'gstflowinvariant.c',
  'gstflowtemplate.c',
  'gstobstaclecamera.c',
  'gstobstacleembed.c',
  'gstobstacleextract.c',
  'gstobstaclejsonenc.c',
  'gstobstaclemap.c',
  'gstobstaclemavlinkenc.c',
  'gstopticalflow.c',
  'gstreflexsteer.c',
  'gstwarpobstacle.c',
  'overlay/boxes.c',
  'overlay/canvas.c',
  'overlay/flow.c',
  'overlay/gstobstacleoverlay.c',
  'overlay/inset.c',
  'overlay/panels.c',
  'overlay/path.c',
  'overlay/plot.c',
  'overlay/tints.c',
  'plugin.c',
  'stereo/gststereodisparity.c',
  'stereo/views.c',
  'support/alarm.c',
  'support/alerts.c',
  'support/beat.c',
  'support/freshness.c',
  'support/json.c',
  'support/limit-properties.c',
  'support/log.c',
  'support/orientation.c',
  'support/pace.c',
  'support/pool.c',
  'support/presets.c',
  'support/properties.c',
  'support/record.c',
  'support/rectify.c',
  'support/results.c',
  'support/rig-properties.c',
  'support/roi.c',
  'support/stand-in.c',
  'support/video.c',
  'testsrc/driver.c',
  'testsrc/gstobstacletestsrc.c',
)

plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugin_deps = [gst_base_dep, gst_video_dep, gst_analytics_dep, pangocairo_dep]

plugin = shared_module('gstobstacle', plugin_sources,
  c_args: [
    '-DPACKAGE="@0@"'.format(meson.project_name()),
    '-DVERSION="@0@"'.format(meson.project_version()),
    '-DGST_OBSTACLE_AUTHOR="The gst-obstacle developers"',
  ],
  dependencies: [common_dep, obstacle_dep, plugin_deps],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir)

# It holds the library too, since a program must not have the metas twice.
wants_static = get_option('default_library') != 'shared'
static_plugin = static_library('gstobstacle',
  objects: [plugin.extract_all_objects(recursive: false),
    obstacle_lib.extract_all_objects(recursive: false)],
  link_whole: common_lib,
  build_by_default: wants_static,
  install: wants_static,
  install_dir: plugin_dir)
static_plugin_dep = declare_dependency(link_with: static_plugin, include_directories: root_inc,
  sources: obstacle_enums[1], dependencies: [gst_dep, plugin_deps, common_deps])
meson.override_dependency('gstobstacle', static_plugin_dep)
if wants_static
  import('pkgconfig').generate(name: 'gstobstacle',
    description: 'The GStreamer obstacle elements and their library, to link statically',
    libraries: ['-L${libdir}/gstreamer-1.0', '-l:libgstobstacle.a', gst_dep, plugin_deps, common_deps],
    subdirs: 'gstreamer-' + api_version,
    install_dir: plugin_dir / 'pkgconfig')
endif

plugin_build_dir = meson.current_build_dir()
