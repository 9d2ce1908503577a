/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/presets.h"

#include "support/properties.h"

#include <string.h>

/* An element takes those of a preset's properties that it has. A detector has to look past the
 * range that the steering acts on, and the two share the name max-range. An autopilot is told of
 * the steering's. */
static const struct {
  const char *name, *detector, *steering;
} PRESETS[] = {
  { "car",
      "min-height=0.25 max-height=2 min-depth=0.12 max-range=40 vehicle-width=1.8 clearance=0 "
      "memory=15",
      "vehicle-width=2.4 max-range=30 max-angle=25 max-speed=8 halt-range=3 max-level=7 "
      "wheelbase=2.7 memory=10 deceleration=3 hysteresis=8 min-ttc=1.5" },
  { "rover",
      "min-height=0.18 max-height=1.6 min-depth=0.1 max-range=25 vehicle-width=1 clearance=0 "
      "memory=6",
      "vehicle-width=1.8 max-range=10 max-angle=28 max-speed=3 halt-range=0.8 max-level=8 "
      "wheelbase=1 memory=6 deceleration=1.5 hysteresis=8 min-ttc=0.8" },
  { "indoor",
      "min-height=0.04 max-height=0.6 min-depth=0.04 max-range=6 vehicle-width=0.35 clearance=0 "
      "memory=1.5",
      "vehicle-width=0.45 max-range=3 max-angle=30 max-speed=0.6 halt-range=0.25 max-level=8 "
      "wheelbase=0.2 memory=1.5 deceleration=0.5 hysteresis=8 min-ttc=0.8" },
  { "drone",
      "min-height=0.15 max-height=2 min-depth=0.12 max-range=20 vehicle-width=0.8 clearance=0.75 "
      "memory=4",
      "vehicle-width=1.4 max-range=12 max-angle=28 max-speed=3 halt-range=1.5 max-level=8 "
      "wheelbase=0.5 memory=4 deceleration=2 hysteresis=8 min-ttc=1" },
};

static GstPresetInterface stock;

static int
find (const char *name)
{
  for (guint i = 0; i < G_N_ELEMENTS (PRESETS); i++)
    if (g_strcmp0 (name, PRESETS[i].name) == 0)
      return (int) i;
  return -1;
}

static char **
get_preset_names (GstPreset *preset)
{
  g_auto (GStrv) stored = stock.get_preset_names (preset);
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  for (guint i = 0; i < G_N_ELEMENTS (PRESETS); i++)
    g_strv_builder_add (names, PRESETS[i].name);
  for (char **name = stored; name && *name; name++)
    if (find (*name) < 0)
      g_strv_builder_add (names, *name);
  return g_strv_builder_end (names);
}

static gboolean
load_built_in (GstPreset *preset, const char *name)
{
  GObjectClass *klass = G_OBJECT_GET_CLASS (preset);
  g_auto (GStrv) settings = NULL;
  gboolean steers = g_object_class_find_property (klass, "max-speed") ||
      g_object_class_find_property (klass, "autopilot");
  int index = find (name);

  if (index < 0)
    return FALSE;
  settings = g_strsplit (steers ? PRESETS[index].steering : PRESETS[index].detector, " ", -1);
  for (char **setting = settings; *setting; setting++) {
    char *value = strchr (*setting, '=');

    *value++ = '\0';
    if (g_object_class_find_property (klass, *setting))
      gst_util_set_object_arg (G_OBJECT (preset), *setting, value);
  }
  return TRUE;
}

/* One that the user has saved under the same name comes first. */
static gboolean
load_preset (GstPreset *preset, const char *name)
{
  gboolean is_loaded;

  gst_obstacle_set_presetting (preset);
  is_loaded = stock.load_preset (preset, name) || load_built_in (preset, name);
  gst_obstacle_set_presetting (NULL);
  return is_loaded;
}

void
gst_obstacle_preset_init (gpointer interface, gpointer data)
{
  GstPresetInterface *presets = interface;

  stock = *(GstPresetInterface *) g_type_default_interface_peek (GST_TYPE_PRESET);
  presets->get_preset_names = get_preset_names;
  presets->load_preset = load_preset;
}
