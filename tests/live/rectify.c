/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rectifies pairs of raw grey pictures in place: PROGRAM CALIBRATION WIDTH HEIGHT PICTURES */

#include "camera/rectifier.h"
#include "camera/rig.h"

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *in = NULL;
  g_autofree char *out = NULL;
  ObWarnings warnings = { 0 };
  ObFrame frame = { .pixel_aspect = 1, .warnings = &warnings };
  ObRectifier rectifiers[2] = { 0 };
  gsize size, area;
  ObRig *rig;

  if (argc != 5)
    g_error ("Usage: %s CALIBRATION WIDTH HEIGHT PICTURES", argv[0]);
  rig = ob_rig_new (&(ObRigSettings){ .calibration = argv[1] }, 2, &error);
  if (!rig || !g_file_get_contents (argv[4], &in, &size, &error))
    g_error ("%s", error->message);
  frame.width = (int) g_ascii_strtoll (argv[2], NULL, 10);
  frame.height = (int) g_ascii_strtoll (argv[3], NULL, 10);
  frame.workers = ob_workers_new (1);
  area = (gsize) frame.width * frame.height;
  out = g_malloc0 (size);
  for (gsize i = 0; (i + 1) * area <= size; i++) {
    ObPixels from = { { (guint8 *) in + i * area }, frame.width, frame.height, 1, frame.width },
             to = from;

    to.channels[0] = (guint8 *) out + i * area;
    ob_rectifier_run (&rectifiers[i % 2], frame.workers,
        ob_rig_get_rectification (rig, &frame, (int) (i % 2)), frame.width, frame.height, &from,
        &to);
  }
  ob_rectifier_clear (&rectifiers[0]);
  ob_rectifier_clear (&rectifiers[1]);
  ob_workers_free (frame.workers);
  ob_warnings_clear (&warnings);
  ob_rig_free (rig);
  return !g_file_set_contents (argv[4], out, (gssize) size, NULL);
}
