common_sources += files(
  'calibration-keys.c',
  'calibration.c',
  'camera.c',
  'distortion.c',
  'ground.c',
  'optics.c',
  'rectifier.c',
  'rig.c',
  'telemetry.c',
  'view.c',
)
