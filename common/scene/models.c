/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What each kind of thing is built from. A thing faces along x and stands on the origin. */

#include "scene/solids.h"

#define PARTS(...) \
  (const ObPart[]) \
  { \
    __VA_ARGS__, \
    { \
      OB_SHAPE_END \
    } \
  }
#define PART(shape, x, y, z, half_x, half_y, half_z, colour, roughness) \
  { \
    OB_SHAPE_##shape, { x, y, z }, { half_x, half_y, half_z }, colour, roughness \
  }
#define PAIR(shape, x, y, ...) PART (shape, x, y, __VA_ARGS__), PART (shape, x, -(y), __VA_ARGS__)

#define PAINT 0
#define TYRE 0x26262a
#define GLASS 0x3a4c5c
#define LAMP 0xc82820
#define ORANGE 0xff6a1a
#define WHITE 0xf0f0ea
#define STEEL 0x9aa2a8

/* clang-format off */
static const ObPart *const MODELS[] = {
  [OB_THING_CONE] = PARTS (
      PART (BLOCK, 0, 0, 0.02, 0.24, 0.24, 0.02, 0xb04810, 0.5),
      PART (POST, 0, 0, 0.19, 0.19, 0.125, 0.15, ORANGE, 0.4),
      PART (POST, 0, 0, 0.43, 0.125, 0.086, 0.09, WHITE, 0.3),
      PART (POST, 0, 0, 0.635, 0.086, 0.036, 0.115, ORANGE, 0.4)),
  [OB_THING_BOX] = PARTS (
      PART (BLOCK, 0, 0, 0.4, 0.4, 0.4, 0.4, 0xc09a62, 0.6),
      PART (BLOCK, 0, 0, 0.402, 0.402, 0.05, 0.402, 0x8a6a40, 0.4)),
  [OB_THING_POTHOLE] = PARTS (PART (PIT, 0, 0, 0, 0.9, 0.9, 0.5, 0x7a6c5c, 1.2)),
  [OB_THING_CAR] = PARTS (
      PART (BLOCK, 0, 0, 0.6, 2.1, 0.88, 0.32, PAINT, 0.35),
      PART (BLOCK, 0, 0, 0.36, 2.15, 0.86, 0.1, 0x404448, 0.6),
      PART (BLOCK, -0.25, 0, 1.15, 1.15, 0.76, 0.23, GLASS, 0.7),
      PART (BLOCK, -0.25, 0, 1.41, 1.17, 0.78, 0.04, PAINT, 0.35),
      PAIR (BLOCK, -1.36, 0.73, 1.15, 0.06, 0.05, 0.23, PAINT, 0.35),
      PAIR (BLOCK, 0.86, 0.73, 1.15, 0.06, 0.05, 0.23, PAINT, 0.35),
      PAIR (BALL, 1.3, 0.82, 0.33, 0.33, 0.16, 0.33, TYRE, 1),
      PAIR (BALL, -1.3, 0.82, 0.33, 0.33, 0.16, 0.33, TYRE, 1),
      PAIR (BLOCK, -2.1, 0.66, 0.77, 0.02, 0.18, 0.06, LAMP, 0.3),
      PAIR (BLOCK, 2.1, 0.66, 0.72, 0.02, 0.18, 0.07, WHITE, 0.3),
      PART (BLOCK, 0, 0, 0.57, 2.12, 0.25, 0.06, WHITE, 1)),
  [OB_THING_VAN] = PARTS (
      PART (BLOCK, -0.4, 0, 1.25, 2.1, 0.98, 0.95, 0xdcdcd6, 0.3),
      PART (BLOCK, 2.1, 0, 0.75, 0.4, 0.96, 0.45, 0xdcdcd6, 0.3),
      PAIR (BLOCK, -0.4, 0.44, 1.65, 2.11, 0.38, 0.27, GLASS, 0.7),
      PART (BLOCK, 0, 0, 0.38, 2.55, 0.97, 0.1, 0x404448, 0.6),
      PAIR (BALL, 1.6, 0.9, 0.36, 0.36, 0.17, 0.36, TYRE, 1),
      PAIR (BALL, -1.5, 0.9, 0.36, 0.36, 0.17, 0.36, TYRE, 1),
      PAIR (BLOCK, -2.5, 0.86, 0.95, 0.02, 0.08, 0.2, LAMP, 0.3)),
  [OB_THING_PERSON] = PARTS (
      PAIR (POST, 0, 0.11, 0.43, 0.08, 0.11, 0.43, 0x34405c, 0.9),
      PART (POST, 0, 0, 1.16, 0.2, 0.22, 0.31, PAINT, 0.8),
      PAIR (POST, 0, 0.27, 1.13, 0.045, 0.06, 0.31, PAINT, 0.8),
      PART (BALL, 0, 0, 1.61, 0.11, 0.1, 0.13, 0xc89878, 0.4)),
  [OB_THING_TREE] = PARTS (
      PART (POST, 0, 0, 1.6, 0.24, 0.16, 1.6, 0x6a5440, 1.2),
      PART (BALL, 0, 0, 4.9, 1.9, 1.9, 2.1, 0x4c7c38, 1.6),
      PART (BALL, 0.7, 0.9, 4, 1.4, 1.4, 1.2, 0x5a8a3c, 1.6)),
  [OB_THING_PLAIN_WALL] = PARTS (PART (BLOCK, 0.2, 0, 1.25, 0.2, 30, 1.25, 0xd8d4c8, 0)),
  [OB_THING_HOARDING] = PARTS (PART (BLOCK, 0.1, 0, 1.1, 0.1, 1, 1.1, 0xd8d4c8, 0)),
  [OB_THING_WALL] = PARTS (PART (BLOCK, 0.2, 0, 1.25, 0.2, 30, 1.25, 0xb8846c, 0.9)),
  [OB_THING_DEAD_END] = PARTS (
      PART (BLOCK, 0.2, 0, 0.9, 0.2, 6, 0.9, 0xb8846c, 0.9),
      PAIR (BLOCK, -9, 6, 0.9, 9, 0.2, 0.9, 0xb8846c, 0.9)),
  [OB_THING_GANTRY] = PARTS (
      PAIR (POST, 0, 7.2, 1.9, 0.14, 0.14, 1.9, STEEL, 0.6),
      PART (BLOCK, 0, 0, 3.3, 0.12, 7.2, 0.2, STEEL, 0.6),
      PART (BLOCK, -0.15, -1.75, 3.3, 0.03, 1.5, 0.55, 0x2a64b0, 0.8)),
  [OB_THING_SHADOW] = PARTS (
      PART (SHADE, 0, 0, 0, 1.3, 2.4, 0, 0, 0),
      PART (SHADE, 1.4, -1.6, 0, 1, 1.5, 0, 0, 0)),
};
/* clang-format on */

const ObPart *
ob_thing_parts (ObThingKind kind)
{
  return MODELS[kind];
}
