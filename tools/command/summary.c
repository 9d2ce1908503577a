/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "summary.h"

#include "problem.h"

#include "detect/alerts.h"
#include "steer/steering.h"

#include <gst/obstacle/obstacle.h>
#include <string.h>

/* Seconds that a frame lasts if nothing says. */
#define ASSUMED_INTERVAL 0.1

/* The frames that share a cause. */
typedef struct {
  const char *cause; /* interned */
  double seconds;
  double start, end; /* of the latest stretch */
  double longest_start, longest;
} Share;

typedef struct {
  const ObAlerts *source;
  ObAlert alert;
  double start, end;
} Warning;

struct _Summary {
  GMutex lock;
  guint64 frames, skipped;
  double time, interval, seconds; /* of the latest frame; and the length of all before it */
  const char *doubt, *halt;       /* of that frame, or NULL */
  GArray *doubts, *halts;         /* of Share */
  GArray *warnings;               /* of Warning */
  GHashTable *alerts;             /* of ObAlerts, by the detection's name */
  const ObAlerts *source;         /* that is being updated */
  GString *notes;
};

static void
free_alerts (gpointer alerts)
{
  g_clear_pointer (&((ObAlerts *) alerts)->active, g_array_unref);
  g_free (alerts);
}

Summary *
summary_new (void)
{
  Summary *self = g_new0 (Summary, 1);

  g_mutex_init (&self->lock);
  self->interval = ASSUMED_INTERVAL;
  self->doubts = g_array_new (FALSE, FALSE, sizeof (Share));
  self->halts = g_array_new (FALSE, FALSE, sizeof (Share));
  self->warnings = g_array_new (FALSE, FALSE, sizeof (Warning));
  self->alerts = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, free_alerts);
  self->notes = g_string_new (NULL);
  return self;
}

void
summary_free (Summary *self)
{
  g_mutex_clear (&self->lock);
  g_array_unref (self->doubts);
  g_array_unref (self->halts);
  g_array_unref (self->warnings);
  g_hash_table_unref (self->alerts);
  g_string_free (self->notes, TRUE);
  g_free (self);
}

static void
add_to_share (const Summary *self, GArray *shares, const char *cause)
{
  Share *share;
  guint i = 0;

  while (i < shares->len && g_array_index (shares, Share, i).cause != cause)
    i++;
  if (i == shares->len)
    g_array_append_vals (shares, &(Share){ cause, .end = -INFINITY }, 1);
  share = &g_array_index (shares, Share, i);
  if (fabs (share->end - self->time) > self->interval / 2)
    share->start = self->time;
  share->end = self->time + self->interval;
  share->seconds += self->interval;
  if (share->end - share->start > share->longest) {
    share->longest = share->end - share->start;
    share->longest_start = share->start;
  }
}

/* A frame lasts until the next. */
static void
end_frame (Summary *self)
{
  if (self->doubt)
    add_to_share (self, self->doubts, self->doubt);
  if (self->halt)
    add_to_share (self, self->halts, self->halt);
  self->seconds += self->interval;
  self->time += self->interval;
}

static void
take_alert (const ObAlert *alert, gpointer data)
{
  Summary *self = data;

  if (alert->is_active) {
    g_array_append_vals (self->warnings, &(Warning){ self->source, *alert, self->time }, 1);
    return;
  }
  for (guint i = self->warnings->len; i-- > 0;) {
    Warning *warning = &g_array_index (self->warnings, Warning, i);

    if (warning->alert.is_active && warning->source == self->source &&
        g_strcmp0 (warning->alert.window, alert->window) == 0 &&
        (alert->window || warning->alert.id == alert->id)) {
      warning->alert = *alert;
      warning->end = self->time - MAX (alert->unseen - self->interval, 0);
      return;
    }
  }
}

static void
follow_alerts (Summary *self, const ObDetection *detection)
{
  ObAlerts *alerts = g_hash_table_lookup (self->alerts, detection->name);

  if (!alerts)
    g_hash_table_insert (self->alerts, g_strdup (detection->name), alerts = g_new0 (ObAlerts, 1));
  self->source = alerts;
  ob_alerts_update (alerts, detection, self->interval, take_alert, self);
}

/* The first detection that counts is the one that vouches for the way. */
static const char *
find_doubt (const ObDetection *detection, const ObSteering *steering)
{
  static const char *const statuses[][2] = {
    [OB_STATUS_WARMING_UP] = { "warming-up", "more frames were needed" },
    [OB_STATUS_NO_MOTION] = { "no-motion", "the camera stands" },
    [OB_STATUS_LOW_TEXTURE] = { "low-texture", "the picture shows too little" },
    [OB_STATUS_NO_INPUT] = { "no-input", "a camera gave no new picture" },
    [OB_STATUS_UNRELIABLE] = { "unreliable", "the video contradicts the settings" },
  };
  g_autofree char *text = NULL;

  if (!detection)
    return "the frame's results are missing";
  if (detection->status == OB_STATUS_OK)
    return steering && steering->halt == OB_HALT_BLIND
        ? "too little of the way ahead was seen to be free"
        : NULL;
  text = g_strdup_printf ("%s (%s)",
      detection->reason ? detection->reason : statuses[detection->status][1],
      statuses[detection->status][0]);
  return g_intern_string (text);
}

void
summary_add_frame (Summary *self, GstBuffer *frame, double time)
{
  static const char *const halts[] = { [OB_HALT_TOO_CLOSE] = "an obstacle was too close",
    [OB_HALT_BLOCKED] = "there was no way through",
    [OB_HALT_COLLISION] = "a collision was near" };
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autoptr (GPtrArray) detections = g_ptr_array_new_with_free_func (ob_result_unref);
  g_autoptr (GstObstacleSteering) meta = gst_obstacle_steering_from_buffer (frame);
  const ObSteering *steering = (const ObSteering *) meta;
  gpointer detection;
  guint first;

  if (self->frames && time > self->time)
    self->interval = time - self->time;
  if (self->frames++)
    end_frame (self);
  else if (GST_BUFFER_DURATION_IS_VALID (frame) && GST_BUFFER_DURATION (frame))
    self->interval = (double) GST_BUFFER_DURATION (frame) / GST_SECOND;
  self->time = ob_known_or (time, self->time);

  while ((detection = gst_obstacle_detection_from_buffer (frame, detections->len)))
    g_ptr_array_add (detections, detection);
  first = ob_detections_find_first (detections);
  for (guint i = first; i < detections->len; i++)
    follow_alerts (self, detections->pdata[i]);
  self->doubt = find_doubt (detections->len ? detections->pdata[first] : NULL, steering);
  self->halt = steering ? halts[steering->halt] : NULL;
}

void
summary_add_note (Summary *self, const char *text)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autofree char *time = format_time (self->time);
  g_autofree char *ending = g_strdup_printf ("  %s\n", text);

  if (!strstr (self->notes->str, ending))
    g_string_append_printf (self->notes, "  %s%s", time, ending);
}

void
summary_add_skip (Summary *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->skipped++;
}

guint64
summary_count_frames (Summary *self, double *time)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  *time = self->time;
  return self->frames;
}

static void
print_warning (const Warning *warning, FILE *out)
{
  const ObAlert *alert = &warning->alert;
  g_autofree char *time = format_time (warning->start);
  gboolean is_beside = g_str_equal (alert->side, "left") || g_str_equal (alert->side, "right");

  if (alert->window)
    fprintf (out, "  %s  something in the %s blind spot", time, alert->side);
  else
    fprintf (out, "  %s  collision course %s%s", time, is_beside ? "on the " : "", alert->side);
  fprintf (out, ", for %.1f s", warning->end - warning->start);
  if (isfinite (alert->ttc))
    fprintf (out, "; %.1f s away at the nearest", alert->ttc);
  fputc ('\n', out);
}

static int
by_length (gconstpointer first, gconstpointer second)
{
  double difference = ((const Share *) second)->seconds - ((const Share *) first)->seconds;

  return (difference > 0) - (difference < 0);
}

static void
print_shares (const Summary *self, const char *title, GArray *shares, FILE *out)
{
  double seconds = 0;

  for (guint i = 0; i < shares->len; i++)
    seconds += g_array_index (shares, Share, i).seconds;
  fprintf (out, "%s: %.1f s (%.0f%%)\n", title, seconds, 100 * seconds / self->seconds);
  g_array_sort (shares, by_length);
  for (guint i = 0; i < shares->len; i++) {
    const Share *share = &g_array_index (shares, Share, i);
    g_autofree char *time = format_time (share->longest_start);

    fprintf (out, "  %.*f s  %s; longest from %s\n", 1 + (share->seconds < 0.095), share->seconds,
        share->cause, time);
  }
}

void
summary_print (Summary *self, FILE *out)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GHashTableIter all;

  end_frame (self);
  for (g_hash_table_iter_init (&all, self->alerts);
       g_hash_table_iter_next (&all, NULL, (gpointer *) &self->source);)
    ob_alerts_end ((ObAlerts *) self->source, take_alert, self);
  fprintf (out, "Frames: %" G_GUINT64_FORMAT " in %.1f s\n", self->frames, self->seconds);
  if (self->skipped)
    fprintf (out, "  %" G_GUINT64_FORMAT " more were skipped, because the machine was too slow\n",
        self->skipped);
  fprintf (out, "Warnings: %u\n", self->warnings->len);
  for (guint i = 0; i < self->warnings->len; i++)
    print_warning (&g_array_index (self->warnings, Warning, i), out);
  if (self->halts->len)
    print_shares (self, "Would have halted", self->halts, out);
  print_shares (self, "Could not judge", self->doubts, out);
  if (self->notes->len)
    fprintf (out, "To look into:\n%s", self->notes->str);
}
