#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads what obstaclemavlinkenc writes with node-mavlink, which checks each checksum too."""
import json
import os
import shutil
import sys
import unittest
from pathlib import Path
from typing import Any

from shipping import BUILD, InFolder, launch, run

MODULES = BUILD / "mavlink-decoder/node_modules"
UNKNOWN = 65535
SKIPPED = 77

# 18 s into the slalom, two cones stand 6 m ahead and 18 and 28 degrees to the left.
CONES = ("obstacletestsrc scene=cones stereo=true num-buffers=2 ! video/x-raw,framerate=1/18"
         " ! stereodisparity {} ! obstaclemavlinkenc max-range=8")


def decode(pipeline: str) -> Any:
    launch(pipeline + " ! filesink location=stream.bin")
    return json.loads(run("node", Path(__file__).with_name("decode-mavlink.js"), "stream.bin"))


def obstacles(message: dict[str, Any]) -> dict[float, float]:
    """Metres by degrees clockwise from straight ahead."""
    return {message["angleOffset"] + sector * message["incrementF"]: distance / 100
            for sector, distance in enumerate(message["distances"])
            if distance <= message["maxDistance"]}


class Mavlink(InFolder):
    def assert_cones(self, message: dict[str, Any], facing: int, distance: float) -> None:
        found = obstacles(message)
        self.assertTrue(found)
        for angle in found:
            self.assertAlmostEqual((angle - facing) % 360, 360 - 23, delta=13)
        self.assertAlmostEqual(min(found.values()), distance, delta=0.5)
        self.assertEqual(message["distances"][(facing + 10) // 5], message["maxDistance"] + 1)
        self.assertEqual({message["distances"][(facing + angle) % 360 // 5]
                          for angle in range(45, 320, 5)}, {UNKNOWN})

    def test_an_obstacle_on_the_left(self) -> None:
        message = decode(CONES.format(""))[-1]
        self.assertEqual((message["frame"], message["increment"]), (12, 5))
        self.assertEqual((message["minDistance"], message["maxDistance"]), (20, 800))
        self.assertEqual(message["timeUsec"], 18_000_000)
        self.assert_cones(message, 0, 6.1)

    def test_a_rear_camera(self) -> None:
        self.assert_cones(decode(CONES.format("camera-yaw=180"))[-1], 180, 6.1)

    def test_a_rear_camera_behind_the_origin(self) -> None:
        self.assert_cones(decode(CONES.format("camera-yaw=180 camera-x=-1"))[-1], 180, 7.1)

    def test_two_cameras_fill_one_message(self) -> None:
        front, back = (CONES.format(f"camera-yaw={yaw}").rsplit(" ! ", 1)[0] for yaw in (0, 180))
        message = decode(f"obstaclefuse name=f {front} ! f.sink {back} ! f.sink_0"
                         " f. ! obstaclemavlinkenc max-range=8")[-1]
        self.assertEqual({round(angle / 180) for angle in obstacles(message)}, {1, 2})
        self.assertEqual([message["distances"][angle // 5] for angle in (10, 90, 190, 270)],
                         [801, UNKNOWN, 801, UNKNOWN])

    def test_a_heartbeat_each_second_and_nothing_clear_when_blind(self) -> None:
        messages = decode("videotestsrc pattern=black num-buffers=4 ! video/x-raw,framerate=2/1"
                          " ! stereodisparity layout=side-by-side ! obstaclemavlinkenc system-id=7")
        self.assertEqual([message["header"]["msgid"] for message in messages], [0, 330, 330] * 2)
        self.assertEqual([[message["header"][key] for key in ("seq", "sysid", "compid")]
                          for message in messages], [[i, 7, 196] for i in range(6)])
        self.assertEqual((messages[0]["type"], messages[0]["systemStatus"]), (18, 5))
        self.assertEqual(messages[-1]["distances"], [UNKNOWN] * 72)


if not shutil.which("node") or not (MODULES / "node-mavlink").is_dir():
    print(f"There is no MAVLink decoder; install it with scripts/mavlink-decoder {BUILD}")
    sys.exit(SKIPPED)
os.environ["NODE_PATH"] = str(MODULES)
unittest.main()
