common_sources += files(
  'mavlink.c',
)
