common_inc = include_directories('.')
common_deps = [glib_dep, yaml_dep, threads_dep, m_dep]

common_sources = files(
  'base/array.c',
  'base/maths.c',
  'base/report.c',
  'base/result.c',
  'base/trace.c',
  'base/workers.c',
  'camera/calibration-keys.c',
  'camera/calibration.c',
  'camera/camera.c',
  'camera/distortion.c',
  'camera/ground.c',
  'camera/optics.c',
  'camera/rectifier.c',
  'camera/rig.c',
  'camera/telemetry.c',
  'camera/view.c',
  'detect/alerts.c',
  'detect/boxes.c',
  'detect/clues.c',
  'detect/detection.c',
  'detect/evidence.c',
  'detect/field.c',
  'detect/free-space.c',
  'detect/ground-test.c',
  'detect/holes.c',
  'detect/labeller.c',
  'detect/ranging.c',
  'detect/recall.c',
  'detect/sight.c',
  'detect/sticks.c',
  'detect/stixels.c',
  'detect/survey.c',
  'detect/tracker.c',
  'detectors/invariant/invariant-detector.c',
  'detectors/invariant/lines.c',
  'detectors/invariant/reference.c',
  'detectors/stereo/checkup.c',
  'detectors/stereo/detector.c',
  'detectors/stereo/gaps.c',
  'detectors/stereo/ground-fit.c',
  'detectors/stereo/rivals.c',
  'detectors/template/superpixels.c',
  'detectors/template/template-detector.c',
  'detectors/template/templates.c',
  'detectors/ttc/clusters.c',
  'detectors/ttc/course.c',
  'detectors/ttc/crossing.c',
  'detectors/ttc/expansion.c',
  'detectors/ttc/objects.c',
  'detectors/ttc/past.c',
  'detectors/ttc/shape.c',
  'detectors/ttc/sighting.c',
  'detectors/ttc/suspicion.c',
  'detectors/ttc/tiles.c',
  'detectors/ttc/ttc-detector.c',
  'detectors/warp/traffic.c',
  'detectors/warp/warp-detector.c',
  'detectors/warp/windows.c',
  'detectors/warp/zones.c',
  'disparity/block.c',
  'disparity/disparity.c',
  'disparity/matcher.c',
  'disparity/sgm-c.c',
  'disparity/sgm.c',
  'disparity/speckles.c',
  'files/csv.c',
  'files/document.c',
  'files/text.c',
  'files/xml.c',
  'files/yaml.c',
  'flow/dominant-plane.c',
  'flow/estimator.c',
  'flow/flow.c',
  'flow/grid.c',
  'flow/road-guess.c',
  'flow/search.c',
  'flow/tv-l1.c',
  'image/cadence.c',
  'image/luma.c',
  'image/mask.c',
  'image/plane.c',
  'image/regions.c',
  'image/step.c',
  'image/warp.c',
  'mavlink/mavlink.c',
  'motion/aligner.c',
  'motion/attitude.c',
  'motion/doubts.c',
  'motion/fixtures.c',
  'motion/keyframes.c',
  'motion/lens-finder.c',
  'motion/mask-finder.c',
  'motion/motion.c',
  'motion/odometer.c',
  'motion/speed-votes.c',
  'motion/speedometer.c',
  'motion/strips.c',
  'motion/turn.c',
  'scene/course.c',
  'scene/film.c',
  'scene/flaws.c',
  'scene/grain.c',
  'scene/models.c',
  'scene/paint.c',
  'scene/renderer.c',
  'scene/scene.c',
  'scene/scenes.c',
  'scene/solids.c',
  'scene/stage.c',
  'scene/vehicle.c',
  'simd/cpu.c',
  'steer/crossers.c',
  'steer/memory.c',
  'steer/reflex.c',
  'tracking/bundle.c',
  'tracking/ego-fit.c',
  'tracking/ego.c',
  'tracking/patch-grid.c',
  'tracking/road.c',
  'tracking/sweep.c',
  'tracking/tracks.c',
)

# Plain loops, compiled as they are for the reference and again for each instruction set.
loop_kernels = files(
  'detect/ground-kernels.c',
  'detect/parallax-kernels.c',
  'detectors/warp/edge-kernels.c',
  'disparity/block-kernels.c',
  'disparity/cell-kernels.c',
  'flow/field-kernels.c',
  'image/image-kernels.c',
  'motion/motion-kernels.c',
  'scene/backdrop-kernels.c',
  'tracking/ego-kernels.c',
  'tracking/patch-kernels.c',
)

# Written for vectors; each has a reference of its own among the sources above.
vector_kernels = files(
  'disparity/sgm-simd.c',
)

# simd/cpu.c checks for the same features at run time.
instruction_sets = {}
if host_machine.cpu_family() == 'x86_64'
  avx2_args = ['-mavx2', '-mbmi', '-mbmi2', '-mfma', '-mpopcnt']
  instruction_sets = {
    'avx2': avx2_args + ['-mtune=skylake'],
    'avx512': avx2_args + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl', '-mavx512vbmi',
      '-mavx512bitalg', '-mtune=icelake-server', '-mprefer-vector-width=512'],
  }
elif host_machine.cpu_family() == 'aarch64'
  instruction_sets = {'neon': []}
endif

# No kernel is given a NaN, and allowing for one would keep minima and maxima scalar.
kernel_args = ['-ffinite-math-only', '-fno-signed-zeros']

kernel_libs = [static_library('kernels-c', loop_kernels,
  c_args: kernel_args + ['-DOB_ISA=c'],
  dependencies: glib_dep,
  gnu_symbol_visibility: 'hidden')]
# UBSan checks a vector for overflow one lane at a time, which takes a third of the tests' time. The
# references keep that check, and the vector versions must give the same results.
if get_option('b_sanitize').contains('undefined')
  kernel_args += '-fno-sanitize=signed-integer-overflow'
endif
foreach name, args : instruction_sets
  kernel_libs += static_library('kernels-' + name, loop_kernels, vector_kernels,
    c_args: kernel_args + args + ['-DOB_ISA=' + name, '-DOB_VECTORS'],
    dependencies: glib_dep,
    gnu_symbol_visibility: 'hidden')
endforeach

common_lib = static_library('common', common_sources,
  link_whole: kernel_libs,
  dependencies: common_deps,
  gnu_symbol_visibility: 'hidden')

common_dep = declare_dependency(link_with: common_lib, include_directories: common_inc,
  dependencies: common_deps)
