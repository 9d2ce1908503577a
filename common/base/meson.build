common_sources += files(
  'array.c',
  'crc.c',
  'maths.c',
  'report.c',
  'result.c',
  'trace.c',
  'workers.c',
)
