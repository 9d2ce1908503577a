/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "settings.h"

#include "problem.h"

static char *
describe_values (GParamSpec *pspec)
{
  GString *text = g_string_new (NULL);

  if (G_IS_PARAM_SPEC_DOUBLE (pspec)) {
    g_string_printf (text, "a number from %g to %g", G_PARAM_SPEC_DOUBLE (pspec)->minimum,
        G_PARAM_SPEC_DOUBLE (pspec)->maximum);
  } else if (G_IS_PARAM_SPEC_INT (pspec)) {
    g_string_printf (text, "a whole number from %d to %d", G_PARAM_SPEC_INT (pspec)->minimum,
        G_PARAM_SPEC_INT (pspec)->maximum);
  } else if (G_IS_PARAM_SPEC_ENUM (pspec)) {
    for (const GEnumValue *value = G_PARAM_SPEC_ENUM (pspec)->enum_class->values; value->value_nick;
         value++)
      g_string_append_printf (text, "%s%s", text->len ? ", " : "one of ", value->value_nick);
  } else {
    g_string_assign (text, G_IS_PARAM_SPEC_BOOLEAN (pspec) ? "true or false" : "text in UTF-8");
  }
  return g_string_free (text, FALSE);
}

/* GObject would only print a warning, and go on with the old value. */
static gboolean
accepts (GParamSpec *pspec, Setting *setting)
{
  g_auto (GValue) value = G_VALUE_INIT;

  if (G_IS_PARAM_SPEC_STRING (pspec) ? g_utf8_validate (setting->value, -1, NULL)
                                     : *setting->value &&
              gst_value_deserialize (g_value_init (&value, pspec->value_type), setting->value) &&
              !g_param_value_validate (pspec, &value))
    return TRUE;
  if (!setting->complaint)
    setting->complaint = describe_values (pspec);
  return FALSE;
}

static gboolean
has_preset (const char *factory, const char *name)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_element_factory_make (factory, NULL));
  g_auto (GStrv) names =
      GST_IS_PRESET (element) ? gst_preset_get_preset_names (GST_PRESET (element)) : NULL;

  return names && g_strv_contains ((const char *const *) names, name);
}

void
settings_add_element (Options *options, const char *factory, Line *line)
{
  /* The steering has to act on a shorter range than the detectors look to. */
  gboolean keeps_range = g_str_equal (factory, "reflexsteer");

  line_add (line, "%s", factory);
  if (options->preset && has_preset (factory, options->preset)) {
    line_set (line, "@preset", options->preset);
    options->is_preset_used = TRUE;
  }
  for (guint i = 0; i < options->settings->len; i++) {
    Setting *setting = options->settings->pdata[i];
    GParamSpec *pspec = find_property (factory, setting->name);

    if (pspec && !(keeps_range && g_str_equal (setting->name, "max-range")) &&
        accepts (pspec, setting)) {
      line_set (line, setting->name, setting->value);
      setting->is_used = TRUE;
    }
  }
}

static const char *
advise (const char *owner, const char *advice)
{
  if (g_str_equal (owner, "obstaclemavlinkenc"))
    return "it needs --mavlink";
  if (g_str_equal (owner, "obstacleembed"))
    return "it needs --record";
  if (g_str_equal (owner, "obstacleoverlay"))
    return "it needs --output or a window";
  if (advice)
    return advice;
  return g_str_equal (owner, "stereodisparity") ? "give a second video, or --layout=side-by-side"
                                                : "--print-launch shows the chain";
}

gboolean
settings_check (const Options *options, const char *advice, GError **error)
{
  for (guint i = 0; i < options->settings->len; i++) {
    const Setting *setting = options->settings->pdata[i];

    if (setting->is_used)
      continue;
    if (setting->complaint)
      return fail (
          error, "%s takes %s, not \"%s\"", setting->name, setting->complaint, setting->value);
    return fail (error, "%s is for %s, which is not in use; %s", setting->name,
        find_owner (setting->name), advise (find_owner (setting->name), advice));
  }
  if (!options->preset || options->is_preset_used)
    return TRUE;
  return advice
      ? fail (error, "--preset has no effect; %s", advice)
      : fail (error, "no preset %s; there are car, rover, indoor and drone", options->preset);
}
