/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/heights.h"

#include "detectors/stereo/label-kernels.h"

#include <string.h>

typedef struct {
  const ObEvidence *evidence;
  ObLabelRow row;
} Job;

/* From the bottom up, so that each cell is judged against the ground in front of it. */
static void
label_columns (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  const ObEvidence *evidence = job->evidence;
  const ObLabelKernels *kernels = ob_label_kernels (ob_cpu_get ());
  ObLabelColumns columns = { 0 };
  ObLabelRow row = job->row;

  for (int y = evidence->nearness->height - 1; y >= 0; y--) {
    ObVec3 ray = ob_view_ray (&evidence->view, first, y);

    memcpy (row.ray, (float[]){ (float) ray.x, (float) ray.y, (float) ray.z }, sizeof row.ray);
    kernels->label (&row, end - first, OB_ROW (float, evidence->nearness, y) + first, &columns,
        OB_ROW (guint8, evidence->labels.plane, y) + first);
  }
}

void
ob_label_by_height (const ObEvidence *evidence, const ObHeightRules *rules)
{
  Job job = { evidence,
    {
        .camera_height = (float) evidence->view.height,
        .min_height = (float) rules->min_height,
        .max_height = (float) rules->max_height,
        .min_depth = (float) rules->min_depth,
        .max_range = (float) evidence->max_range,
        .noise = (float) evidence->nearness_noise,
        .knots_a_metre = (float) (1 / evidence->terrain.knot_spacing),
        .rise = evidence->terrain.rise,
        .level = rules->level,
        .under = rules->under,
    } };

  for (int i = 0; i < 3; i++)
    job.row.ray_step[i] = (float) (evidence->view.to_level.m[i][0] / evidence->view.lens.fx);
  ob_workers_run_rows (
      evidence->workers, evidence->nearness->width, OB_LABEL_COLUMNS, label_columns, &job);
}
