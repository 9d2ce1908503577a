%YAML:1.0

cam0:
  T_imu_cam:
    - [0.0, -1.0, 0.0, 0.02]
    - [1.0, 0.0, 0.0, -0.06]
    - [0.0, 0.0, 1.0, 0.01]
    - [0.0, 0.0, 0.0, 1.0]
  camera_model: pinhole
  distortion_coeffs: [-0.25, 0.0625, 0.0005, 0.00025]
  distortion_model: radtan
  intrinsics: [450.5, 451.5, 321.25, 241.75]
  resolution: [640, 480]
  timeshift_cam_imu: 0.0025

cam1:
  T_imu_cam:
    - [0.0, -1.0, 0.0, 0.02]
    - [1.0, 0.0, 0.0, 0.05]
    - [0.0, 0.0, 1.0, 0.01]
    - [0.0, 0.0, 0.0, 1.0]
  camera_model: pinhole
  distortion_coeffs: [-0.25, 0.0625, 0.0005, 0.00025]
  distortion_model: radtan
  intrinsics: [450.5, 451.5, 321.25, 241.75]
  resolution: [640, 480]
  timeshift_cam_imu: 0.0025
