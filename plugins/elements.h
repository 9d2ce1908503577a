/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each element's registration, for plugin.c to call. */

#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (epipolettc);
GST_ELEMENT_REGISTER_DECLARE (flowinvariant);
GST_ELEMENT_REGISTER_DECLARE (flowtemplate);
GST_ELEMENT_REGISTER_DECLARE (obstaclecamera);
GST_ELEMENT_REGISTER_DECLARE (obstacleembed);
GST_ELEMENT_REGISTER_DECLARE (obstacleextract);
GST_ELEMENT_REGISTER_DECLARE (obstaclefuse);
GST_ELEMENT_REGISTER_DECLARE (obstaclejsonenc);
GST_ELEMENT_REGISTER_DECLARE (obstaclemap);
GST_ELEMENT_REGISTER_DECLARE (obstaclemavlinkenc);
GST_ELEMENT_REGISTER_DECLARE (obstacleoverlay);
GST_ELEMENT_REGISTER_DECLARE (obstacletestsrc);
GST_ELEMENT_REGISTER_DECLARE (opticalflow);
GST_ELEMENT_REGISTER_DECLARE (reflexsteer);
GST_ELEMENT_REGISTER_DECLARE (stereodisparity);
GST_ELEMENT_REGISTER_DECLARE (warpobstacle);
