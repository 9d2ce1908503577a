common_sources += files(
  'alignment.c',
  'block.c',
  'disparity.c',
  'matcher.c',
  'outlines.c',
  'pair.c',
  'repeats.c',
  'search-ranges.c',
  'sgm-c.c',
  'sgm.c',
  'speckles.c',
  'ties.c',
)
