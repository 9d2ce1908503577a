/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Properties from a table.
 *
 * Setting a property only stores its value, under the object lock. The streaming thread copies the
 * values into the element's settings between frames, so it reads those without a lock and no frame
 * sees a change half way. */

#pragma once

#include <gst/gst.h>

typedef struct {
  const char *name, *blurb;
  gsize offset; /* of its field in the settings */
  GType type;
  double minimum, maximum, initial;
  GType (*get_enum_type) (void);
  gboolean restarts;   /* a change makes the element read its files again and start afresh */
  gboolean is_reading; /* the element sets it, and it has no field */
  gboolean is_controllable;
} GstObstacleProperty;

/* These expect SETTINGS to name the struct that holds `field`. */
#define PROPERTY(name, field, blurb, ...) \
  { \
    name, blurb, offsetof (SETTINGS, field), __VA_ARGS__ \
  }
#define PROPERTY_DOUBLE(name, field, min, max, initial, blurb) \
  PROPERTY (name, field, blurb, G_TYPE_DOUBLE, min, max, initial)
#define PROPERTY_CONTROLLED(name, field, min, max, initial, blurb) \
  PROPERTY (name, field, blurb, G_TYPE_DOUBLE, min, max, initial, .is_controllable = TRUE)
#define PROPERTY_INT(name, field, min, max, initial, blurb) \
  PROPERTY (name, field, blurb, G_TYPE_INT, min, max, initial)
#define PROPERTY_BOOLEAN(name, field, initial, blurb) \
  PROPERTY (name, field, blurb, G_TYPE_BOOLEAN, 0, 1, initial)
#define PROPERTY_ENUM(name, field, get_type, initial, blurb) \
  PROPERTY (name, field, blurb, G_TYPE_ENUM, 0, 0, initial, get_type)
#define PROPERTY_STRING(name, field, blurb) PROPERTY (name, field, blurb, G_TYPE_STRING)
#define PROPERTY_READING(name, type, blurb) \
  { \
    name, blurb, 0, type, 0, G_MAXINT, .is_reading = TRUE \
  }
#define PROPERTY_FILE(name, field, blurb) \
  PROPERTY (name, field, blurb, G_TYPE_STRING, .restarts = TRUE)

/* Defines `static GType function (void)` for an enum with these { value, description, nick }. */
#define GST_OBSTACLE_DEFINE_ENUM(Name, function, ...) \
  static GType function (void) \
  { \
    static const GEnumValue values[] = { __VA_ARGS__, { 0, NULL, NULL } }; \
    static gsize type; \
    if (g_once_init_enter (&type)) \
      g_once_init_leave (&type, g_enum_register_static (#Name, values)); \
    return type; \
  }

/* `table` ends with an entry without a name. `settings_offset` is that of the settings in an
 * instance. */
void gst_obstacle_install_properties (
    gpointer klass, const GstObstacleProperty *table, gsize settings_offset);

/* Sets the properties that have a control binding, for the stream time of `frame`. */
void gst_obstacle_sync_properties (gpointer element, const GstSegment *segment, GstBuffer *frame);

/* Copies the values to the settings. Returns whether one that `restarts` has changed. */
gboolean gst_obstacle_apply_properties (gpointer element);

/* Until this is called with NULL, what the calling thread sets on `element` comes from a preset,
 * and leaves alone each property that the user has set. */
void gst_obstacle_set_presetting (gpointer element);

/* Sets a property that `is_reading`. */
void gst_obstacle_set_reading (gpointer element, const char *name, double value);

const char *gst_obstacle_enum_nick (GType type, int value);
