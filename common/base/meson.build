common_sources += files(
  'array.c',
  'maths.c',
  'report.c',
  'result.c',
  'trace.c',
  'workers.c',
)
