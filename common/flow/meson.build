common_sources += files(
  'dominant-plane.c',
  'estimator.c',
  'flow.c',
  'grid.c',
  'road-guess.c',
  'search.c',
  'tv-l1.c',
)
