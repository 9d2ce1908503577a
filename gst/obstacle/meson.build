gnome = import('gnome')

obstacle_sources = files(
  'gstobstaclebuilder.c',
  'gstobstaclecamera.c',
  'gstobstacledetection.c',
  'gstobstacledisparity.c',
  'gstobstacleflow.c',
  'gstobstacleground.c',
  'gstobstaclemeta.c',
  'gstobstaclemotion.c',
  'gstobstaclesteering.c',
)

obstacle_headers = files(
  'gstobstaclebuilder.h',
  'gstobstaclecamera.h',
  'gstobstacledetection.h',
  'gstobstacledisparity.h',
  'gstobstacleflow.h',
  'gstobstacleground.h',
  'gstobstaclemotion.h',
  'gstobstaclesteering.h',
  'obstacle-prelude.h',
  'obstacle.h',
)

header_subdir = 'gstreamer-' + api_version / 'gst' / 'obstacle'
install_headers(obstacle_headers, subdir: header_subdir)

obstacle_enums = gnome.mkenums_simple('obstacle-enumtypes',
  sources: obstacle_headers,
  header_prefix: '#include <gst/obstacle/obstacle-prelude.h>',
  decorator: 'GST_OBSTACLE_API',
  install_header: true,
  install_dir: get_option('includedir') / header_subdir)

obstacle_lib = shared_library('gstobstacle-' + api_version, obstacle_sources, obstacle_enums,
  c_args: ['-DBUILDING_GST_OBSTACLE', '-DG_LOG_DOMAIN="GStreamer-Obstacle"'],
  include_directories: root_inc,
  dependencies: [common_dep, gst_dep, gst_video_dep],
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: true)

obstacle_dep = declare_dependency(link_with: obstacle_lib, include_directories: root_inc,
  sources: obstacle_enums[1], dependencies: gst_dep)
meson.override_dependency('gstreamer-obstacle-' + api_version, obstacle_dep)

import('pkgconfig').generate(obstacle_lib,
  name: 'gstreamer-obstacle-' + api_version,
  description: 'Reads the results of the GStreamer obstacle elements',
  subdirs: 'gstreamer-' + api_version,
  requires: 'gstreamer-1.0')

# The scanner runs the library, which neither a sanitizer nor a cross build allows.
introspection = get_option('introspection').disable_auto_if(
  get_option('b_sanitize') != 'none' or meson.is_cross_build())
obstacle_gir = []
if (find_program('g-ir-scanner', required: introspection).found()
    and dependency('gobject-introspection-1.0', required: introspection).found())
  obstacle_gir = gnome.generate_gir(obstacle_lib,
    sources: [obstacle_headers, obstacle_sources, obstacle_enums],
    namespace: 'GstObstacle',
    nsversion: api_version,
    identifier_prefix: 'GstObstacle',
    symbol_prefix: 'gst_obstacle',
    export_packages: 'gstreamer-obstacle-' + api_version,
    header: 'gst/obstacle/obstacle.h',
    includes: 'Gst-1.0',
    # A meta cannot be registered before GStreamer is set up. No plugin is needed for that.
    extra_args: ['--quiet', '--add-init-section=extern void gst_init (gint *, gchar **); '
      + 'g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE); gst_init (NULL, NULL);'],
    fatal_warnings: get_option('werror'),
    install: true)
endif
obstacle_build_dir = meson.current_build_dir()
