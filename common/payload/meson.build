common_sources += files(
  'coder.c',
  'detections.c',
  'labels.c',
  'payload.c',
  'sei.c',
  'state.c',
  'words.c',
)
