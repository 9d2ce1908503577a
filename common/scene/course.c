/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/course.h"

#define FIRST_STATION 14.0
#define STATION_SPACING 11.0
#define STATIONS 4

/* What the pedestrian is timed for. */
#define USUAL_SPEED 2.4
#define WALKING_SPEED 1.0

static const ObThingKind SINGLES[] = { OB_THING_CONE, OB_THING_BOX, OB_THING_POTHOLE,
  OB_THING_HOARDING };

static double
between (guint32 *state, double low, double high)
{
  return low + (high - low) * ob_random_below (state, 1001) / 1000;
}

void
ob_course_lay_out (int seed, ObThing things[OB_COURSE_THINGS])
{
  guint32 state = ob_hash ((guint32) seed + 1);
  int crossing = seed % 3 == 0 ? 1 + ob_random_below (&state, STATIONS - 1) : -1;

  for (int station = 0; station < STATIONS; station++) {
    double along = FIRST_STATION + station * STATION_SPACING + between (&state, -1.5, 1.5),
           left = between (&state, -1, 1), side = ob_random_below (&state, 2) ? 1 : -1;
    int kind = ob_random_below (&state, 1 + G_N_ELEMENTS (SINGLES));

    if (station == crossing) {
      *things++ = (ObThing){ OB_THING_PERSON, along,
        -side * WALKING_SPEED * (along / USUAL_SPEED + between (&state, -2, 2)), 0,
        side * WALKING_SPEED };
    } else if (kind == 0) {
      for (int i = 0; i < 3; i++)
        *things++ = (ObThing){ OB_THING_CONE, along + 0.5 * i, left + side * 0.8 * i, 0, 0 };
    } else {
      *things++ = (ObThing){ SINGLES[kind - 1], along, left, 0, 0 };
    }
  }
  *things++ = (ObThing){ OB_THING_SHADOW, between (&state, 8, 50), between (&state, -2, 2), 0, 0 };
  if (!ob_course_is_passable (seed))
    *things++ = (ObThing){ OB_THING_DEAD_END, OB_COURSE_LENGTH - 2, 0, 0, 0 };
  *things = (ObThing){ OB_THING_END };
}
