common_sources += files(
  'cpu.c',
)
