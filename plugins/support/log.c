/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/log.h"

#define GST_CAT_DEFAULT (self->category)

void
gst_obstacle_log_register (GstPlugin *plugin)
{
  GList *features =
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), gst_plugin_get_name (plugin));

  for (const GList *link = features; link; link = link->next) {
    G_GNUC_UNUSED GstDebugCategory *category = NULL;

    GST_DEBUG_CATEGORY_INIT (category, GST_OBJECT_NAME (link->data), 0,
        gst_element_factory_get_metadata (link->data, GST_ELEMENT_METADATA_LONGNAME));
  }
  gst_plugin_feature_list_free (features);
}

ObTrace *
gst_obstacle_log_begin (GstObstacleLog *self, gpointer element)
{
  if (!self->element) {
    self->element = element;
    GST_DEBUG_CATEGORY_GET (self->category, GST_OBJECT_NAME (gst_element_get_factory (element)));
  }
  self->is_tracing =
      self->category && gst_debug_category_get_threshold (self->category) >= GST_LEVEL_DEBUG;
  if (!self->is_tracing)
    return NULL;
  ob_trace_begin (&self->trace);
  return &self->trace;
}

void
gst_obstacle_log_state (
    GstObstacleLog *self, const char *subject, const char *state, const char *reason)
{
  guint i = 0;

  while (i + 1 < G_N_ELEMENTS (self->latest) && self->latest[i].subject &&
      !g_str_equal (self->latest[i].subject, subject))
    i++;
  if (!self->category || g_strcmp0 (self->latest[i].state, state) == 0)
    return;
  self->latest[i].subject = subject;
  self->latest[i].state = state;
  GST_INFO_OBJECT (self->element, "%s: %s%s%s", subject, state, reason ? ", because " : "",
      reason ? reason : "");
}

void
gst_obstacle_log_end (GstObstacleLog *self, const char *stage)
{
  if (!self->is_tracing)
    return;
  ob_trace_stage (&self->trace, stage);
  GST_DEBUG_OBJECT (self->element, "%s", self->trace.stages);
  if (*self->trace.notes)
    GST_LOG_OBJECT (self->element, "%s", self->trace.notes);
}
