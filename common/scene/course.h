/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Obstacle courses from a seed, for judging a vehicle that drives itself. */

#pragma once

#include "scene/scene.h"

#define OB_COURSE_LENGTH 60.0
#define OB_COURSE_THINGS 16

/* Every tenth seed, from 9 on, gives a dead end; the others can be passed. */
static inline gboolean
ob_course_is_passable (int seed)
{
  return seed % 10 != 9;
}

/* Fills `things`, up to an OB_THING_END. */
void ob_course_lay_out (int seed, ObThing things[OB_COURSE_THINGS]);
