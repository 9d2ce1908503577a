common_sources += files(
  'crossers.c',
  'memory.c',
  'reflex.c',
)
