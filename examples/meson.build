gst_app_dep = dependency('gstreamer-app-1.0', version: gst_version,
  required: get_option('examples'))
if not gst_app_dep.found()
  subdir_done()
endif

c_examples = [
  executable('read-metas', 'read-metas.c', dependencies: [obstacle_dep, gst_app_dep]),
  executable('own-detection', 'own-detection.c', dependencies: [obstacle_dep, gst_video_dep]),
]
