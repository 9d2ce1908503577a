/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/properties.h"

#include "support/times.h"

typedef struct {
  const GstObstacleProperty *property;
  gsize offset; /* of the field in the instance */
} Field;

typedef struct {
  const Field *field;
  gboolean changed;
  gboolean is_chosen; /* by the user, and not by a preset */
  GValue given;
  GValue applied; /* keeps alive the string that the settings point to */
} Slot;

/* The element to which this thread is applying a preset. */
static GPrivate presetting;

static G_DEFINE_QUARK (gst_obstacle_field, field);
static G_DEFINE_QUARK (gst_obstacle_slots, slots);

static void
clear_slot (gpointer data)
{
  g_value_unset (&((Slot *) data)->given);
  g_value_unset (&((Slot *) data)->applied);
}

/* Under the object lock. */
static GArray *
get_slots (GObject *object)
{
  GArray *slots = g_object_get_qdata (object, slots_quark ());
  g_autofree GParamSpec **pspecs = NULL;
  guint count;

  if (slots)
    return slots;
  slots = g_array_new (FALSE, FALSE, sizeof (Slot));
  g_array_set_clear_func (slots, clear_slot);
  g_object_set_qdata_full (object, slots_quark (), slots, (GDestroyNotify) g_array_unref);
  pspecs = g_object_class_list_properties (G_OBJECT_GET_CLASS (object), &count);
  for (guint i = 0; i < count; i++) {
    Slot slot = { .field = g_param_spec_get_qdata (pspecs[i], field_quark ()), .changed = TRUE };

    if (slot.field) {
      g_param_value_set_default (pspecs[i], g_value_init (&slot.given, pspecs[i]->value_type));
      g_value_init (&slot.applied, pspecs[i]->value_type);
      g_array_append_val (slots, slot);
    }
  }
  return slots;
}

/* Under the object lock. */
static Slot *
find_slot (GObject *object, GParamSpec *pspec)
{
  const Field *field = g_param_spec_get_qdata (pspec, field_quark ());
  Slot *slot = &g_array_index (get_slots (object), Slot, 0);

  while (slot->field != field)
    slot++;
  return slot;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gboolean is_preset = g_private_get (&presetting) == object;
  Slot *slot;

  GST_OBJECT_LOCK (object);
  slot = find_slot (object, pspec);
  if (!is_preset || !slot->is_chosen) {
    g_value_copy (value, &slot->given);
    slot->changed = TRUE;
    slot->is_chosen = !is_preset;
  }
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  g_value_copy (&find_slot (object, pspec)->given, value);
  GST_OBJECT_UNLOCK (object);
}

static GParamSpec *
make_pspec (const GstObstacleProperty *p)
{
  GParamFlags flags = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS |
      (p->is_reading ? 0 : G_PARAM_WRITABLE | GST_PARAM_MUTABLE_PLAYING) |
      (p->is_controllable ? GST_PARAM_CONTROLLABLE : 0);

  switch (p->type) {
    case G_TYPE_DOUBLE:
      return g_param_spec_double (
          p->name, p->name, p->blurb, p->minimum, p->maximum, p->initial, flags);
    case G_TYPE_INT:
      return g_param_spec_int (
          p->name, p->name, p->blurb, (int) p->minimum, (int) p->maximum, (int) p->initial, flags);
    case G_TYPE_BOOLEAN:
      return g_param_spec_boolean (p->name, p->name, p->blurb, p->initial != 0, flags);
    case G_TYPE_ENUM:
      return g_param_spec_enum (
          p->name, p->name, p->blurb, p->get_enum_type (), (int) p->initial, flags);
    default:
      return g_param_spec_string (p->name, p->name, p->blurb, NULL, flags);
  }
}

void
gst_obstacle_install_properties (
    gpointer klass, const GstObstacleProperty *table, gsize settings_offset)
{
  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->get_property = get_property;
  for (const GstObstacleProperty *property = table; property->name; property++) {
    Field field = { property, settings_offset + property->offset };
    GParamSpec *pspec = make_pspec (property);

    g_param_spec_set_qdata_full (pspec, field_quark (), g_memdup2 (&field, sizeof field), g_free);
    g_object_class_install_property (klass, (guint) field.offset + 1, pspec);
  }
}

static void
write_field (gpointer field, const GValue *value)
{
  if (G_VALUE_HOLDS_DOUBLE (value))
    *(double *) field = g_value_get_double (value);
  else if (G_VALUE_HOLDS_INT (value))
    *(int *) field = g_value_get_int (value);
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    *(gboolean *) field = g_value_get_boolean (value);
  else if (G_VALUE_HOLDS_ENUM (value))
    *(int *) field = g_value_get_enum (value);
  else
    *(const char **) field = g_value_get_string (value);
}

void
gst_obstacle_sync_properties (gpointer element, const GstSegment *segment, GstBuffer *frame)
{
  GstClockTime time = gst_obstacle_get_stream_time (segment, frame);

  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (element, time);
}

gboolean
gst_obstacle_apply_properties (gpointer element)
{
  GArray *slots;
  gboolean restarts = FALSE;

  GST_OBJECT_LOCK (element);
  slots = get_slots (element);
  for (guint i = 0; i < slots->len; i++) {
    Slot *slot = &g_array_index (slots, Slot, i);

    if (slot->changed && !slot->field->property->is_reading) {
      g_value_copy (&slot->given, &slot->applied);
      write_field (G_STRUCT_MEMBER_P (element, slot->field->offset), &slot->applied);
      restarts |= slot->field->property->restarts;
      slot->changed = FALSE;
    }
  }
  GST_OBJECT_UNLOCK (element);
  return restarts;
}

void
gst_obstacle_set_presetting (gpointer element)
{
  g_private_set (&presetting, element);
}

void
gst_obstacle_set_reading (gpointer element, const char *name, double value)
{
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), name);
  GValue reading = G_VALUE_INIT;

  g_value_set_double (g_value_init (&reading, G_TYPE_DOUBLE), value);
  GST_OBJECT_LOCK (element);
  g_value_transform (&reading, &find_slot (element, pspec)->given);
  GST_OBJECT_UNLOCK (element);
}

const char *
gst_obstacle_enum_nick (GType type, int value)
{
  GEnumClass *klass = g_type_class_ref (type);
  const GEnumValue *entry = g_enum_get_value (klass, value);

  g_type_class_unref (klass);
  return entry ? entry->value_nick : NULL;
}
