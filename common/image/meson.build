common_sources += files(
  'cadence.c',
  'luma.c',
  'mask.c',
  'plane.c',
  'pyramid.c',
  'regions.c',
  'step.c',
  'warp.c',
)
