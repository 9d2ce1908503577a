/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A scene at one moment, seen by one eye: what lies along each ray. This is the exact truth of a
 * rendered picture. */

#pragma once

#include "detect/detection.h"
#include "scene/solids.h"

typedef struct {
  ObLabel label;        /* distant for the sky */
  double depth;         /* along the optical axis; infinite for the sky */
  ObVec3 ray, point;    /* in the world; the ray has a depth of 1 */
  const ObSolid *solid; /* NULL for the ground and the sky */
} ObHit;

#define OB_TILE 16

/* The solids that can show in a square of the picture, and those that can darken it. */
typedef struct {
  GArray *visible, *darkening;
} ObTile;

/* Start from all zero. */
typedef struct {
  const ObScene *scene;
  ObEye eye;

  /*< private >*/
  GArray *solids;
  GArray *tiles; /* of ObTile */
  int width, height, tiles_across;
} ObStage;

/* Towards the sun. */
extern const ObVec3 ob_sun;

void ob_stage_set (ObStage *self, const ObScene *scene, guint32 seed, double time, const ObEye *eye,
    int width, int height);
void ob_stage_clear (ObStage *self);

/* Whether a point of the picture surely shows sky or sunlit ground. */
static inline gboolean
ob_stage_is_bare (const ObStage *self, float x, float y)
{
  const ObTile *tile = &g_array_index (
      self->tiles, ObTile, (int) y / OB_TILE * self->tiles_across + (int) x / OB_TILE);

  return !(tile->visible->len | tile->darkening->len);
}

ObHit ob_stage_probe (const ObStage *self, double x, double y);

/* 0 in the sun to 1 in shadow, for a point of the ground that pixel (x, y) shows. */
double ob_stage_shadow (const ObStage *self, double x, double y, ObVec3 point);
