/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "mavlink/sectors.h"

#define UNKNOWN G_MAXUINT16
#define HALF_FACE 22 /* degrees */

typedef struct {
  int offset, half_width; /* degrees */
  int margin;             /* centimetres over the least distance, for what is nearer */
  gboolean ends_at_sight; /* the end of the free ground counts as an obstacle */
  gboolean skips_unknown; /* so a bearing that was not seen must not hide that end on the others */
} Layout;

/* ArduPilot stores each face as it leaves it, so the array must not start inside one. It takes
 * unknown for clear. PX4 may read only every second sector, brakes only for what is beyond the
 * least distance, and does not move towards the unknown at all. */
static const Layout LAYOUTS[] = {
  [OB_AUTOPILOT_GENERIC] = { 0, OB_SECTOR_DEGREES / 2, 0, FALSE },
  [OB_AUTOPILOT_ARDUPILOT] = { -20, OB_SECTOR_DEGREES / 2, 1, TRUE, TRUE },
  [OB_AUTOPILOT_PX4] = { 0, OB_SECTOR_DEGREES, 1, TRUE },
};

/* A sector is clear only if all of it was seen to the full range. */
static guint16
measure (const ObSectors *self, const Layout *layout, const ObScan *scan, int bearing)
{
  double nearest = INFINITY, seen = INFINITY, sight = INFINITY;

  for (int i = -layout->half_width; i <= layout->half_width; i++) {
    int bin = ob_scan_bin (bearing + i);

    nearest = MIN (nearest, scan->ranges[bin]);
    seen = MIN (seen, scan->seen[bin]);
    if (scan->seen[bin] > 0 && 100 * scan->seen[bin] + 0.5 < self->most)
      sight = MIN (sight, scan->seen[bin]);
  }
  if (layout->ends_at_sight && (seen > 0 || layout->skips_unknown || 100 * nearest <= self->most))
    nearest = MIN (nearest, sight);
  if (100 * nearest <= self->most)
    return (guint16) MAX (lround (100 * nearest), self->least + layout->margin);
  return 100 * seen + 0.5 >= self->most ? (guint16) (self->most + 1) : UNKNOWN;
}

ObSectors
ob_sectors_from_scan (const ObScan *scan, ObAutopilot autopilot, double min_range, double max_range)
{
  const Layout *layout = &LAYOUTS[autopilot];
  ObSectors self = { layout->offset };

  /* ArduPilot takes 0 for no reading. The nearest reading must stay short of clear. */
  self.most = (int) CLAMP (lround (100 * max_range), 1 + 2 * layout->margin, UNKNOWN - 2);
  self.least = (int) CLAMP (lround (100 * min_range), 1, self.most - 2 * layout->margin);
  for (int i = 0; i < OB_SECTORS; i++)
    self.distances[i] = measure (&self, layout, scan, -self.offset - i * OB_SECTOR_DEGREES);
  return self;
}

gboolean
ob_sectors_show_face (const ObScan *scan, double bearing)
{
  for (int i = -HALF_FACE; i <= HALF_FACE; i++) {
    int bin = ob_scan_bin (bearing + i);

    if (scan->seen[bin] > 0 || isfinite (ob_scan_get_shown (scan, bin)))
      return TRUE;
  }
  return FALSE;
}
