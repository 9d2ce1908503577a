#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Guides the simulated rover to a waypoint, with bus messages alone.

On a real vehicle the position comes from its odometry, and the commands go to its motors.
The simulated rover also leans towards the middle of its lane, and goal-angle adds to that.
"""
import math
import sys

import gi  # type: ignore[import]

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # type: ignore[import]  # noqa: E402

GOAL_X, GOAL_Y = 26, -3  # metres ahead and to the left, behind a pair of cones
PATIENCE = 10 * Gst.SECOND  # a real vehicle should halt after a few frame times of silence

Gst.init(None)
pipeline = Gst.parse_launch(
    "obstacletestsrc name=rover scene=cones stereo=true driven=true camera-pitch=10"
    " post-messages=true num-buffers=300 ! video/x-raw,width=960,height=270,framerate=10/1"
    " ! stereodisparity @preset=rover"
    " ! reflexsteer name=steer @preset=rover post-messages=true ! fakesink")
pipeline.set_state(Gst.State.PLAYING)
wanted = Gst.MessageType.ELEMENT | Gst.MessageType.EOS | Gst.MessageType.ERROR
arrived = False

while not arrived:
    message = pipeline.get_bus().timed_pop_filtered(PATIENCE, wanted)
    if not message or message.type != Gst.MessageType.ELEMENT:
        break
    record = message.get_structure()
    if record.has_name("obstacle"):
        command = record.get_value("steering")
        if command.get_value("halt"):
            print("halt:", command.get_value("reason"))
        else:
            print(f"steer {command.get_value('angle'):.1f} degrees"
                  f" at {command.get_value('speed'):.1f} m/s")
    elif record.has_name("obstacle-vehicle"):
        ahead, left = GOAL_X - record.get_value("x"), GOAL_Y - record.get_value("y")
        bearing = math.degrees(math.atan2(left, ahead)) - record.get_value("heading")
        pipeline.get_by_name("steer").set_property("goal-angle", math.remainder(bearing, 360))
        arrived = math.hypot(ahead, left) < 2

collisions = pipeline.get_by_name("rover").get_property("collisions")
pipeline.set_state(Gst.State.NULL)
print("arrived" if arrived else "stopped", f"with {collisions} collisions")
sys.exit(not arrived)
