/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a calibration warns of, and what it must not. */

#include "camera/optics.h"
#include "camera/rig.h"
#include "support/pipeline.h"

#define LENS "[500, 0, 321, 0, 510, 241, 0, 0, 1]\n"
#define OTHER_LENS "[505, 0, 318, 0, 512, 236, 0, 0, 1]\n"
#define K "K: " LENS
#define TERMS "[-0.2, 0.05, 0.001, -0.002, 0]\n"
#define TURN "[0.99995, 0, 0.01, 0, 1, 0, -0.01, 0, 0.99995]\n"
#define P(shift) "[500, 0, 321, " shift ", 0, 500, 241, 0, 0, 0, 1, 0]\n"
#define PAIR "K1: " LENS "D1: " TERMS "K2: " OTHER_LENS "D2: " TERMS
#define PLACED "R: " TURN "T: [-0.1, 0, 0]\n"
#define PROJECTED "P1: " P ("0") "P2: " P ("-50")
#define TURNED "R1: " TURN "R2: " TURN
#define CAM(n) "cam" #n ":\n  intrinsics: [500, 510, 321, 241]\n"

static const struct {
  const char *warning; /* NULL for none */
  int n_views;
  const char *first, *second;
} files[] = {
  { "distortion_coefficents in obstacle-test-", 1, K "distortion_coefficents: " TERMS },
  { "bend in", 1, K "bend: " TERMS },
  { "k1 in", 1, K "lens:\n  k1: -0.2\n" },
  { "distortion_text in", 1, K "distortion_text: -0.2 0.05 0 0 0\n" },
  { "thinPrism in", 1, K "D: " TERMS "thinPrism: [0.01, 0.02]\n" },
  { "xi in", 1, K "D: " TERMS "xi: 1.25\n" },
  { "looks like distortion", 2, "K1: " LENS "D1: " TERMS "K2: " LENS "D2b: " TERMS PLACED },
  { "looks like the model of a lens", 1, K "D: " TERMS "model: fisheye\n" },
  { "looks like the size", 1, K "video_size: [640, 480]\n" },
  { "looks like a second camera", 2, K "K_right: " OTHER_LENS },
  { "baseline in", 2, K "baseline: 0.3\n" },
  { "RotationOfCamera2 in", 2, PAIR "RotationOfCamera2: " TURN },
  { "rect2 in", 2, PAIR "P1: " P ("0") "P2: " P ("-50") "rect2: " TURN },
  { "P2 is not used", 2, PAIR PLACED "P2: [500, 0, 321, -50, 0, 500, 241, 0, 0.01, 0, 1, 0]\n" },
  { "skew of 9", 1, "K: [500, 9, 321, 0, 510, 241, 0, 0, 1]\n" },
  { "one camera of a pair", 2, K "P: " P ("-50") },
  { "calibration-right is not used", 2, CAM (0), CAM (0) },
  { "other cameras are not used", 2, CAM (0) CAM (1) CAM (2) },
  { "Both files hold", 2, K "R: " TURN "T: [1, 2, 3]\n", K PLACED },
  { "doffs is not used", 2, "cam0=" LENS "cam1=" LENS "doffs=20\nbaseline=100\n" },
  { "gives no image size", 1, "K: [400, 0, 376, 0, 400, 240, 0, 0, 1]\n" },
  { "gives no image size", 1, "K: [400, 0, 288, 0, 400, 216, 0, 0, 1]\n" },
  { "lies outside", 2, PAIR "R: [0, 1, 0]\nT: [-0.1, 0, 0]\n" },
  { "optimized_distortion in", 1, K "optimized_distortion: " TERMS },
  { "dist_vecs in", 1, K "dist_vecs: " TERMS },
  { "distortion_params in", 1, K "distortion_params: [-0.2, 0.05, 0, 0, 0, 0, 0, 0, 0]\n" },
  { "kappa in", 1, K "kappa: -0.2\n" },
  { "calibration_dimension in", 1, K "calibration_dimension: [672, 504]\n" },
  { "cols in", 1, K "cols: 672\nrows: 504\n" },
  { "K is not used, since camera_matrix is", 1, K "camera_matrix: " OTHER_LENS },
  { "without its rotation", 2, PAIR PROJECTED },
  { "without its rotation", 2, PAIR PROJECTED "R1: " TURN },
  { "without its rotation", 2, "K1: " LENS "K2: " OTHER_LENS PROJECTED },
  { "translation of 0.2 is not used", 2, PAIR PROJECTED TURNED "R: " TURN "T: [-0.2, 0, 0]\n" },
  { "baseline of 0.25 is not used", 2, PAIR PLACED "baseline: 0.25\n" },
  { "do not come from one calibration", 2,
      K "R: " TURN "P: [480, 0, 321, 0, 0, 480, 238, 0, 0, 0, 1, 0]\n",
      K "R: " TURN "P: " P ("-50") },
  { "far from that of its own size", 1, K "image_size: [1280, 960]\n" },
  { "too short to be in pixels", 1, "K: [3.6, 0, 320, 0, 3.6, 240, 0, 0, 1]\n" },

  { NULL, 1, K "mtx: " LENS "undistorted_size: [600, 400]\ndist_std: " TERMS },
  { NULL, 1, K "note: \"\\ud83d\\uDCF7\"\n" },
  { NULL, 2, PAIR PLACED "baseline: 100\n" },
  { NULL, 1, K "dist_coeff: " TERMS "k1: -0.2\nk2: 0.05\n" },
  { NULL, 1, K "lens_distortion: [0, 0, 0, 0, 0]\nfisheye_model: false\ndim: 3\n" },
  { NULL, 1, K "baseline: 0.3\nK_right: " OTHER_LENS "P: " P ("-50") },
  { NULL, 2,
      K "D: " TERMS "board_width: 90\nsquare_size: 250\nflags: 128\nper_view_errors: " TERMS
        "dist_coeffs_std_dev: [0.01, 0.02, 0, 0, 0]\nnew_camera_matrix: " OTHER_LENS
        "rvecs: [0.1, 0.2, 0.3]\nroi: [2, 3, 630, 470]\nworking_distance: 1.5\n" },
  { NULL, 2,
      "mtxL: " LENS "distL: " TERMS "mtxR: " OTHER_LENS "distR: " TERMS PLACED "R1: " TURN
      "R2: " TURN "P1: " P ("0") "P2: " P ("-50") "E: " TURN "F: " TURN },
};

GST_START_TEST (only_what_could_change_the_ranges_is_named)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *warning = NULL;
  ObWarnings warnings = { 0 };
  ObCalibration calibration;

  expect (ob_calibration_load (temporary_file (files[__i__].first, -1),
              files[__i__].second ? temporary_file (files[__i__].second, -1) : NULL, &calibration,
              &error),
      "%s", error->message);
  ob_optics_new (&calibration, files[__i__].n_views, 640, 480, 1, &warnings);
  warning = ob_warnings_take (&warnings);
  if (files[__i__].warning)
    assert_contains (warning, files[__i__].warning);
  else
    expect (!warning, "%s", warning);
  ob_warnings_clear (&warnings);
}
GST_END_TEST

/* The pair's rotation, 0.01 about y, is beside projections that lack one of theirs or both. */
static const char *const unturned[][2] = {
  { PAIR PLACED PROJECTED },
  { PAIR PLACED PROJECTED "R2: [1, 0, 0, 0, 1, 0, 0, 0, 1]\n" },
  { K "P: " P ("0"), K "P: " P ("-50") PLACED },
};

GST_START_TEST (the_extrinsics_make_up_for_a_missing_rotation)
{
  ObWarnings warnings = { 0 };
  ObCalibration calibration;
  ObOptics optics;
  ObMat3 between;

  fail_unless (ob_calibration_load (temporary_file (unturned[__i__][0], -1),
      unturned[__i__][1] ? temporary_file (unturned[__i__][1], -1) : NULL, &calibration, NULL));
  optics = ob_optics_new (&calibration, 2, 640, 480, 1, &warnings);
  between =
      ob_mat3_multiply (optics.views[1].to_camera, ob_mat3_transpose (optics.views[0].to_camera));
  assert_near (ob_mat3_to_rotation_vector (&between).y, 0.01, 1e-5);
  fail_if (warnings.said);
}
GST_END_TEST

GST_START_TEST (a_baseline_in_squares_is_doubted_until_it_is_set)
{
  ObRigSettings settings = { (char *) temporary_file (PAIR "R: " TURN "T: [-3, 0, 0]\n", -1),
    .baseline = 3 * __i__ };
  ObWarnings warnings = { 0 };
  ObFrame frame = { .width = 640, .height = 480, .pixel_aspect = 1, .warnings = &warnings };
  ObRig *rig = ob_rig_new (&settings, 2, NULL);
  g_autofree char *warning = NULL;

  ob_result_unref (ob_rig_describe (rig, &settings, &frame, NULL));
  warning = ob_warnings_take (&warnings);
  if (settings.baseline > 0)
    expect (!warning, "%s", warning);
  else
    assert_contains (warning, "may be in chessboard squares");
  ob_warnings_clear (&warnings);
  ob_rig_free (rig);
}
GST_END_TEST

static const struct {
  const char *path;
  int n_views, width, height;
  double fx, cy, k1;
  gboolean is_fisheye, is_guessed;
} sizes[] = {
  { SAMPLES "zed.conf", 2, 1280, 720, 530.5, 362.25, -0.05 },
  { SAMPLES "zed.conf", 2, 672, 376, 265.25, 188.5, 0.125, TRUE },
  { SAMPLES "zed.conf", 2, 640, 360, 265.25, 180.875, -0.05, FALSE, TRUE },
  { SAMPLES "luxonis.json", 2, 640, 480, 400.25, 238.5, -0.1 },
  { SAMPLES "luxonis.json", 1, 1280, 800, 800.5, 397.5, -0.1 },
  { SAMPLES "luxonis.json", 1, 1920, 1080, 1500.5, 537.5, -0.1 },
  { SAMPLES "luxonis.json", 1, 960, 540, 750.25, 268.5, -0.1, FALSE, TRUE },
  { SAMPLES "topic.yaml", 1, 640, 480, 500.75, 240.5, -0.2 },
  { SAMPLES "topic.yaml", 1, 720, 540, 500.75, 270.5, -0.2 },
  { SAMPLES "fisheye.npz", 1, 320, 240, 200, 120.5, 0.125, TRUE },
};

GST_START_TEST (the_size_of_the_video_chooses_the_lens)
{
  ObWarnings warnings = { 0 };
  ObCalibration calibration;
  ObOptics optics;

  fail_unless (ob_calibration_load (sizes[__i__].path, NULL, &calibration, NULL));
  optics = ob_optics_new (
      &calibration, sizes[__i__].n_views, sizes[__i__].width, sizes[__i__].height, 1, &warnings);
  assert_near (optics.views[0].lens.fx, sizes[__i__].fx, 1e-9);
  assert_near (optics.views[0].lens.cy, sizes[__i__].cy, 1e-9);
  assert_near (optics.views[0].distortion.k[0], sizes[__i__].k1, 1e-9);
  ck_assert_int_eq (optics.views[0].distortion.is_fisheye, sizes[__i__].is_fisheye);
  ck_assert_int_eq (warnings.pending.length, sizes[__i__].is_guessed);
  ob_warnings_clear (&warnings);
}
GST_END_TEST

/* Pixels twice as wide as high take twice as many rows for the same angle. */
GST_START_TEST (the_lens_follows_a_new_shape_of_pixel)
{
  ObRigSettings settings = { (char *) SAMPLES "luxonis.json" };
  ObWarnings warnings = { 0 };
  ObRig *rig = ob_rig_new (&settings, 1, NULL);

  for (int aspect = 1; aspect <= 2; aspect++) {
    ObCamera *camera = ob_rig_describe (
        rig, &settings, &(ObFrame){ 640, 400, aspect, .warnings = &warnings }, NULL);

    assert_near (camera->lens.fy / camera->lens.fx, aspect, 0.02);
    ob_result_unref (camera);
  }
  ob_rig_free (rig);
  ob_warnings_clear (&warnings);
}
GST_END_TEST

GST_START_TEST (a_given_lens_drops_the_bend_of_an_assumed_one)
{
  ObRigSettings settings = { .fov = 90 * __i__ };
  ObRig *rig = ob_rig_new (&settings, 1, NULL);
  ObCamera *upstream = ob_camera_new (640, 480, 1), *camera;

  upstream->bend = 0.2;
  camera = ob_rig_describe (rig, &settings, &(ObFrame){ 640, 480, 1 }, upstream);
  assert_near (camera->bend, settings.fov > 0 ? 0 : 0.2, 0);
  ob_result_unref (camera);
  ob_result_unref (upstream);
  ob_rig_free (rig);
}
GST_END_TEST

/* clang-format off */
TESTS (doubts,
    EACH (only_what_could_change_the_ranges_is_named, files);
    EACH (the_extrinsics_make_up_for_a_missing_rotation, unturned);
    tcase_add_loop_test (cases, a_baseline_in_squares_is_doubted_until_it_is_set, 0, 2);
    EACH (the_size_of_the_video_chooses_the_lens, sizes);
    ONCE (the_lens_follows_a_new_shape_of_pixel);
    tcase_add_loop_test (cases, a_given_lens_drops_the_bend_of_an_assumed_one, 0, 2))
/* clang-format on */
