/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One world from the shots of any number of cameras: the vehicle's motion, a grid of what stands
 * around it, and the objects that it follows. */

#pragma once

#include "detect/fusion/shot.h"

typedef struct _ObFuser ObFuser;

ObFuser *ob_fuser_new (void);
void ob_fuser_free (ObFuser *self);

/* Forgets all but the ids that it has given out, and whether it has had further cameras. */
void ob_fuser_reset (ObFuser *self);

/* Shots should come in the order of their times; a late one is carried on to the present. `camera`
 * is any number that stays with one camera, and 0 for the main one. */
void ob_fuser_add_shot (
    ObFuser *self, const ObFusionSettings *settings, guint camera, const ObShot *shot);

/* The world as of the main camera's latest shot, with boxes in its frame. */
ObDetection *ob_fuser_report (ObFuser *self, const ObFusionSettings *settings);

/* A new reference to the motion of the main camera in that shot, or NULL. */
ObMotion *ob_fuser_get_motion (const ObFuser *self);
