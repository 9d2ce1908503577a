common_sources += files(
  'crossers.c',
  'reflex.c',
)
