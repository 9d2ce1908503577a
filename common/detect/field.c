/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/field.h"

#include "image/luma.h"

#define PLANES(self) \
  { \
    &(self)->u, &(self)->v, &(self)->confidence, &(self)->along, &(self)->across, &(self)->ground, \
        &(self)->nearness \
  }

void
ob_parallax_field_read (ObParallaxField *self, const ObFlow *flow, double cell_size)
{
  ObPlane **planes[] = PLANES (self);

  self->cell_size = cell_size;
  self->width = ob_reduced_size (flow->result.width, cell_size);
  self->height = ob_reduced_size (flow->result.height, cell_size);
  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    ob_plane_ensure (planes[i], self->width, self->height, sizeof (float));
  ob_flow_resample (flow, cell_size, self->u, self->v, self->confidence);
}

ObFlowModel
ob_parallax_field_decompose (ObParallaxField *self, const ObEgoMotion *ego, const ObLens *lens)
{
  ObVec3 travel = ob_ego_travel (ego);
  ObFlowModel model = { ob_ego_ground_map (ego, lens), ob_ego_distant_map (ego, lens),
    { (float) (lens->fx * travel.x + lens->cx * travel.z),
        (float) (lens->fy * travel.y + lens->cy * travel.z), (float) travel.z } };

  for (int y = 0; y < self->height; y++)
    ob_parallax_kernels (ob_cpu_get ())
        ->decompose (&model, OB_ROW (float, self->u, y), OB_ROW (float, self->v, y), y, self->width,
            &(ObParallaxRow){ OB_ROW (float, self->along, y), OB_ROW (float, self->across, y),
                OB_ROW (float, self->ground, y), OB_ROW (float, self->nearness, y) });
  return model;
}

void
ob_parallax_field_clear (ObParallaxField *self)
{
  ObPlane **planes[] = PLANES (self);

  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    ob_plane_clear (planes[i]);
}
