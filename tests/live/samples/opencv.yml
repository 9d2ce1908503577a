%YAML:1.0
---
M1: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 500., 0., 321., 0., 510., 241., 0., 0., 1. ]
D1: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [ -2.0e-01, 0.05, 0., 0., 0. ]
M2: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 505., 0., 318., 0., 512., 236., 0., 0., 1. ]
D2: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [ -0.22, 0.06, 0., 0.001, 0. ]
R: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [ 0., 0.02, 0. ]
T: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [ -0.25, 0.004, 0.002 ]
