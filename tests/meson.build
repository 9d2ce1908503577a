# A test that cannot be built is replaced by one that skips with the reason, so that it is counted.
sh = find_program('sh')
skip_because = ['-c', 'echo "$0"; exit 77']

check_dep = dependency('gstreamer-check-1.0', version: gst_version, required: get_option('tests'))
json_dep = dependency('json-glib-1.0', required: get_option('tests'))
if not check_dep.found() or not json_dep.found()
  test('all', sh, args: [skip_because, 'The tests need gstreamer-check-1.0 and json-glib-1.0.'])
  subdir_done()
endif

support_deps = [common_dep, obstacle_dep, gst_video_dep, gst_analytics_dep, check_dep, json_dep]
support_inc = include_directories('.', '../plugins')
support_lib = static_library('support',
  '../plugins/support/results.c',
  'support/drive.c',
  'support/kernel-cases.c',
  'support/mono.c',
  'support/pipeline.c',
  'support/rig.c',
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
  # GLib has no frame pointers, and the suppressions need to see past it.
  'ASAN_OPTIONS': 'fast_unwind_on_malloc=0:malloc_context_size=8',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
  # Fresh memory is filled with junk by ASan; meson's own way of doing so is slow on large frames.
  'MALLOC_PERTURB_': '0',
})
sanitized = get_option('b_sanitize') != 'none'
registry = []
if sanitized or meson.is_cross_build()
  # The stock plugin scanner cannot load a sanitized plugin, and an emulated program cannot start it.
  test_env.set('GST_REGISTRY_FORK', 'no')
  # Some stock plugins leak when they are scanned, so the registry is made before the tests.
  registry = custom_target('registry', output: 'registry.stamp', capture: true,
    command: executable('scan', 'scan.c', dependencies: gst_dep),
    env: {'GST_PLUGIN_PATH': plugin_build_dir, 'GST_REGISTRY_FORK': 'no',
      'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
      'ASAN_OPTIONS': 'detect_leaks=0', 'TSAN_OPTIONS': 'report_bugs=0'},
    depends: plugin, build_by_default: true)
endif

# The fuzz targets allocate all the time, and need no suppression that lies past GLib.
fuzz_env = test_env
fuzz_env.set('ASAN_OPTIONS', 'fast_unwind_on_malloc=1')

# A third of a sanitized algorithm's test would go into rendering its scene. The renderer's own
# tests and those of the elements keep it under the sanitizers.
tests_of_renderer = ['common/scene/scene', 'common/simd/kernels']
quick_renderer = []
if sanitized
  unchecked = ['-fno-sanitize=all', '-O3']
  quick_renderer += static_library('quick-renderer', scene_sources, dependencies: common_deps,
    include_directories: common_inc, c_args: unchecked).extract_all_objects(recursive: false)
  foreach name, args : vector_args
    quick_renderer += static_library('quick-backdrop-' + name, '../common/scene/backdrop-kernels.c',
      dependencies: glib_dep, include_directories: common_inc,
      c_args: args + unchecked).extract_all_objects(recursive: false)
  endforeach
endif

# These start first, so that no core is left idle at the end.
longest = ['common/detect/labeller', 'common/detectors/ttc', 'common/detectors/warp',
  'common/motion/odometer', 'elements/footage', 'elements/warnings']

foreach name : [
  'common/base/base',
  'common/camera/calibration',
  'common/camera/doubts',
  'common/camera/formats',
  'common/camera/telemetry',
  'common/detect/extractor',
  'common/detect/fusion',
  'common/detect/labeller',
  'common/detect/objects',
  'common/detect/occupancy',
  'common/detectors/invariant',
  'common/detectors/stereo',
  'common/detectors/stereo-alignment',
  'common/detectors/stereo-ground',
  'common/detectors/stereo-near',
  'common/detectors/template',
  'common/detectors/ttc',
  'common/detectors/warp',
  'common/disparity/matching',
  'common/flow/flow',
  'common/image/cadence',
  'common/image/luma',
  'common/mavlink/listener',
  'common/mavlink/sender',
  'common/motion/attitude',
  'common/motion/mask',
  'common/motion/odometer',
  'common/motion/speed-votes',
  'common/motion/turn',
  'common/payload/payload',
  'common/scene/scene',
  'common/simd/kernels',
  'common/steer/reflex',
  'common/tracking/bundle',
  'elements/embed',
  'elements/footage',
  'elements/fuse',
  'elements/metas',
  'elements/outputs',
  'elements/overlay',
  'elements/presets',
  'elements/stereodisparity',
  'elements/testsrc',
  'elements/warnings',
]
  test(name.replace('/', '-'),
    executable(name.underscorify(), name + '.c', dependencies: support_dep,
      objects: name.startswith('common/') and name not in tests_of_renderer ? quick_renderer : [],
      c_args: '-DSAMPLES="@0@/live/samples/"'.format(meson.current_source_dir())),
    env: test_env, depends: plugin, priority: name in longest ? 1 : 0, timeout: 600)
endforeach

if is_variable('command')
  test('tools-modes',
    executable('tools_modes', 'tools/modes.c', '../tools/command/modes.c', dependencies: support_dep,
      include_directories: '../tools'),
    env: test_env)
endif

courses = executable('courses', 'bench/courses.c', dependencies: support_dep)
if not sanitized
  test('courses', courses, args: ['0', '2'], suite: 'shipping', env: test_env, depends: plugin,
    priority: 1, timeout: 600)
endif

pipelines = find_program('bench/pipelines')
foreach name, command : {
  'kernels': [executable('bench_kernels', 'bench/kernels.c', dependencies: support_dep), []],
  'pipelines': [pipelines, []],
  'soak': [pipelines, ['--soak']],
  'courses': [courses, []],
}
  benchmark(name, command[0], args: command[1], env: test_env, depends: plugin, timeout: 0,
    verbose: true)
endforeach

subdir('live')

foreach reader, samples : {
  'calibration': files('live/samples/deflated.npz', 'live/samples/luxonis.json',
    'live/samples/matrix.npy', 'live/samples/middlebury.txt', 'live/samples/openvins.yaml',
    'live/samples/ost.txt', 'live/samples/stored.npz', 'live/samples/topic.yaml',
    'live/samples/zed.conf'),
  'telemetry': files('live/samples/clock.csv', 'live/samples/units.csv'),
}
  test('fuzz-@0@-formats'.format(reader),
    executable('fuzz_@0@_formats'.format(reader), 'live/fuzz-@0@.c'.format(reader), 'live/mutate.c',
      include_directories: support_inc, dependencies: common_dep),
    args: ['1000', samples], env: fuzz_env, timeout: 600)
endforeach

subdir('shipping')
