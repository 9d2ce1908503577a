common_sources += files(
  'bundle.c',
  'ego-fit.c',
  'ego.c',
  'patch-grid.c',
  'road.c',
  'sweep.c',
  'tracks.c',
)
