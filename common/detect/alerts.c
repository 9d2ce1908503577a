/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/alerts.h"

/* Seconds for which a collision's flag may be missing. A window holds its alarm itself. */
#define MAX_GAP 0.25

/* Degrees from the vehicle's axis from which a collision comes from a side. */
#define SIDEWAYS 10

static const char *
name_side (double bearing, double sideways)
{
  double off = fabs (ob_wrap_degrees (bearing));

  if (off < sideways)
    return "ahead";
  if (off > 180 - sideways)
    return "behind";
  return ob_wrap_degrees (bearing) > 0 ? "left" : "right";
}

static void
raise_alert (ObAlerts *self, ObAlert found, ObAlertFunc func, gpointer data)
{
  if (!self->active)
    self->active = g_array_new (FALSE, FALSE, sizeof (ObAlert));
  for (guint i = 0; i < self->active->len; i++) {
    ObAlert *alert = &g_array_index (self->active, ObAlert, i);

    if (g_strcmp0 (alert->window, found.window) == 0 && (found.window || alert->id == found.id)) {
      alert->id = alert->id ? alert->id : found.id;
      alert->ttc = fmin (alert->ttc, found.ttc);
      alert->unseen = 0;
      return;
    }
  }
  g_array_append_val (self->active, found);
  func (&found, data);
}

void
ob_alerts_update (
    ObAlerts *self, const ObDetection *detection, double interval, ObAlertFunc func, gpointer data)
{
  for (guint i = 0; self->active && i < self->active->len; i++)
    g_array_index (self->active, ObAlert, i).unseen += interval;
  for (guint i = 0; i < detection->obstacles->len; i++) {
    const ObObstacle *obstacle = ob_detection_obstacle (detection, i);

    if (obstacle->collision)
      raise_alert (self,
          (ObAlert){
              TRUE, NULL, name_side (obstacle->bearing, SIDEWAYS), obstacle->id, obstacle->ttc },
          func, data);
  }
  for (const ObWindow *window = detection->windows;
       window < detection->windows + detection->n_windows; window++)
    if (window->alarm && window->is_blind_spot)
      raise_alert (self,
          (ObAlert){ TRUE, window->name, name_side (window->bearing, 0), window->id, window->ttc },
          func, data);
  for (guint i = self->active ? self->active->len : 0; i-- > 0;) {
    ObAlert *alert = &g_array_index (self->active, ObAlert, i);

    if (alert->unseen > (alert->window ? 0 : MAX_GAP)) {
      alert->is_active = FALSE;
      func (alert, data);
      g_array_remove_index (self->active, i);
    }
  }
}

void
ob_alerts_end (ObAlerts *self, ObAlertFunc func, gpointer data)
{
  for (guint i = 0; self->active && i < self->active->len; i++) {
    g_array_index (self->active, ObAlert, i).is_active = FALSE;
    func (&g_array_index (self->active, ObAlert, i), data);
  }
  g_clear_pointer (&self->active, g_array_unref);
}
