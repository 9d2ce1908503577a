/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* gst-obstacle: from a video to its obstacles, as an overlay, records, a recording or MAVLink. */

#define _GNU_SOURCE

#include "player.h"
#include "problem.h"

#include <dlfcn.h>
#include <gst/obstacle/obstacle.h>
#include <locale.h>
#include <signal.h>

enum {
  EXIT_BROKEN_OFF = 1, /* the outputs hold what came before */
  EXIT_REFUSED = 2,    /* they were not touched */
};

/* Under a prefix that GStreamer does not search, the plugin still lies beside the library. */
static gboolean
find_plugin (GError **error)
{
  g_autoptr (GstPlugin) plugin = gst_plugin_load_by_name ("obstacle");
  Dl_info library;

  if (!plugin && dladdr ((void *) gst_obstacle_detection_get_type, &library)) {
    g_autofree char *folder = g_path_get_dirname (library.dli_fname);
    g_autofree char *path = g_build_filename (folder, "gstreamer-1.0", "libgstobstacle.so", NULL);

    plugin = gst_plugin_load_file (path, NULL);
  }
  return plugin || fail (error, "GStreamer cannot find the obstacle plugin; set GST_PLUGIN_PATH");
}

/* All that is read: the videos, and whatever a property may name. */
static GPtrArray *
list_inputs (const Chain *chain)
{
  GPtrArray *paths = g_ptr_array_new ();

  for (guint i = 0; i < chain->options->inputs->len; i++)
    g_ptr_array_add (paths, chain->inputs[i].name);
  for (guint i = 0; i < chain->options->settings->len; i++)
    g_ptr_array_add (paths, ((Setting *) chain->options->settings->pdata[i])->value);
  return paths;
}

static int
run (Chain *chain, GstElement *pipeline, GError **error)
{
  g_autoptr (Summary) summary = summary_new ();
  const Outputs *outputs = &chain->outputs;
  gboolean is_whole;
  FILE *out;

  if (!outputs_open (&chain->outputs, pipeline, error))
    return EXIT_REFUSED;
  is_whole = player_run (chain, pipeline, summary, error);
  if (!outputs->has_begun)
    return EXIT_REFUSED;
  out = outputs->takes_stdout ? stderr : stdout;
  if (!chain->options->is_quiet) {
    summary_print (summary, out);
    for (int i = 0; is_whole && i < outputs->count; i++)
      if (outputs->each[i].is_regular)
        fprintf (out, "Wrote %s\n", outputs->each[i].path);
    fflush (out);
  }
  return is_whole ? EXIT_SUCCESS : EXIT_BROKEN_OFF;
}

static int
obey (char **argv, GError **error)
{
  g_auto (Options) options = { 0 };
  g_auto (Chain) chain = { 0 };
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GPtrArray) inputs = NULL;
  g_autofree char *command = NULL;

  if (!gst_init_check (NULL, NULL, error) || !find_plugin (error) ||
      !options_parse (&options, argv, error))
    return EXIT_REFUSED;
  if (options.prints_version) {
    puts ("gst-obstacle " VERSION);
    return EXIT_SUCCESS;
  }
  if (!chain_plan (&chain, &options, error) || !(pipeline = line_build (chain.line, error)))
    return EXIT_REFUSED;
  if (!outputs_spare_inputs (&chain.outputs, inputs = list_inputs (&chain), error))
    return EXIT_REFUSED;
  if (!options.prints_launch)
    return run (&chain, pipeline, error);
  puts (command = line_to_command (chain.line));
  return EXIT_SUCCESS;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  int status;

  /* Numbers are read and written with a point everywhere. */
  setlocale (LC_CTYPE, "");
  signal (SIGPIPE, SIG_IGN);
  g_set_prgname ("gst-obstacle");
  status = obey (argv, &error);
  if (error)
    say ("%s", error->message);
  return status;
}
