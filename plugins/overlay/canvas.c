/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "overlay/canvas.h"

/* Units along the side of a square with the picture's area, and the least pixels for one, which
 * keeps text legible. */
#define UNITS_A_SIDE 580
#define MIN_UNIT 0.8

/* Pixels. */
#define SMALL_SIDE 180

/* The ranges, in camera heights, that have these colours. */
#define DANGER_RANGE 4
#define CAUTION_RANGE 9
#define CALM_RANGE 17

void
ob_canvas_begin (Canvas *self, cairo_surface_t *surface, PangoLayout *layout,
    const GstObstacleResults *results, const char *detector)
{
  int width = cairo_image_surface_get_width (surface),
      height = cairo_image_surface_get_height (surface);
  ObCamera *camera =
      results->camera ? ob_result_ref (results->camera) : ob_camera_new (width, height, 1);

  *self = (Canvas){
    .cr = cairo_create (surface),
    .layout = layout,
    .width = width,
    .height = height,
    .is_small = MIN (width, height) < SMALL_SIDE,
    .unit = MAX (sqrt ((double) width * height) / UNITS_A_SIDE, MIN_UNIT),
    .results = results,
    .detector = detector,
    .terrain = results->ground ? results->ground->terrain
                               : ob_terrain_flat (ob_camera_assumed_pose (camera)),
    .taken = g_array_new (FALSE, FALSE, sizeof (ObBox)),
  };
  self->view = ob_view_new (camera->lens, self->terrain.pose, camera->mount);
  ob_result_unref (camera);
  cairo_set_line_cap (self->cr, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join (self->cr, CAIRO_LINE_JOIN_ROUND);
}

void
ob_canvas_end (Canvas *self)
{
  cairo_destroy (self->cr);
  g_array_unref (self->taken);
}

void
ob_canvas_set_colour (const Canvas *self, guint32 colour, double opacity)
{
  cairo_set_source_rgba (self->cr, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
      (colour & 255) / 255.0, opacity);
}

guint32
ob_canvas_mix_colours (guint32 a, guint32 b, double share_of_b)
{
  double share = CLAMP (share_of_b, 0, 1);
  guint32 mixed = 0;

  for (int shift = 0; shift < 24; shift += 8)
    mixed |= (guint32) lround ((a >> shift & 255) * (1 - share) + (b >> shift & 255) * share)
        << shift;
  return mixed;
}

guint32
ob_canvas_range_colour (const Canvas *self, double range)
{
  double heights = ob_known_or (range / self->view.height, CAUTION_RANGE);

  if (heights < CAUTION_RANGE)
    return ob_canvas_mix_colours (
        COLOUR_DANGER, COLOUR_CAUTION, (heights - DANGER_RANGE) / (CAUTION_RANGE - DANGER_RANGE));
  return ob_canvas_mix_colours (
      COLOUR_CAUTION, COLOUR_CALM, (heights - CAUTION_RANGE) / (CALM_RANGE - CAUTION_RANGE));
}

guint32
ob_canvas_premultiply (guint32 colour, double opacity)
{
  return (guint32) lround (255 * opacity) << 24 | ob_canvas_mix_colours (0, colour, opacity);
}

guint32 *
ob_canvas_reserve_cells (ObArray *scratch, const ObPlane *plane)
{
  return ob_array_reserve (scratch, (gsize) plane->width * plane->height, sizeof (guint32));
}

void
ob_canvas_paint_cells (const Canvas *self, const ObMap *map, guint32 *cells)
{
  cairo_surface_t *surface = cairo_image_surface_create_for_data ((guchar *) cells,
      CAIRO_FORMAT_ARGB32, map->plane->width, map->plane->height, 4 * map->plane->width);

  cairo_save (self->cr);
  cairo_scale (self->cr, map->cell_width, map->cell_height);
  cairo_set_source_surface (self->cr, surface, 0, 0);
  cairo_pattern_set_filter (cairo_get_source (self->cr), CAIRO_FILTER_BILINEAR);
  cairo_pattern_set_extend (cairo_get_source (self->cr), CAIRO_EXTEND_PAD);
  cairo_paint (self->cr);
  cairo_restore (self->cr);
  cairo_surface_destroy (surface);
}

void
ob_canvas_add_rounded_box (const Canvas *self, ObBox box, double radius)
{
  radius = MIN (radius, MIN (box.width, box.height) / 2);
  cairo_new_sub_path (self->cr);
  for (int corner = 0; corner < 4; corner++)
    cairo_arc (self->cr, corner == 0 || corner == 3 ? box.x + box.width - radius : box.x + radius,
        corner < 2 ? box.y + box.height - radius : box.y + radius, radius, corner * G_PI / 2,
        (corner + 1) * G_PI / 2);
  cairo_close_path (self->cr);
}

void
ob_canvas_draw_panel (const Canvas *self, ObBox box)
{
  ob_canvas_add_rounded_box (self, box, 7 * self->unit);
  ob_canvas_set_colour (self, COLOUR_PANEL, PANEL_OPACITY);
  cairo_fill (self->cr);
  g_array_append_val (self->taken, box);
}

gboolean
ob_canvas_is_free (const Canvas *self, ObBox box)
{
  for (guint i = 0; i < self->taken->len; i++)
    if (ob_box_overlap (box, g_array_index (self->taken, ObBox, i)) > 0)
      return FALSE;
  return TRUE;
}

double
ob_canvas_set_text (const Canvas *self, double size, const char *format, ...)
{
  PangoFontDescription *font = pango_font_description_from_string ("Sans Bold");
  g_autofree char *text = NULL;
  g_autofree char *valid = NULL;
  va_list args;
  int width;

  va_start (args, format);
  text = g_strdup_vprintf (format, args);
  va_end (args);
  valid = g_utf8_make_valid (text, -1);
  pango_font_description_set_absolute_size (font, round (size * self->unit) * PANGO_SCALE);
  pango_layout_set_font_description (self->layout, font);
  pango_font_description_free (font);
  pango_layout_set_text (self->layout, valid, -1);
  pango_layout_get_pixel_size (self->layout, &width, NULL);
  return width;
}

void
ob_canvas_draw_text (const Canvas *self, double left, double middle, guint32 colour)
{
  int height;

  pango_layout_get_pixel_size (self->layout, NULL, &height);
  ob_canvas_set_colour (self, colour, 1);
  cairo_move_to (self->cr, round (left), round (middle - height / 2.0));
  pango_cairo_show_layout (self->cr, self->layout);
  cairo_new_path (self->cr);
}

gboolean
ob_canvas_project (const Canvas *self, double forward, double left, double *x, double *y)
{
  ObVec3 point = ob_mount_from_polar (
      &self->view.mount, (ObPolar){ hypot (forward, left), ob_degrees (atan2 (left, forward)) });

  point.z = ob_terrain_rise (&self->terrain, point.x);
  /* Cairo's fixed-point coordinates end at a few million. */
  return ob_view_project (&self->view, point, x, y) && fabs (*x) + fabs (*y) < 1e5;
}

const ObDetection *
ob_canvas_get_detection (const Canvas *self, guint index)
{
  const ObDetection *detection = self->results->detections->pdata[index];

  return gst_obstacle_detection_matches (detection, self->detector) ? detection : NULL;
}

const ObDetection *
ob_canvas_get_current_detection (const Canvas *self, guint index)
{
  gboolean is_chosen = self->detector && *self->detector;

  return is_chosen || index >= ob_detections_find_first (self->results->detections)
      ? ob_canvas_get_detection (self, index)
      : NULL;
}
