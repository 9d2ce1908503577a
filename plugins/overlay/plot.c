/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The flow across one row or column against its reference line, and the deviation, as in the
 * figures of Young et al. */

#include "overlay/layers.h"

#define SAMPLES 200

typedef enum {
  MEASURED,
  REFERENCE,
  DEVIATION,
  N_CURVES
} Curve;

typedef struct {
  double values[N_CURVES][SAMPLES];
} Curves;

static const ObDetection *
find_reference (const Canvas *canvas)
{
  for (guint i = 0; i < canvas->results->detections->len; i++) {
    const ObDetection *detection = ob_canvas_get_detection (canvas, i);

    if (detection && detection->reference.is_known && canvas->results->flow &&
        canvas->results->flow->status == OB_STATUS_OK)
      return detection;
  }
  return NULL;
}

/* In cells. */
static float
find_reference_flow (const ObDetection *detection, gboolean is_row, ObPoint cell)
{
  const ObPlane *lines = detection->reference.lines, *labels = detection->labels.plane;
  ObPoint from = ob_homography_apply (&detection->reference.map, cell.x, cell.y);

  if (!lines)
    return is_row ? cell.y - from.y : cell.x - from.x;
  if (is_row)
    return ob_line_at (
        OB_ROW (ObLine, lines, 0)[(int) CLAMP (cell.y + 0.5F, 0, labels->height - 1)], cell.x);
  return ob_line_at (
      OB_ROW (ObLine, lines, 1)[(int) CLAMP (cell.x + 0.5F, 0, labels->width - 1)], cell.y);
}

/* The component that is normal to the line, in frame pixels. */
static void
sample_line (const Canvas *canvas, const ObDetection *detection, gboolean is_row, int position,
    Curves *curves)
{
  const ObMap *cells = &detection->labels;

  for (int i = 0; i < SAMPLES; i++) {
    double along = (i + 0.5) / SAMPLES * (is_row ? canvas->width : canvas->height),
           x = is_row ? along : position, y = is_row ? position : along;
    ObPoint flow = ob_flow_at (canvas->results->flow, x, y, NULL),
            cell = { (float) ((x + 0.5) / cells->cell_width - 0.5),
              (float) ((y + 0.5) / cells->cell_height - 0.5) };

    curves->values[MEASURED][i] = is_row ? flow.y : flow.x;
    curves->values[REFERENCE][i] = find_reference_flow (detection, is_row, cell) *
        (is_row ? cells->cell_height : cells->cell_width);
    curves->values[DEVIATION][i] = curves->values[MEASURED][i] - curves->values[REFERENCE][i];
  }
}

/* Curves `first` to `last` on one scale, which spans `least` to either side at any rate. */
static void
draw_chart (
    const Canvas *canvas, ObBox box, const Curves *curves, Curve first, Curve last, double least)
{
  static const guint32 colours[N_CURVES] = { COLOUR_TEXT, COLOUR_GROUND, COLOUR_CAUTION };
  double low = curves->values[first][0], high = low;

  for (Curve curve = first; curve <= last; curve++) {
    for (int i = 0; i < SAMPLES; i++) {
      low = MIN (low, curves->values[curve][i]);
      high = MAX (high, curves->values[curve][i]);
    }
  }
  low = first == DEVIATION ? MIN (low, -2 * least) : low - least;
  high = first == DEVIATION ? MAX (high, 2 * least) : high + least;
  if (first == DEVIATION) {
    cairo_rectangle (canvas->cr, box.x, box.y + box.height * (high - least) / (high - low),
        box.width, box.height * 2 * least / (high - low));
    ob_canvas_set_colour (canvas, COLOUR_GROUND, 0.3);
    cairo_fill (canvas->cr);
  }
  cairo_set_line_width (canvas->cr, 1.3 * canvas->unit);
  for (Curve curve = first; curve <= last; curve++) {
    for (int i = 0; i < SAMPLES; i++)
      cairo_line_to (canvas->cr, box.x + box.width * i / (SAMPLES - 1),
          box.y + box.height * (high - curves->values[curve][i]) / (high - low));
    ob_canvas_set_colour (canvas, colours[curve], 1);
    cairo_stroke (canvas->cr);
  }
}

void
ob_draw_plot (const Canvas *canvas, gboolean is_row, int position)
{
  const ObDetection *detection = find_reference (canvas);
  double unit = canvas->unit, width = MIN (230 * unit, 0.6 * canvas->width),
         height = MIN (124 * unit, 0.5 * canvas->height), threshold;
  ObBox panel = { canvas->width - width - MARGIN * unit, canvas->height - height - MARGIN * unit,
    width, height };
  Curves curves;

  if (!detection || position >= (is_row ? canvas->height : canvas->width))
    return;
  sample_line (canvas, detection, is_row, position, &curves);
  threshold = detection->reference.threshold * detection->labels.cell_width;
  cairo_move_to (canvas->cr, is_row ? 0 : position + 0.5, is_row ? position + 0.5 : 0);
  cairo_rel_line_to (canvas->cr, is_row * canvas->width, !is_row * canvas->height);
  ob_canvas_set_colour (canvas, COLOUR_CAUTION, 1);
  cairo_set_line_width (canvas->cr, 1.2 * unit);
  cairo_stroke (canvas->cr);

  ob_canvas_draw_panel (canvas, panel);
  for (int chart = 0; chart < 2; chart++) {
    double top = panel.y + chart * height / 2;

    if (chart == 0)
      ob_canvas_set_text (
          canvas, SMALL_TEXT_SIZE, "%s %d: flow, reference", is_row ? "row" : "column", position);
    else
      ob_canvas_set_text (canvas, SMALL_TEXT_SIZE, "deviation");
    ob_canvas_draw_text (canvas, panel.x + 7 * unit, top + 9 * unit, COLOUR_MUTED);
    draw_chart (canvas,
        (ObBox){ panel.x + 7 * unit, top + 17 * unit, width - 14 * unit, height / 2 - 22 * unit },
        &curves, chart ? DEVIATION : MEASURED, chart ? DEVIATION : REFERENCE, threshold);
  }
}
