/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Seeded rigs, written out in each format by its own conventions and read back. The truth is where
 * each camera sees a point. */

#include "camera/optics.h"
#include "camera/view.h"
#include "support/pipeline.h"

#define WIDTH 1280
#define HEIGHT 720
#define ROUNDS 12

typedef struct {
  ObLens lenses[2];
  double k[2][5];
  ObVec3 turns[2]; /* from level axes, in which the second camera is at x = baseline */
  double baseline;
} Rig;

static double
between (guint32 *seed, double low, double high)
{
  return low + (high - low) * ob_random_below (seed, 100000) / 100000.0;
}

static Rig
random_rig (guint32 *seed, gboolean is_rectified)
{
  Rig rig = { .baseline = between (seed, 0.05, 0.6) };

  for (int i = 0; i < 2; i++) {
    rig.lenses[i] = (ObLens){ between (seed, 790, 810), between (seed, 790, 810),
      between (seed, 610, 670), between (seed, 345, 375) };
    if (is_rectified) {
      rig.lenses[i] = (ObLens){ 800, 800, rig.lenses[i].cx, 355 };
      continue;
    }
    rig.k[i][0] = between (seed, -0.2, 0.05);
    rig.k[i][1] = between (seed, 0.02, 0.05);
    for (int j = 2; j < 5; j++)
      rig.k[i][j] = between (seed, -0.002, 0.002);
    rig.turns[i] = (ObVec3){ between (seed, -0.02, 0.02), between (seed, -0.02, 0.02),
      between (seed, -0.02, 0.02) };
  }
  return rig;
}

/* From the axes of camera `from` to those of the other. */
static ObMat3
rotation_of (const Rig *rig, int from)
{
  return ob_mat3_multiply (ob_mat3_rotation (rig->turns[!from]),
      ob_mat3_transpose (ob_mat3_rotation (rig->turns[from])));
}

static ObVec3
translation_of (const Rig *rig, int from)
{
  ObMat3 turn = ob_mat3_rotation (rig->turns[!from]);

  return ob_mat3_apply (&turn, (ObVec3){ from ? rig->baseline : -rig->baseline, 0, 0 });
}

/* Appends `text`, in which each @ stands for the next of the numbers, with commas between those of
 * a run of them. */
static void
fill_in (GString *file, const char *text, const double *numbers)
{
  for (const char *c = text; *c; c++) {
    char digits[G_ASCII_DTOSTR_BUF_SIZE];

    if (*c != '@') {
      g_string_append_c (file, *c);
      continue;
    }
    g_string_append (file, g_ascii_dtostr (digits, sizeof digits, *numbers++));
    g_string_append (file, c[1] == '@' ? ", " : "");
  }
}

#define PUT(file, text, ...) fill_in (file, text, (const double[]){ __VA_ARGS__ })
#define VECTOR(v) (v).x, (v).y, (v).z
#define ROW(r, i) (r).m[i][0], (r).m[i][1], (r).m[i][2]
#define ROWS(r) ROW (r, 0), ROW (r, 1), ROW (r, 2)
#define MATRIX(l) (l).fx, 0, (l).cx, 0, (l).fy, (l).cy, 0, 0, 1
#define TERMS(k) (k)[0], (k)[1], (k)[2], (k)[3], (k)[4]
#define PROJECTION(f, cx, cy, x) f, 0, cx, -(f) * (x), 0, f, cy, 0, 0, 0, 1, 0

static void
write_zed (const Rig *rig, GString *files[2])
{
  ObMat3 rotation = rotation_of (rig, 0);
  ObVec3 r = ob_mat3_to_rotation_vector (&rotation), t = translation_of (rig, 0);

  for (int i = 0; i < 2; i++) {
    const ObLens *lens = &rig->lenses[i];
    const char *side = i ? "RIGHT" : "LEFT";

    g_string_append_printf (files[0],
        "[%s_CAM_FHD]\nfx=1600\nfy=1600\ncx=960\ncy=540\nk1=-0.1\n\n[%s_CAM_HD]\n", side, side);
    PUT (files[0], "cx=@\ncy=@\nfx = @\nfy = @\nk1=-0.1\n", lens->cx, lens->cy, lens->fx, lens->fy);
    g_string_append_printf (files[0], "[%s_DISTO]\n", side);
    PUT (files[0], "k1=@\nk2=@\np1=@\np2=@\nk3=@\nk4=0\nk5=0\nk6=0\n", TERMS (rig->k[i]));
  }
  PUT (files[0], "[STEREO]\nBaseline=@\nTY=@\nTZ=@\nRX_HD=@\nCV_HD=@\nRZ_HD=@\nCV_FHD=0\n",
      -1000 * t.x, 1000 * t.y, 1000 * t.z, VECTOR (r));
}

static void
write_luxonis_from (const Rig *rig, GString *file, int from)
{
  ObMat3 r = rotation_of (rig, from);
  ObVec3 t = ob_vec3_scale (translation_of (rig, from), 100);

  g_string_append (file, "{\"cameraData\": [");
  for (int i = 1; i >= 0; i--) {
    ObLens lens = rig->lenses[i];

    /* The sensor has 40 more rows above and below than the video. */
    lens.cy += 40;
    PUT (file,
        "[@, {\"width\": 1280, \"height\": 800, \"intrinsicMatrix\": [[@@@], [@@@], [@@@]], "
        "\"distortionCoeff\": [@@@@@], \"extrinsics\": {\"toCameraSocket\": @, \"rotationMatrix\": "
        "[[@@@], [@@@], [@@@]], \"translation\": {\"x\": @, \"y\": @, \"z\": @}}}]",
        i + 1, MATRIX (lens), TERMS (rig->k[i]), i == from ? 2 - i : -1, ROWS (r), VECTOR (t));
    g_string_append (file, i ? "," : "]}");
  }
}

static void
write_luxonis (const Rig *rig, GString *files[2])
{
  write_luxonis_from (rig, files[0], 0);
}

static void
write_luxonis_backwards (const Rig *rig, GString *files[2])
{
  write_luxonis_from (rig, files[0], 1);
}

/* One pose each way, against an IMU that is turned and set aside. */
static void
write_openvins (const Rig *rig, GString *files[2])
{
  ObMat3 to_imu = ob_mat3_rotation ((ObVec3){ 1, -2, 0.5 });

  for (int i = 0; i < 2; i++) {
    ObMat3 r = ob_mat3_multiply (to_imu, ob_mat3_transpose (ob_mat3_rotation (rig->turns[i])));
    ObVec3 t = ob_mat3_apply (&to_imu, (ObVec3){ i * rig->baseline + 0.1, 0.2, -0.3 });
    const ObLens *lens = &rig->lenses[i];

    if (i) {
      r = ob_mat3_transpose (r);
      t = ob_mat3_apply (&r, ob_vec3_scale (t, -1));
    }
    g_string_append_printf (files[0], "cam%d:\n  %s:\n", i, i ? "T_cam_imu" : "T_imu_cam");
    PUT (files[0], "  - [@@@@]\n  - [@@@@]\n  - [@@@@]\n  - [0, 0, 0, 1]\n", ROW (r, 0), t.x,
        ROW (r, 1), t.y, ROW (r, 2), t.z);
    PUT (files[0],
        "  intrinsics: [@@@@]\n  distortion_coeffs: [@@@@@]\n  resolution: [1280, 720]\n", lens->fx,
        lens->fy, lens->cx, lens->cy, TERMS (rig->k[i]));
  }
}

static void
write_ost (const Rig *rig, GString *files[2])
{
  for (int i = 0; i < 2; i++) {
    ObMat3 r = ob_mat3_transpose (ob_mat3_rotation (rig->turns[i]));

    PUT (files[0],
        "# oST\n[image]\nwidth\n1280\nheight\n720\n[pair/@]\ncamera matrix\n@ @ @\n@ @ @\n@ @ @\n"
        "distortion\n@ @ @ @ @\nrectification\n@ @ @\n@ @ @\n@ @ @\n"
        "projection\n@ @ @ @\n@ @ @ @\n@ @ @ @\n",
        i, MATRIX (rig->lenses[i]), TERMS (rig->k[i]), ROWS (r),
        PROJECTION (1000, 640, 360, i * rig->baseline));
  }
}

/* Two messages, from a sensor whose region at another place in each camera is binned by 2. */
static void
write_topic (const Rig *rig, GString *files[2])
{
  for (int n = 0; n < 4; n++) {
    int i = n % 2, x = 100 + 60 * i;
    ObMat3 r = ob_mat3_transpose (ob_mat3_rotation (rig->turns[i]));
    const ObLens *lens = &rig->lenses[i];
    ObLens whole = { 2 * lens->fx, 2 * lens->fy, 2 * lens->cx + 0.5 + x, 2 * lens->cy + 0.5 + 200 };

    PUT (files[i],
        "header:\n  seq: @\nheight: 2000\nwidth: 3000\nD: [@@@@@]\nK: [@@@@@@@@@]\nR: [@@@@@@@@@]\n"
        "P: [@@@@@@@@@@@@]\nbinning_x: 2\nbinning_y: 2\nroi:\n  x_offset: @\n  y_offset: 200\n"
        "  height: 1440\n  width: 2560\n  do_rectify: True\n---\n",
        n, TERMS (rig->k[i]), MATRIX (whole), ROWS (r),
        PROJECTION (1500, 1500, 1000, i * rig->baseline), x);
  }
}

/* A lens wider than the pictures, as from alpha=1, and a centre for each view, as from flags=0. */
static void
write_loose_opencv (const Rig *rig, GString *files[2])
{
  for (int i = 0; i < 2; i++) {
    ObMat3 r = ob_mat3_transpose (ob_mat3_rotation (rig->turns[i]));

    PUT (files[0], "M@: [@@@@@@@@@]\nD@: [@@@@@]\n", i + 1, MATRIX (rig->lenses[i]), i + 1,
        TERMS (rig->k[i]));
    PUT (files[1], "R@: [@@@@@@@@@]\nP@: [@@@@@@@@@@@@]\n", i + 1, ROWS (r), i + 1,
        PROJECTION (600, 620 + 40 * i, 360, i * rig->baseline));
  }
}

/* Keys in the order of the alphabet, the rows first, and projections with no rotations. */
static void
write_python (const Rig *rig, GString *files[2])
{
  ObMat3 r = rotation_of (rig, 0);
  ObVec3 t = translation_of (rig, 0);

  for (int i = 0; i < 2; i++) {
    const char *side = i ? "right" : "left";
    const double *k = rig->k[i];

    g_string_append_printf (files[0], "%s_camera_matrix: ", side);
    PUT (files[0], "[[@@@], [@@@], [@@@]]\n", MATRIX (rig->lenses[i]));
    g_string_append_printf (files[0], "%s_distortion: ", side);
    PUT (files[0], "{k1: @, k2: @, k3: @, p1: @, p2: @}\n", k[0], k[1], k[4], k[2], k[3]);
    g_string_append_printf (files[0], "%s_projection_matrix: ", side);
    PUT (files[0], "[@@@@@@@@@@@@]\n", PROJECTION (1000, 640, 360, i * rig->baseline));
  }
  PUT (files[0],
      "image_shape: [720, 1280, 3]\nrotation_matrix: [@@@@@@@@@]\ntranslation_vector: [@@@]\n",
      ROWS (r), VECTOR (t));
}

static void
write_raw_kitti (const Rig *rig, GString *files[2])
{
  for (int i = 0; i < 2; i++) {
    ObMat3 r = ob_mat3_transpose (ob_mat3_rotation (rig->turns[i]));

    PUT (files[0],
        "S_0@: 1280 720\nK_0@: @ @ @ @ @ @ @ @ @\nD_0@: @ @ @ @ @\nS_rect_0@: 1100 400\n"
        "R_rect_0@: @ @ @ @ @ @ @ @ @\nP_rect_0@: @ @ @ @ @ @ @ @ @ @ @ @\n",
        i, i, MATRIX (rig->lenses[i]), i, TERMS (rig->k[i]), i, i, ROWS (r), i,
        PROJECTION (700, 550, 200, i * rig->baseline));
  }
}

static void
write_middlebury (const Rig *rig, GString *files[2])
{
  PUT (files[0],
      "cam0=[@ @ @; @ @ @; @ @ @]\ncam1=[@ @ @; @ @ @; @ @ @]\ndoffs=@\nbaseline=@\nwidth=1280\n"
      "height=720\nndisp=200\n",
      MATRIX (rig->lenses[0]), MATRIX (rig->lenses[1]), rig->lenses[1].cx - rig->lenses[0].cx,
      1000 * rig->baseline);
}

static void (*const writers[]) (const Rig *rig, GString *files[2]) = { write_zed, write_luxonis,
  write_luxonis_backwards, write_openvins, write_ost, write_topic, write_loose_opencv, write_python,
  write_raw_kitti, write_middlebury };

/* How far the rectified pixel (column, row) is taken from where its camera sees `point`. */
static double
miss (const Rig *rig, const ObOptics *optics, int view, ObVec3 point, double column, double row)
{
  const double *k = rig->k[view];
  double a = point.x / point.z, b = point.y / point.z, r2 = a * a + b * b, x, y;
  double radial = 1 + k[0] * r2 + k[1] * r2 * r2 + k[4] * r2 * r2 * r2;
  ObLens lens = rig->lenses[view];

  ob_rectification_source (&optics->views[view], column, row, &x, &y);
  return hypot (lens.cx + lens.fx * (a * radial + 2 * k[2] * a * b + k[3] * (r2 + 2 * a * a)) - x,
      lens.cy + lens.fy * (b * radial + k[2] * (r2 + 2 * b * b) + 2 * k[3] * a * b) - y);
}

static void
check_optics (const Rig *rig, const ObOptics *optics, guint32 *seed)
{
  const ObLens *lens = &optics->views[0].rectified;
  ObMat3 rotation = rotation_of (rig, 0);

  assert_near (optics->baseline, rig->baseline, 1e-9);
  assert_between (lens->fx, 650, 1000);
  for (int i = 0; i < 40; i++) {
    double column = between (seed, 0, WIDTH - 1), row = between (seed, 0, HEIGHT - 1),
           depth = between (seed, 3, 50), x, y;
    ObVec3 point = ob_mat3_apply (
        &optics->views[0].to_camera, ob_vec3_scale (ob_lens_ray (lens, column, row), depth));

    assert_near (miss (rig, optics, 0, point, column, row), 0, 1e-4);
    point = ob_vec3_add (ob_mat3_apply (&rotation, point), translation_of (rig, 0));
    assert_near (
        miss (rig, optics, 1, point, column - lens->fx * rig->baseline / depth, row), 0, 1e-4);

    /* Each edge of each view has a picture. */
    ob_rectification_source (&optics->views[i % 2], i & 2 ? column : (i & 4 ? WIDTH - 1 : 0),
        i & 2 ? (i & 4 ? HEIGHT - 1 : 0) : row, &x, &y);
    assert_between (x, -2, WIDTH + 1);
    assert_between (y, -2, HEIGHT + 1);
  }
}

GST_START_TEST (disparity_gives_depth_in_full_views_with_no_warning)
{
  guint32 seed = 1000 * __i__;

  for (int round = 0; round < ROUNDS; round++) {
    Rig rig = random_rig (&seed, writers[__i__] == write_middlebury);
    g_autoptr (GString) first = g_string_new (NULL);
    g_autoptr (GString) second = g_string_new (NULL);
    g_autoptr (GError) error = NULL;
    ObWarnings warnings = { 0 };
    ObCalibration calibration;
    ObOptics optics;

    writers[__i__](&rig, (GString *[]){ first, second });
    expect (ob_calibration_load (temporary_file (first->str, -1),
                second->len ? temporary_file (second->str, -1) : NULL, &calibration, &error),
        "%s", error->message);
    optics = ob_optics_new (&calibration, 2, WIDTH, HEIGHT, 1, &warnings);
    expect (!warnings.said, "%s", ob_warnings_take (&warnings));
    check_optics (&rig, &optics, &seed);
  }
}
GST_END_TEST

/* clang-format off */
TESTS (formats,
    EACH (disparity_gives_depth_in_full_views_with_no_warning, writers))
/* clang-format on */
