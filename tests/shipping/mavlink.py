#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""MAVLink in both directions against node-mavlink, which checks each checksum too."""
import json
import math
import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any, Callable

from shipping import BUILD, TIMEOUT, InFolder, free_port, launch, run

MODULES = BUILD / "mavlink-decoder/node_modules"
AUTOPILOT = Path(__file__).with_name("autopilot.js")
UNKNOWN = 65535
SKIPPED = 77

# 18 s into the slalom, two cones stand 6 m ahead and 18 and 28 degrees to the left.
CONES = ("obstacletestsrc scene=cones stereo=true num-buffers=2 ! video/x-raw,framerate=1/18"
         " ! stereodisparity {} ! obstaclemavlinkenc max-range=8")


def decode(pipeline: str) -> Any:
    launch(pipeline + " ! filesink location=stream.bin")
    return json.loads(run("node", AUTOPILOT, "decode", "stream.bin"))


def start(*command: str | Path) -> "subprocess.Popen[str]":
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def receive(send: Callable[[int], object]) -> Any:
    """The messages that arrive at a port of loopback."""
    with start("node", AUTOPILOT, "listen") as autopilot:
        assert autopilot.stdout
        send(int(autopilot.stdout.readline()))
        return json.loads(autopilot.communicate(timeout=TIMEOUT)[0])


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

    def test_each_autopilot_has_the_cones_in_their_place(self) -> None:
        for autopilot, offset in ("ardupilot", -20), ("px4", 0):
            message = decode(f"{CONES.format('')} autopilot={autopilot}")[-1]
            self.assertEqual(message["angleOffset"], offset)
            distance, angle = min((far, angle) for angle, far in obstacles(message).items())
            self.assertAlmostEqual(distance, 6.1, delta=0.5)
            self.assertAlmostEqual(angle % 360, 360 - 23, delta=13)

    def test_a_blind_camera_gives_ardupilot_only_heartbeats(self) -> None:
        messages = decode("videotestsrc pattern=black num-buffers=4 ! video/x-raw,framerate=2/1 !"
                          " stereodisparity layout=side-by-side"
                          " ! obstaclemavlinkenc autopilot=ardupilot")
        self.assertEqual([message["header"]["msgid"] for message in messages], [0, 0])

    def test_an_empty_room_is_clear_as_far_as_the_preset_looks(self) -> None:
        for rest, most in (("obstaclemavlinkenc", 600), ("obstaclemavlinkenc @preset=indoor", 300),
                           ("obstaclefuse ! obstaclemavlinkenc autopilot=px4", 600)):
            message = decode("obstacletestsrc scene=empty stereo=true camera-height=0.2"
                             " baseline=0.06 num-buffers=1 ! stereodisparity @preset=indoor ! "
                             + rest)[-1]
            self.assertEqual(message["maxDistance"], most)
            self.assertEqual({message["distances"][i] for i in range(-4, 5)}, {most + 1})

    def test_the_steering_arrives_and_ends_with_a_halt(self) -> None:
        messages = receive(lambda port: launch(
            "obstacletestsrc scene=empty stereo=true num-buffers=9"
            " ! video/x-raw,width=640,height=240 ! stereodisparity"
            " ! reflexsteer max-range=10 goal-angle=10 wheelbase=2 ! tee name=t"
            " t. ! queue ! obstaclejsonenc ! filesink location=steered.json t. ! queue"
            " ! obstaclemavlinkenc autopilot=ardupilot system-id=7 max-rate=10 send-steering=true"
            f" ! udpsink host=127.0.0.1 port={port}"))
        self.assertEqual([message["header"]["msgid"] for message in messages],
                         [0, 330, 84, 330, 84, 330, 84, 84])
        command, halt = messages[-2:]
        speed = json.loads(Path("steered.json").read_text().splitlines()[6])["steering"]["speed"]
        self.assertEqual([command[key] for key in ("coordinateFrame", "typeMask", "targetSystem",
                                                   "timeBootMs", "vy", "vz")],
                         [8, 0x05c7, 7, 200, 0, 0])
        self.assertAlmostEqual(command["vx"], speed, delta=0.001)
        self.assertAlmostEqual(command["yawRate"], -speed * math.sin(math.radians(10)) / 2, 3)
        self.assertEqual([speed > 1, halt["vx"], halt["yawRate"]], [True, 0, 0])

    def test_steering_needs_reflexsteer(self) -> None:
        with self.assertRaisesRegex(AssertionError, "Put reflexsteer upstream"):
            decode(CONES.format("") + " send-steering=true")

    def test_telemetry_is_live_and_expires(self) -> None:
        """The camera is mounted 4 degrees down, on a copter that lowers its nose."""
        port = free_port()
        autopilot = self.enterContext(start("node", AUTOPILOT, "send", str(port)))
        camera = self.enterContext(start("timeout", "60", "gst-launch-1.0", "-q", *(
            "obstacletestsrc scene=empty is-live=true"
            " ! video/x-raw,width=160,height=120,framerate=20/1"
            f" ! obstaclecamera telemetry=udp://127.0.0.1:{port} camera-pitch=4"
            " ! epipolettc ! obstaclejsonenc ! fdsink").split()))
        self.addCleanup(camera.terminate)

        def expect(line: list[Any], holds: Callable[[Any, Any], object]) -> None:
            assert autopilot.stdin and camera.stdout
            print(json.dumps(line), file=autopilot.stdin, flush=True)
            self.assertTrue(any(holds(record["motion"], record.get("ground", {}))
                                for record in map(json.loads, camera.stdout)), line)

        for framing, degrees in ("v1", 1), ("v2", 2), ("signed", 3):
            dip = math.radians(4 * degrees)
            expect([framing, ["Heartbeat", {"type": 2}], ["SysStatus", {"load": 253}],
                    ["Attitude", {"pitch": -dip, "yawspeed": dip / 4 / math.cos(dip)}],
                    ["GlobalPositionInt", {"vy": 300 + degrees, "hdg": 9000}]],
                   lambda motion, ground: abs(ground.get("pitch", 0) - 4 - 4 * degrees) < 1.5 and
                   (motion["speed"], motion["yaw_rate"]) == ((300 + degrees) / 100, -degrees))
        expect(["v2", ["VfrHud", {"groundspeed": 3.25}]],
               lambda motion, _: motion["speed"] == 3.25 and abs(motion["yaw_rate"]) < 1)
        expect(["v2"], lambda motion, _: motion["speed"] != 3.25)


if not shutil.which("node") or not (MODULES / "node-mavlink").is_dir():
    print(f"There is no MAVLink decoder; install it with scripts/mavlink-decoder {BUILD}")
    sys.exit(SKIPPED)
os.environ["NODE_PATH"] = str(MODULES)
unittest.main()
