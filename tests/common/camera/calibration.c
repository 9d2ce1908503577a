/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One stereo rig in every format that is read, and files that must be refused. */

#include "camera/optics.h"
#include "camera/rig.h"
#include "camera/view.h"
#include "support/pipeline.h"

#define K1 "500, 0, 321, 0, 510, 241, 0, 0, 1"
#define K2 "505, 0, 318, 0, 512, 236, 0, 0, 1"
#define D1 "-0.2, 0.05, 0.001, -0.002"
#define D2 "-0.22, 0.06, 0, 0.001"
/* A turn of 0.02 radians about y, and 0.25 m to the right. */
#define R "0.9998000067, 0, 0.0199986667, 0, 1, 0, -0.0199986667, 0, 0.9998000067"
#define TRANSLATION "-0.25, 0.004, 0.002"

#define MATRIX(key, rows, cols, data) \
  key ": !!opencv-matrix\n   rows: " #rows "\n   cols: " #cols "\n   dt: d\n   data: [ " data " ]" \
      "\n"
#define OPENCV "%YAML:1.0\n---\n"
#define INTRINSICS \
  OPENCV MATRIX ("M1", 3, 3, K1) MATRIX ("D1", 1, 5, D1 ", 0.") MATRIX ("M2", 3, 3, K2) \
      MATRIX ("D2", 1, 5, D2 ", 0.")
#define EXTRINSICS MATRIX ("R", 3, 3, R) MATRIX ("T", 3, 1, TRANSLATION)
#define XML(key, data) \
  "<" key " type_id=\"opencv-matrix\"><dt>d</dt>\n<data>\n " data "</data></" key ">\n"
#define EUROC(transform, k, d) \
  "# General sensor definitions.\nT_BS:\n  cols: 4\n  rows: 4\n  data: [" transform \
  ", 0, 0, 0, 1]\nresolution: [640, 480]\n" \
  "camera_model: pinhole\nintrinsics: [" k \
  "] #fu, fv, cu, cv\ndistortion_model: radial-tangential\ndistortion_coefficients: [" d "]\n"
#define ROS(shift) \
  "image_width: 640\nimage_height: 480\ncamera_matrix:\n  rows: 3\n  cols: 3\n  data: [500, 0, " \
  "321, 0, 510,\n    241, 0, 0, 1]\n" \
  "distortion_model: plumb_bob\nprojection_matrix:\n  data: [500, 0, 321, " shift \
  ", 0, 510, 241, 0, 0, 0, 1, 0]\n"

static const char *const rigs[][2] = {
  { INTRINSICS EXTRINSICS, NULL },
  { INTRINSICS, OPENCV EXTRINSICS },
  { "My rig\ncameraMatrix1: [" K1 "]\nDISTCOEFFS1: [" D1 ", 0]\nk2: [" K2 "]\nd_2: [" D2
    ", 0]\nR: [0, 0.02, 0]\nT: [" TRANSLATION "]\n",
      NULL },
  { "<?xml version=\"1.0\"?>\n<opencv_storage>\n" XML ("K1", "500 0 321 0 510 241 0 0 1")
          XML ("D1", "-0.2 0.05 1e-3 -2e-3 0") XML ("K2", "505 0 318 0 512 236 0 0 1")
              XML ("D2", "-0.22 0.06 0 0.001 0") XML ("R", "0 0.02 0")
                  XML ("T", "-0.25 0.004 0.002") "</opencv_storage>\n",
      NULL },
  { "cam0:\n  camera_model: pinhole\n  intrinsics: [500, 510, 321, 241]\n  distortion_model: "
    "radtan\n  distortion_coeffs: [" D1 "]\n  resolution: &size [640, 480]\n"
    "cam1:\n  T_cn_cnm1:\n  - [0.9998000067, 0, 0.0199986667, -0.25]\n  - [0, 1, 0, 0.004]\n  - "
    "[-0.0199986667, 0, 0.9998000067, 0.002]\n  - [0, 0, 0, 1]\n"
    "  intrinsics: [505, 512, 318, 236]\n  distortion_model: radtan\n  distortion_coeffs: [" D2
    "]\n  resolution: *size\n",
      NULL },
  { EUROC ("0.9998000067, 0, 0.0199986667, 0.75, 0, 1, 0, 0.004, -0.0199986667, 0, 0.9998000067, "
           "0.002",
        "500, 510, 321, 241", D1),
      EUROC ("1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0", "505, 512, 318, 236", D2) },
};

static ObOptics
load (const char *first, const char *second, int width, int height, char **warning)
{
  g_autoptr (GError) error = NULL;
  ObCalibration calibration;
  ObWarnings warnings = { 0 };
  ObOptics optics;

  expect (ob_calibration_load (temporary_file (first, -1),
              second ? temporary_file (second, -1) : NULL, &calibration, &error),
      "%s", error->message);
  optics = ob_optics_new (&calibration, 2, width, height, 1, &warnings);
  if (warning)
    *warning = ob_warnings_take (&warnings);
  ob_warnings_clear (&warnings);
  return optics;
}

/* Brown's model, written out again. */
static void
project (ObVec3 point, const double k[4], const double d[4], double *x, double *y)
{
  double a = point.x / point.z, b = point.y / point.z, r2 = a * a + b * b,
         radial = 1 + d[0] * r2 + d[1] * r2 * r2;

  *x = k[2] + k[0] * (a * radial + 2 * d[2] * a * b + d[3] * (r2 + 2 * a * a));
  *y = k[3] + k[1] * (b * radial + d[2] * (r2 + 2 * b * b) + 2 * d[3] * a * b);
}

/* A point lies in one row of both rectified views, and its disparity gives its depth. */
GST_START_TEST (every_format_rectifies_the_rig)
{
  ObOptics optics = load (rigs[__i__][0], rigs[__i__][1], 640, 480, NULL);
  ObMat3 turn = ob_mat3_rotation ((ObVec3){ 0, 0.02, 0 });

  assert_near (optics.baseline, sqrt (0.25 * 0.25 + 0.004 * 0.004 + 0.002 * 0.002), 1e-9);
  for (int i = 0; i < 5; i++) {
    double column = 80 + 120 * i, row = 400 - 80 * i, depth = 2 + i, x, y, source_x, source_y;
    ObVec3 point = ob_mat3_apply (&optics.views[0].to_camera,
        ob_vec3_scale (ob_lens_ray (&optics.views[0].rectified, column, row), depth));

    project (
        point, (double[]){ 500, 510, 321, 241 }, (double[]){ -0.2, 0.05, 0.001, -0.002 }, &x, &y);
    ob_rectification_source (&optics.views[0], column, row, &source_x, &source_y);
    assert_near (hypot (source_x - x, source_y - y), 0, 1e-4);
    project (ob_vec3_add (ob_mat3_apply (&turn, point), (ObVec3){ -0.25, 0.004, 0.002 }),
        (double[]){ 505, 512, 318, 236 }, (double[]){ -0.22, 0.06, 0, 0.001 }, &x, &y);
    ob_rectification_source (&optics.views[1],
        column - optics.views[0].rectified.fx * optics.baseline / depth, row, &source_x, &source_y);
    assert_near (hypot (source_x - x, source_y - y), 0, 1e-4);
  }
}
GST_END_TEST

/* The same rig from numpy.savez and savez_compressed. Among its arrays are one stored by columns, a
 * big-endian one, integers, a string and a pickle that is not needed. */
static const char *const archives[] = { SAMPLES "stored.npz", SAMPLES "deflated.npz" };

GST_START_TEST (an_archive_gives_what_the_text_does)
{
  ObOptics text = load (INTRINSICS EXTRINSICS, NULL, 640, 480, NULL), optics;
  ObWarnings warnings = { 0 };
  ObCalibration calibration;

  fail_unless (ob_calibration_load (archives[__i__], NULL, &calibration, NULL));
  optics = ob_optics_new (&calibration, 2, 640, 480, 1, &warnings);
  fail_if (warnings.said);
  assert_near (optics.baseline, text.baseline, 1e-12);
  for (int i = 0; i < 4; i++) {
    double x[2], y[2];

    ob_rectification_source (&text.views[i % 2], 150 * i, 400 - 100 * i, &x[0], &y[0]);
    ob_rectification_source (&optics.views[i % 2], 150 * i, 400 - 100 * i, &x[1], &y[1]);
    assert_near (hypot (x[1] - x[0], y[1] - y[0]), 0, 1e-5);
  }
}
GST_END_TEST

GST_START_TEST (a_pickle_and_a_damaged_archive_are_refused)
{
  g_autoptr (GError) pickled = NULL;
  g_autoptr (GError) cut = NULL;
  g_autoptr (GError) changed = NULL;
  g_autofree char *bytes = NULL;
  ObCalibration calibration;
  gsize size;

  fail_if (ob_calibration_load (SAMPLES "pickled.npz", NULL, &calibration, &pickled));
  assert_contains (pickled->message, "a pickle, which is never read");
  fail_unless (g_file_get_contents (SAMPLES "stored.npz", &bytes, &size, NULL));
  fail_if (ob_calibration_load (temporary_file (bytes, 900), NULL, &calibration, &cut));
  assert_contains (cut->message, "cut short");
  bytes[200] ^= 1;
  fail_if (
      ob_calibration_load (temporary_file (bytes, (gssize) size), NULL, &calibration, &changed));
  assert_contains (changed->message, "mtxL.npy in the archive is damaged");
}
GST_END_TEST

#define KITTI(key, shift) key ": 500 0 321 " shift " 0 510 241 0 0 0 1 0\n"

static const char *const rectified[][2] = {
  { ROS ("0"), ROS ("-125") },
  { ROS ("0") "r: [0, 0, 0, 0, 0, 0, 0, 0, 0]\n", ROS ("-125") },
  { KITTI ("P0", "0") KITTI ("P1", "-126") KITTI ("P2", "20")
          KITTI ("P3", "-1,05e+02") "Tr: 1 0 0\n",
      NULL },
  { "500 0 321 0 0 510 241 0 0 0 1 0\n\n5e+02 0 321 -125 0 510 241 0 0 0 1 0 \n", NULL },
  { "calib_time: 09-Jan-2012 13:57:47\nS_02: 800 400\nK_02: 700 0 400 0 700 200 0 0 1\nD_02: -0.3 "
    "0.1 0 0 0\nS_rect_02: 640 480\n" KITTI (
        "P_rect_02", "0") "S_03: 800 400\nK_03: 700 0 400 0 700 200 0 0 1\nD_03: -0.3 0.1 0 0 "
                          "0\nS_rect_03: 640 480\n" KITTI ("P_rect_03", "-125"),
      NULL },
};

GST_START_TEST (rectified_video_is_left_alone)
{
  ObOptics optics = load (rectified[__i__][0], rectified[__i__][1], 640, 480, NULL);

  assert_near (optics.baseline, 0.25, 1e-12);
  assert_near (optics.views[0].rectified.fy, 510, 1e-9);
  fail_unless (
      ob_rectification_is_none (&optics.views[0]) && ob_rectification_is_none (&optics.views[1]));
}
GST_END_TEST

GST_START_TEST (another_size_is_scaled_and_another_shape_is_named)
{
  g_autofree char *none = NULL;
  g_autofree char *warning = NULL;
  ObOptics half = load (ROS ("0"), ROS ("-125"), 320, 240, &none);

  assert_near (half.views[0].rectified.cx, 160.25, 1e-12);
  assert_near (half.views[0].rectified.fy, 255, 1e-12);
  fail_if (none);
  load (ROS ("0"), ROS ("-125"), 640, 360, &warning);
  assert_contains (warning, "640x480, whose aspect ratio");
}
GST_END_TEST

/* At 45 degrees off the axis, where r is 1. */
GST_START_TEST (fisheye_and_rational_models_follow_their_formulas)
{
  ObRectification fisheye = { { 100, 100, 0, 0 }, { TRUE, { 0.1, -0.02 } },
    ob_mat3_rotation ((ObVec3){ 0, 0, 0 }), { 50, 50, 0, 0 } },
                  rational = fisheye;
  double x, y;

  ob_rectification_source (&fisheye, 0, 50, &x, &y);
  assert_near (y, 100 * (G_PI_4 + 0.1 * pow (G_PI_4, 3) - 0.02 * pow (G_PI_4, 5)), 1e-9);
  rational.distortion = (ObDistortion){ FALSE, { 0.1, 0.2, 0, 0, 0.3, 0.4, 0.5, 0.1 } };
  ob_rectification_source (&rational, 50, 0, &x, &y);
  assert_near (x, 100 * 1.6 / 2, 1e-9);
}
GST_END_TEST

/* The pixel is that of OpenCV's projectPoints for the point (0.4, -0.3, 1). */
GST_START_TEST (a_thin_prism_and_a_tilted_sensor_are_as_in_opencv)
{
  ObOptics optics = load ("K: [" K1 "]\nD: [" D1
                          ", 0.01, 0.02, -0.01, 0.005, 0.003, -0.001, 0.002, 0.0005, 0.02, -0.03]",
      NULL, 640, 480, NULL);
  double x, y;

  optics.views[0].rectified = (ObLens){ 1, 1, 0, 0 };
  ob_rectification_source (&optics.views[0], 0.4, -0.3, &x, &y);
  assert_near (x, 511.63806971, 1e-6);
  assert_near (y, 95.78795767, 1e-6);
}
GST_END_TEST

GST_START_TEST (any_encoding_and_line_end_gives_the_same)
{
  static const char *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE" };
  g_autoptr (GString) text =
      g_string_new ("\xef\xbb\xbf# Kalibrierung für links\n" INTRINSICS EXTRINSICS "\n\n");
  g_autofree char *bytes = NULL;
  ObCalibration calibration;
  gsize size;

  g_string_replace (text, "\n", __i__ ? "\r\n" : "\r", 0);
  bytes = g_convert (text->str, -1, encodings[__i__], "UTF-8", NULL, &size, NULL);
  fail_unless (
      ob_calibration_load (temporary_file (bytes, (gssize) size), NULL, &calibration, NULL));
  assert_near (calibration.cameras[1].distortion.k[0], -0.22, 0);
}
GST_END_TEST

#define LAUGH(name, inner) \
#name ": &" #name " [*" #inner ",*" #inner ",*" #inner ",*" #inner ",*" #inner ",*" #inner \
        ",*" #inner ",*" #inner ",*" #inner ",*" #inner ",*" #inner "]\n"

static const char *const refusals[][3] = {
  { "there is no camera_matrix", "a: b" },
  { "the file is empty", "" },
  { ":1: camera_matrix has no focal length", "camera_matrix: [0,0,0,0,0,0,0,0,0]" },
  { ":2: K has more than 9 numbers", "a: b\nK: [500,5, 0, 321, 0, 510, 241, 0, 0, 1]" },
  { ":1: K holds \"wide\"", "K: [wide, 0, 321, 0, 510, 241, 0, 0, 1]" },
  { "K holds \"nan\"", "K: [nan, 0, 321, 0, 510, 241, 0, 0, 1]" },
  { "transposed", "K: [500, 0, 0, 0, 510, 0, 321, 241, 1]" },
  { ":2: D has 4 numbers, as both", "K: [" K1 "]\nD: [" D1 "]" },
  { "not its rows times its cols", "K: [" K1 "]\n" MATRIX ("D", 1, 5, "-0,2, 0,05, 0, 0, 0,1") },
  { "is given again on line 2", "K: [" K1 "]\nk: [" K2 "]" },
  { "only pinhole", "camera_model: omni\nintrinsics: [1, 2, 3, 4, 5]" },
  { "R is not a rotation", INTRINSICS "R: [" K1 "]\nT: [" TRANSLATION "]" },
  { "R is not a rotation", INTRINSICS "R: [1, 0, 0, 0, 1, 0, 0, 0, -1]\nT: [" TRANSLATION "]" },
  { "not side by side", INTRINSICS "R: [" R "]\nT: [0, 0.2, 0]" },
  { "how far apart", INTRINSICS },
  { "exchange calibration and calibration-right", ROS ("-125"), ROS ("0") },
  { ":2: not valid YAML", "K: [1, 2\nD: }" },
  { "not valid XML", "<a><b></a>" },
  { "deeper than the limit of 32",
      "K: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]" },
  { "aliases expand",
      "a: &a [1]\n" LAUGH (b, a) LAUGH (c, b) LAUGH (d, c) LAUGH (e, d) LAUGH (f, e) LAUGH (g, f) },
  { "ZED and Luxonis can be read", "Camera.fx: 500\nCamera.fy: 500\n" },
  { "ZED and Luxonis can be read", "Results:\n\tfx: 500 +- 1: good\n  - }" },
  { "ZED and Luxonis can be read", "[camera]\nfocal=500\n" },
  { "there is no cy in LEFT_CAM_HD", "[LEFT_CAM_HD]\nfx=700\nfy=700\ncx=640\n" },
  { "not calibrated", "{\"cameraData\": []}" },
  { "has 9 numbers; a lens", "K: [" K1 "]\nD: [" D1 ", 0, 0, 0, 0, 0.1]" },
  { "Tvec in", INTRINSICS "R: [" R "]\nTvec: [" TRANSLATION "]" },
  { "has no anchor", "K: &k [*k]" },
};

GST_START_TEST (refusal_names_the_file_and_the_cause)
{
  g_autoptr (GError) error = NULL;
  ObRigSettings settings = { (char *) temporary_file (refusals[__i__][1], -1),
    refusals[__i__][2] ? (char *) temporary_file (refusals[__i__][2], -1) : NULL };

  fail_if (ob_rig_new (&settings, 2, &error));
  assert_contains (error->message, refusals[__i__][0]);
  assert_contains (error->message, "obstacle-test-");
}
GST_END_TEST

GST_START_TEST (a_large_or_binary_file_is_refused)
{
  g_autofree char *large = g_strnfill (OB_CALIBRATION_MAX_BYTES + 1, ' ');
  g_autoptr (GError) too_large = NULL;
  g_autoptr (GError) binary = NULL;
  ObCalibration calibration;

  fail_if (ob_calibration_load (temporary_file (large, -1), NULL, &calibration, &too_large));
  assert_contains (too_large->message, "limit of 1 MiB. Calibration files of ROS");
  fail_if (
      ob_calibration_load (temporary_file ("\x89PNG\r\n\0\0", 8), NULL, &calibration, &binary));
  assert_contains (binary->message, "not a text file");
}
GST_END_TEST

/* clang-format off */
TESTS (calibration,
    EACH (every_format_rectifies_the_rig, rigs);
    EACH (an_archive_gives_what_the_text_does, archives);
    ONCE (a_pickle_and_a_damaged_archive_are_refused);
    EACH (rectified_video_is_left_alone, rectified);
    ONCE (another_size_is_scaled_and_another_shape_is_named);
    ONCE (fisheye_and_rational_models_follow_their_formulas);
    ONCE (a_thin_prism_and_a_tilted_sensor_are_as_in_opencv);
    tcase_add_loop_test (cases, any_encoding_and_line_end_gives_the_same, 0, 3);
    EACH (refusal_names_the_file_and_the_cause, refusals);
    ONCE (a_large_or_binary_file_is_refused))
/* clang-format on */
