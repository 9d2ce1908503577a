check_dep = dependency('gstreamer-check-1.0', version: gst_version, required: get_option('tests'))
json_dep = dependency('json-glib-1.0', required: get_option('tests'))
if not check_dep.found() or not json_dep.found()
  subdir_done()
endif

support_deps = [common_dep, obstacle_dep, gst_video_dep, check_dep, json_dep]
support_inc = include_directories('.', '../plugins')
support_lib = static_library('support',
  'support/drive.c',
  'support/kernel-cases.c',
  'support/mono.c',
  'support/pipeline.c',
  '../plugins/base/results.c',
  include_directories: support_inc,
  dependencies: support_deps)
support_dep = declare_dependency(link_with: support_lib, include_directories: support_inc,
  dependencies: support_deps)

test_env = environment({
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'CK_DEFAULT_TIMEOUT': '200',
  'G_SLICE': 'always-malloc',
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
  # Fresh memory is filled with junk by ASan; meson's own way of doing so is slow on large frames.
  'MALLOC_PERTURB_': '0',
})
sanitized = get_option('b_sanitize') != 'none'
if sanitized
  # The stock plugin scanner cannot load a sanitized plugin.
  test_env.set('GST_REGISTRY_FORK', 'no')
endif

foreach name : [
  'common/base',
  'common/calibration',
  'common/collision',
  'common/flow',
  'common/invariants',
  'common/kernels',
  'common/matching',
  'common/reflex',
  'common/scene',
  'common/stereo-detector',
  'common/telemetry',
  'common/templates',
  'common/warp',
  'elements/metas',
  'elements/outputs',
  'elements/overlay',
  'elements/stereodisparity',
  'elements/testsrc',
]
  test(name.replace('/', '-'),
    executable(name.underscorify(), name + '.c', dependencies: support_dep),
    env: test_env, depends: plugin, timeout: 600)
endforeach

courses = executable('courses', 'bench/courses.c', dependencies: support_dep)

subdir('live')
subdir('shipping')
