common_inc = include_directories('.')
common_deps = [glib_dep, yaml_dep, threads_dep, m_dep]

common_sources = []
foreach folder : ['base', 'camera', 'detect', 'detectors', 'disparity', 'files', 'flow', 'image',
  'mavlink', 'motion', 'payload', 'scene', 'simd', 'steer', 'tracking']
  subdir(folder)
endforeach

# Plain loops, compiled as they are for the reference and again for each instruction set.
loop_kernels = files(
  'detect/ground-kernels.c',
  'detect/parallax-kernels.c',
  'detectors/stereo/label-kernels.c',
  'detectors/warp/edge-kernels.c',
  'disparity/block-kernels.c',
  'disparity/cell-kernels.c',
  'disparity/feature-kernels.c',
  'disparity/tie-kernels.c',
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
# UBSan's checks of each lane and each pointer take nearly half of the tests' time. The references
# keep them, the vector versions must give the same results, and ASan watches every access in both.
if get_option('b_sanitize').contains('undefined')
  kernel_args += '-fno-sanitize=signed-integer-overflow,pointer-overflow,null,alignment,object-size'
endif
vector_args = {}
foreach name, args : instruction_sets
  vector_args += {name: kernel_args + args + ['-DOB_ISA=' + name, '-DOB_VECTORS']}
  kernel_libs += static_library('kernels-' + name, loop_kernels, vector_kernels,
    c_args: vector_args[name],
    dependencies: glib_dep,
    gnu_symbol_visibility: 'hidden')
endforeach

common_lib = static_library('common', common_sources,
  link_whole: kernel_libs,
  dependencies: common_deps,
  gnu_symbol_visibility: 'hidden')

common_dep = declare_dependency(link_with: common_lib, include_directories: common_inc,
  dependencies: common_deps)
