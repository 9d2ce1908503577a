/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Draws a stage as a camera would see it: anti-aliased, and with a little sensor noise. */

#pragma once

#include "base/workers.h"
#include "scene/stage.h"

typedef struct _ObRenderer ObRenderer;

ObRenderer *ob_renderer_new (guint32 seed);
void ob_renderer_free (ObRenderer *self);

/* Writes the stage's width x height pixels as bytes R, G, B, 255. Each `shot` has its own noise. */
void ob_renderer_draw (ObRenderer *self, ObWorkers *workers, const ObStage *stage, guint32 shot,
    guint8 *pixels, gssize stride);

/* Adds to the ground of the picture just drawn what the scene's gloss mirrors. `mirrored` is the
 * same stage from the eye's mirror image under the ground. */
void ob_renderer_add_gloss (ObRenderer *self, ObWorkers *workers, const ObStage *mirrored);
