/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "elements.h"
#include "support/log.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = FALSE;

  registered |= GST_ELEMENT_REGISTER (epipolettc, plugin);
  registered |= GST_ELEMENT_REGISTER (flowinvariant, plugin);
  registered |= GST_ELEMENT_REGISTER (flowtemplate, plugin);
  registered |= GST_ELEMENT_REGISTER (obstaclecamera, plugin);
  registered |= GST_ELEMENT_REGISTER (obstacleembed, plugin);
  registered |= GST_ELEMENT_REGISTER (obstacleextract, plugin);
  registered |= GST_ELEMENT_REGISTER (obstaclefuse, plugin);
  registered |= GST_ELEMENT_REGISTER (obstaclejsonenc, plugin);
  registered |= GST_ELEMENT_REGISTER (obstaclemap, plugin);
  registered |= GST_ELEMENT_REGISTER (obstaclemavlinkenc, plugin);
  registered |= GST_ELEMENT_REGISTER (obstacleoverlay, plugin);
  registered |= GST_ELEMENT_REGISTER (obstacletestsrc, plugin);
  registered |= GST_ELEMENT_REGISTER (opticalflow, plugin);
  registered |= GST_ELEMENT_REGISTER (reflexsteer, plugin);
  registered |= GST_ELEMENT_REGISTER (stereodisparity, plugin);
  registered |= GST_ELEMENT_REGISTER (warpobstacle, plugin);
  gst_obstacle_log_register (plugin);
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, obstacle,
    "Obstacle detection and avoidance from ordinary cameras", plugin_init, VERSION, "LGPL", PACKAGE,
    PACKAGE)
