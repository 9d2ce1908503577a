# Live sources, networks, stream events and damaged files.

feed_dep = declare_dependency(
  link_with: static_library('feed', 'feed.c', dependencies: support_dep),
  dependencies: [support_dep, gst_base_dep, dependency('gstreamer-controller-1.0')])

threads_env = test_env
locks = []
if get_option('b_sanitize').contains('thread')
  locks = files('locks.c')
  # Of GLib's recursive mutexes, races.supp hides some calls and not others.
  threads_env.set('TSAN_OPTIONS',
    'report_mutex_bugs=0:suppressions=' + meson.current_source_dir() / 'races.supp')
endif

threads_programs = []
foreach name : ['cameras', 'chain', 'events', 'fusion', 'manners', 'outage', 'pairing']
  threads_programs += executable('live_' + name, name + '.c', locks, dependencies: feed_dep)
  test('live-' + name, threads_programs[-1],
    env: threads_env, depends: plugin, suite: 'threads',
    priority: name in ['cameras', 'chain', 'events'] ? 1 : 0, timeout: 600)
endforeach
# All that a build for this suite alone has to compile.
alias_target('threads-suite', plugin, threads_programs, registry)

test('live-files', executable('live_files', 'files.c', dependencies: feed_dep),
  env: test_env, depends: plugin, timeout: 600)

rtsp_server_dep = dependency('gstreamer-rtsp-server-1.0', required: false)
if rtsp_server_dep.found()
  test('live-network',
    executable('live_network', 'network.c', dependencies: [feed_dep, rtsp_server_dep]),
    env: test_env, depends: plugin, timeout: 600)
else
  test('live-network', sh, args: [skip_because, 'This needs gstreamer-rtsp-server-1.0.'])
endif

traced_env = test_env
traced_env.set('GST_TRACERS', 'leaks')
# GStreamer never frees the factory of a tracer, and here the tracer is what looks for leaks.
traced_env.set('ASAN_OPTIONS', 'detect_leaks=0')
test('live-leaks', executable('live_leaks', 'leaks.c', dependencies: feed_dep),
  env: traced_env, depends: plugin, timeout: 600)

foreach reader, samples : {
  'calibration': files('samples/kalibr.yaml', 'samples/kitti.txt', 'samples/opencv.xml',
    'samples/opencv.yml', 'samples/ros.yaml'),
  'payload': files('samples/payload-1.bin', 'samples/version-1.h264'),
  'telemetry': files('samples/spreadsheet.csv', 'samples/telemetry.csv'),
}
  test('fuzz-' + reader,
    executable('fuzz_' + reader, 'fuzz-' + reader + '.c', 'mutate.c',
      include_directories: support_inc, dependencies: common_dep),
    args: ['2000', samples], env: fuzz_env, timeout: 600)
endforeach

test('live-chessboard', find_program('chessboard'),
  args: executable('rectify', 'rectify.c', dependencies: common_dep),
  env: test_env, timeout: 600)
