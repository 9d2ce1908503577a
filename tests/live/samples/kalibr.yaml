cam0:
  camera_model: pinhole
  intrinsics: [300.5, 310, 321, 241]
  distortion_model: equidistant
  distortion_coeffs: [-0.02, 0.005, 0.001, -0.002]
  resolution: &a [640, 480]
cam1:
  T_cn_cnm1:
  - [1, 0, 0, -0.25]
  - [0, 1, 0, 0.004]
  - [0, 0, 1, 0.002]
  - [0, 0, 0, 1]
  intrinsics: [305, 312, 318, 236]
  distortion_model: equidistant
  distortion_coeffs: [-0.022, 0.006, 0, 0.001]
  resolution: *a
