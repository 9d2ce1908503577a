#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Attaches a box as a neural detector would, and prints what obstaclefuse makes of it."""
import math

import gi  # type: ignore[import]
import numpy

gi.require_versions({"Gst": "1.0", "GstObstacle": "1.0"})
from gi.repository import Gst, GstObstacle  # type: ignore[import]  # noqa: E402

NETWORK_SIZE = 300


def infer(buffer: Gst.Buffer) -> GstObstacle.Info:
    """Stands in for the inference: the wall in the middle of the network's own picture."""
    box = GstObstacle.Info()
    box.x, box.y, box.width, box.height, box.confidence = 110, 124, 80, 24, 0.9
    return box


def detect(pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
    builder = GstObstacle.Builder.new("network", NETWORK_SIZE, NETWORK_SIZE, GstObstacle.Status.OK)
    builder.add_labelled_obstacle(infer(info.get_buffer()), "wall")
    builder.attach_in_probe(pad, info)
    return Gst.PadProbeReturn.OK


Gst.init(None)
pipeline = Gst.parse_launch("obstacletestsrc scene=wall stereo=true num-buffers=20"
                            " ! video/x-raw,framerate=5/1 ! stereodisparity name=detector"
                            " ! obstaclefuse ! appsink name=sink sync=false max-buffers=2")
pipeline.get_by_name("detector").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, detect)
sink = pipeline.get_by_name("sink")
pipeline.set_state(Gst.State.PLAYING)

while sample := sink.emit("pull-sample"):
    world = GstObstacle.Detection.find(sample.get_buffer(), "obstaclefuse")
    for index in range(world.get_n_obstacles()):
        _, thing = world.get_obstacle(index)
        if thing.label and not math.isnan(thing.ttc):
            print(f"{thing.label} {thing.id} at {thing.range:.1f} m,"
                  f" closing at {thing.closing_speed:.1f} m/s, in {thing.ttc:.1f} s")

    scan = numpy.frombuffer(world.scan_to_bytes().get_data(), numpy.float32).reshape(360, 2)
    labels = numpy.frombuffer(world.labels_to_bytes().get_data(), numpy.uint8)
    print(f"free for {scan[0, 1]:.1f} m ahead,"
          f" {100 * numpy.mean(labels == GstObstacle.Label.GROUND):.0f}% of the picture is ground")

pipeline.set_state(Gst.State.NULL)
