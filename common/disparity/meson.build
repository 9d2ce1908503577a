common_sources += files(
  'block.c',
  'disparity.c',
  'matcher.c',
  'sgm-c.c',
  'sgm.c',
  'speckles.c',
)
