/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/regions.h"

#include "base/maths.h"
#include "base/report.h"
#include "files/text.h"

ObBox
ob_box_scale (ObBox box, double scale_x, double scale_y)
{
  return (ObBox){ box.x * scale_x, box.y * scale_y, box.width * scale_x, box.height * scale_y };
}

void
ob_box_round (ObBox box, int pixels[4])
{
  pixels[0] = (int) lround (box.x);
  pixels[1] = (int) lround (box.y);
  pixels[2] = MAX ((int) lround (box.x + box.width) - pixels[0], 1);
  pixels[3] = MAX ((int) lround (box.y + box.height) - pixels[1], 1);
}

ObBox
ob_box_intersect (ObBox a, ObBox b)
{
  double x = MAX (a.x, b.x), y = MAX (a.y, b.y);

  return (ObBox){ x, y, MIN (a.x + a.width, b.x + b.width) - x,
    MIN (a.y + a.height, b.y + b.height) - y };
}

ObBox
ob_box_unite (ObBox a, ObBox b)
{
  double x = MIN (a.x, b.x), y = MIN (a.y, b.y);

  return (ObBox){ x, y, MAX (a.x + a.width, b.x + b.width) - x,
    MAX (a.y + a.height, b.y + b.height) - y };
}

double
ob_box_overlap (ObBox a, ObBox b)
{
  ObBox both = ob_box_intersect (a, b);
  double area = both.width * both.height;

  if (both.width <= 0 || both.height <= 0)
    return 0;
  return area / (a.width * a.height + b.width * b.height - area);
}

static gboolean
parse_box (const char *text, ObBox *box)
{
  g_auto (GStrv) parts = g_strsplit (text, ",", 5);
  double numbers[4];

  if (g_strv_length (parts) != 4)
    return FALSE;
  for (int i = 0; i < 4; i++)
    if (!ob_text_to_number (parts[i], &numbers[i]) || numbers[i] < 0 || numbers[i] > 1)
      return FALSE;
  *box = (ObBox){ numbers[0], numbers[1], MIN (numbers[2], 1 - numbers[0]),
    MIN (numbers[3], 1 - numbers[1]) };
  return TRUE;
}

gboolean
ob_regions_parse (ObRegions *self, const char *text, const char *property, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (text ? text : "", ";", -1);

  self->count = 0;
  for (char **part = parts; *part; part++) {
    if (!*g_strstrip (*part))
      continue;
    if (self->count == OB_MAX_REGIONS || !parse_box (*part, &self->boxes[self->count])) {
      g_set_error (error, OB_ERROR, OB_ERROR_SETTINGS,
          "%s cannot take \"%s\". Give up to %d rectangles as x,y,width,height in shares of the "
          "frame, from 0 to 1, with ; between them: \"0,0.9,1,0.1\" is the lowest tenth.",
          property, *part, OB_MAX_REGIONS);
      return FALSE;
    }
    self->count++;
  }
  return TRUE;
}

gboolean
ob_regions_contain (const ObRegions *self, double x, double y)
{
  for (const ObBox *box = self->boxes; box < self->boxes + self->count; box++)
    if (ob_box_contains (*box, x, y))
      return TRUE;
  return FALSE;
}

void
ob_regions_erase (const ObRegions *self, const ObMap *map, int frame_width, int frame_height)
{
  for (int i = 0; i < self->count; i++) {
    ObBox box = ob_box_scale (
        self->boxes[i], frame_width / map->cell_width, frame_height / map->cell_height);

    ob_plane_fill_box (map->plane, lround (box.x), lround (box.y), lround (box.x + box.width),
        lround (box.y + box.height), 0);
  }
}
