#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the obstacles of each frame, and reads its depth as a numpy array."""
import gi  # type: ignore[import]
import numpy

gi.require_versions({"Gst": "1.0", "GstObstacle": "1.0"})
from gi.repository import Gst, GstObstacle  # type: ignore[import]  # noqa: E402

Gst.init(None)
pipeline = Gst.parse_launch("obstacletestsrc scene=wall stereo=true num-buffers=7"
                            " ! video/x-raw,framerate=1/1 ! stereodisparity"
                            " ! appsink name=sink sync=false max-buffers=2")
sink = pipeline.get_by_name("sink")
pipeline.set_state(Gst.State.PLAYING)

while sample := sink.emit("pull-sample"):
    buffer = sample.get_buffer()
    detection = GstObstacle.Detection.find(buffer, "stereodisparity")
    for index in range(detection.get_n_obstacles()):
        _, obstacle = detection.get_obstacle(index)
        print(f"obstacle {obstacle.id} at {obstacle.range:.1f} m, {obstacle.bearing:.1f} degrees")

    disparity = GstObstacle.Disparity.from_buffer(buffer)
    width, height = disparity.get_size()
    floats = disparity.depth_to_bytes().get_data()
    depth = numpy.frombuffer(floats, numpy.float32).reshape(height, width)
    middle = depth[height * 2 // 5:height // 2, width * 2 // 5:width * 3 // 5]
    print(f"depth ahead {numpy.nanmedian(middle):.1f} m")

pipeline.set_state(Gst.State.NULL)
