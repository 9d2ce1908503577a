/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/rig.h"
#include "support/pipeline.h"

#define ROS(projection) \
  "image_width: 640\nimage_height: 480\ncamera_matrix:\n  rows: 3\n  cols: 3\n  data: [500, 0, " \
  "321, 0, 510,\n    241, 0, 0, 1]\n" \
  "projection_matrix:\n  data: [" projection ", 0, 510, 241, 0, 0, 0, 1, 0]\n"

GST_START_TEST (ros_pair_gives_lens_and_baseline)
{
  ObRigSettings settings = { .calibration = (char *) temporary_file (ROS ("500, 0, 321, 0"), -1),
    .calibration_right = (char *) temporary_file (ROS ("500, 0, 321, -125"), -1) };
  ObRig *rig = ob_rig_new (&settings, 2, NULL);
  ObCamera *camera = ob_rig_describe (rig, &settings, &(ObFrame){ 320, 240, 1 }, NULL);

  assert_near (camera->baseline, 0.25, 1e-12);
  assert_near (camera->lens.fy, 255, 1e-12);
  assert_near (camera->lens.cx, 160.25, 1e-12);
  fail_unless_equals_int (camera->assumptions, 0);
  ob_result_unref (camera);
  ob_rig_free (rig);
}
GST_END_TEST

/* clang-format off */
TESTS (calibration,
    ONCE (ros_pair_gives_lens_and_baseline))
/* clang-format on */
