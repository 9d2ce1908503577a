header:
  frame_id: left
height: 1080
width: 1440
distortion_model: plumb_bob
d: [-0.2, 0.05, 0.001, -0.002, 0.0]
k: [1001.5, 0.0, 721.5, 0.0, 1002.5, 541.5, 0.0, 0.0, 1.0]
r: [0.99995, 0.0, 0.01, 0.0, 1.0, 0.0, -0.01, 0.0, 0.99995]
p: [980.5, 0.0, 720.5, 0.0, 0.0, 980.5, 540.5, 0.0, 0.0, 0.0, 1.0, 0.0]
binning_x: 2
binning_y: 2
roi:
  x_offset: 80
  y_offset: 60
  height: 960
  width: 1280
  do_rectify: true
---
