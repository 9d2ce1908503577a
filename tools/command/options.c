/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "options.h"

#include "problem.h"

#include "files/text.h"

#include <stdio.h>
#include <string.h>

#define SUMMARY \
  "Finds obstacles in the video of one camera or two, and steers round them.\n" \
  "An input is a file, a URI, a device such as /dev/video0, or numbered pictures\n" \
  "as a folder or a pattern such as left%04d.png."

#define DESCRIPTION \
  "Each property of the elements in the chain is an option too, for example:\n" \
  "  --fov=DEGREES  --camera-height=METRES  --camera-yaw=DEGREES  --mirrored\n" \
  "  --calibration=FILE  --calibration-right=FILE  --baseline=METRES\n" \
  "  --layout=side-by-side  --telemetry=FILE|ADDRESS  --ignore-region=X,Y,W,H\n" \
  "  --autopilot=ardupilot|px4  --send-steering  --system-id=N\n" \
  "See gst-obstacle(1)."

GParamSpec *
find_property (const char *factory_name, const char *name)
{
  g_autoptr (GstElement) element = gst_element_factory_make (factory_name, NULL);
  GParamSpec *pspec =
      element ? g_object_class_find_property (G_OBJECT_GET_CLASS (element), name) : NULL;

  if (element)
    gst_object_ref_sink (element);
  return pspec && pspec->flags & GST_PARAM_MUTABLE_PLAYING ? pspec : NULL;
}

const char *
find_owner (const char *name)
{
  static const char *const factories[] = { "obstaclecamera", "stereodisparity", "opticalflow",
    "flowtemplate", "flowinvariant", "warpobstacle", "epipolettc", "reflexsteer", "obstaclefuse",
    "obstacleoverlay", "obstacleembed", "obstaclemavlinkenc" };

  for (guint i = 0; i < G_N_ELEMENTS (factories); i++)
    if (find_property (factories[i], name))
      return factories[i];
  return NULL;
}

static Setting *
setting_new (const char *name, const char *value)
{
  return g_memdup2 (&(Setting){ g_strdup (name), g_strdup (value) }, sizeof (Setting));
}

static void
setting_free (gpointer data)
{
  Setting *self = data;

  g_free (self->name);
  g_free (self->value);
  g_free (self->complaint);
  g_free (self);
}

const char *
options_get (const Options *self, const char *name)
{
  for (guint i = self->settings->len; i-- > 0;)
    if (g_str_equal (((Setting *) self->settings->pdata[i])->name, name))
      return ((Setting *) self->settings->pdata[i])->value;
  return NULL;
}

void
options_set_default (Options *self, const char *name, const char *value)
{
  if (!options_get (self, name))
    g_ptr_array_add (self->settings, setting_new (name, value));
}

/* **word is --NAME=VALUE, NAME=VALUE, --NAME for a switch, or --NAME before its value. */
static gboolean
take_setting (Options *self, char ***word, GError **error)
{
  gboolean is_dashed = g_str_has_prefix (**word, "--");
  g_auto (GStrv) parts = g_strsplit (**word + (is_dashed ? 2 : 0), "=", 2);
  const char *owner = *parts ? find_owner (parts[0]) : NULL, *value;
  GParamSpec *pspec;

  if (!owner)
    return fail (error, "no %s %.*s; see --help",
        is_dashed || ***word == '-' ? "option" : "file or property", (int) strcspn (**word, "="),
        **word);
  pspec = find_property (owner, parts[0]);
  if (parts[1])
    value = parts[1];
  else if (G_IS_PARAM_SPEC_BOOLEAN (pspec))
    value = "true";
  else if (!(value = *++*word))
    return fail (error, "--%s needs a value", parts[0]);
  g_ptr_array_add (self->settings, setting_new (pspec->name, value));
  return TRUE;
}

static gboolean
take_words (Options *self, char **words, GError **error)
{
  gboolean may_be_option = TRUE;

  for (char **word = words; *word; word++) {
    if (may_be_option && g_str_equal (*word, "--"))
      may_be_option = FALSE;
    else if (!may_be_option ||
        (**word != '-' &&
            (!ob_text_matches (*word, "\\A[a-z][\\w-]*=") ||
                g_file_test (*word, G_FILE_TEST_EXISTS))))
      g_ptr_array_add (self->inputs, g_strdup (*word));
    else if (!take_setting (self, &word, error))
      return FALSE;
  }
  return TRUE;
}

/* The options that are checked or converted once all have been read. */
typedef struct {
  char *mavlink, *frames, *seed, *rate, *size;
  gboolean window, no_window;
} Raw;

static void
raw_clear (Raw *self)
{
  g_free (self->mavlink);
  g_free (self->frames);
  g_free (self->seed);
  g_free (self->rate);
  g_free (self->size);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Raw, raw_clear)

/* Leaves *number alone if `text` is NULL. */
static gboolean
read_whole (const char *text, int least, int *number)
{
  gint64 value = *number;

  if (text && !g_ascii_string_to_signed (text, 10, least, G_MAXINT - 1, &value, NULL))
    return FALSE;
  *number = (int) value;
  return TRUE;
}

static gboolean
read_numbers (Options *self, const Raw *raw, GError **error)
{
  g_auto (GStrv) sides = raw->size ? g_strsplit (raw->size, "x", 2) : NULL;

  if (!read_whole (raw->frames, 1, &self->frames))
    return fail (error, "--frames takes a positive number");
  if (!read_whole (raw->seed, 0, &self->seed))
    return fail (error, "--seed takes a number");
  if (raw->rate &&
      !(ob_text_to_number (raw->rate, &self->rate) && self->rate >= 0.01 && self->rate <= 1000))
    return fail (error, "--rate takes frames a second, from 0.01 to 1000");
  if (sides &&
      !(g_strv_length (sides) == 2 && read_whole (sides[0], 1, &self->width) &&
          read_whole (sides[1], 1, &self->height)))
    return fail (error, "--size takes a width and a height, such as 640x480");
  return TRUE;
}

static gboolean
choose_window (Options *self, const Raw *raw, GError **error)
{
  const char *x11 = g_getenv ("DISPLAY"), *wayland = g_getenv ("WAYLAND_DISPLAY");
  gboolean has_display = (x11 && *x11) || (wayland && *wayland);

  self->has_window = !raw->no_window &&
      (raw->window ||
          (has_display && !self->output && !self->record && !self->json && !raw->mavlink));
  return !self->has_window || has_display || self->prints_launch ||
      fail (error, "--window needs a display, and there is none; try --output=FILE");
}

static gboolean
check (const Options *self, GError **error)
{
  if (self->inputs->len > 2)
    return fail (error, "give at most two videos; see --help");
  if (!self->inputs->len && !self->is_demo)
    return fail (error, "give a video, or --demo for a simulated one; see --help");
  if (self->is_all_round && self->inputs->len)
    return fail (error, "--all-round takes no video");
  if (self->detector &&
      !g_strv_contains ((const char *const[]){ "flowtemplate", "flowinvariant", "warpobstacle",
                            "epipolettc", NULL },
          self->detector))
    return fail (error, "no one-camera detector %s; see --help", self->detector);
  /* Such slips would overwrite a video, or make a file of an option. */
  if (self->json &&
      ob_text_matches (
          self->json, "\\A(-.|\\z)|\\.(mp4|m4v|mov|mkv|webm|avi|ts|png|jpe?g|p[bgpn]m)\\z"))
    return fail (error, "--json takes the name of a file for the records, not \"%s\"", self->json);
  if (self->mavlink.place && !options_get (self, "autopilot"))
    return fail (error, "--mavlink needs --autopilot=ardupilot or --autopilot=px4");
  return TRUE;
}

/* Every value is taken as it was typed, whatever the locale. */
#define TEXT(name, field, meaning, placeholder) \
  { \
    name, 0, 0, G_OPTION_ARG_FILENAME, field, meaning, placeholder \
  }
#define SWITCH(name, field, meaning) \
  { \
    name, 0, 0, G_OPTION_ARG_NONE, field, meaning \
  }

gboolean
options_parse (Options *self, char **argv, GError **error)
{
  g_auto (Raw) raw = { 0 };
  const GOptionEntry entries[] = {
    TEXT ("output", &self->output, "Write the video with the overlay: .mp4, .mkv or .ts", "FILE"),
    TEXT ("record", &self->record, "Write it clean, with the results inside for a replay", "FILE"),
    TEXT ("json", &self->json, "Write a record for each frame; - is standard output", "FILE"),
    TEXT ("mavlink", &raw.mavlink, "Send to udp://HOST:PORT or serial://DEVICE:BAUD", "ADDRESS"),
    SWITCH ("window", &raw.window, "Show the overlay, also with another output"),
    SWITCH ("no-window", &raw.no_window, "Do not show it, even with no other output"),
    TEXT ("preset", &self->preset, "The vehicle: car, rover, indoor or drone", "NAME"),
    TEXT ("detector", &self->detector,
        "Only flowtemplate, flowinvariant, warpobstacle or epipolettc", "NAME"),
    SWITCH ("analyse", &self->analyses, "Pass over the results that a recording holds"),
    TEXT ("frames", &raw.frames, "Stop after this many frames", "N"),
    TEXT ("rate", &raw.rate, "Frames a second of numbered pictures, or of a device", "FPS"),
    TEXT ("size", &raw.size, "The picture size to ask a device for", "WxH"),
    SWITCH ("demo", &self->is_demo, "With no input, a simulated rover drives itself"),
    SWITCH ("all-round", &self->is_all_round, "Or a simulated car with a camera on every side"),
    TEXT ("seed", &raw.seed, "Lay out another simulated course", "N"),
    SWITCH (
        "print-launch", &self->prints_launch, "Print the gst-launch-1.0 line, and do not run it"),
    SWITCH ("quiet", &self->is_quiet, "Show no progress and no summary"),
    SWITCH ("version", &self->prints_version, "Print the version"),
    { NULL },
  };
  g_autoptr (GOptionContext) context = g_option_context_new ("INPUT [RIGHT]");
  g_auto (GStrv) words = g_strdupv (argv);

  *self = (Options){ g_ptr_array_new_with_free_func (g_free),
    g_ptr_array_new_with_free_func (setting_free), .seed = 2 };
  g_option_context_set_summary (context, SUMMARY);
  g_option_context_set_description (context, DESCRIPTION);
  g_option_context_set_ignore_unknown_options (context, TRUE);
  g_option_context_add_main_entries (context, entries, NULL);
  if (!g_option_context_parse_strv (context, &words, error))
    return FALSE;
  self->is_demo |= self->is_all_round;
  return self->prints_version ||
      (take_words (self, words + 1, error) && read_numbers (self, &raw, error) &&
          (!raw.mavlink || ob_address_parse (&self->mavlink, raw.mavlink, error)) &&
          choose_window (self, &raw, error) && check (self, error));
}

void
options_clear (Options *self)
{
  g_clear_pointer (&self->inputs, g_ptr_array_unref);
  g_clear_pointer (&self->settings, g_ptr_array_unref);
  g_free (self->output);
  g_free (self->record);
  g_free (self->json);
  g_free (self->preset);
  g_free (self->detector);
  ob_address_clear (&self->mavlink);
}
