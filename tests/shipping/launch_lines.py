#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the lines of docs/pipelines.md, and those for two webcams in docs/cameras.md.

Only cameras with their baseline, windows and port numbers are replaced.
"""
import json
import os
import pty
import re
import socket
import subprocess
import time
import unittest
from pathlib import Path
from typing import Any

from shipping import (ROOT, TIMEOUT, InFolder, count_frames, free_port, has_read_all, launch, run,
                      serve_rtsp, wait_for)

PAGE = "".join(re.findall(pattern, (ROOT / "docs" / name).read_text(encoding="utf-8"), re.S)[0]
               for name, pattern in (("pipelines.md", ".+"),
                                     ("cameras.md", r"\n## Two cameras\n.*?\n(?=## )")))
LINES: dict[str, str] = {
    re.sub(r"\W", "_", title.lower()): line.replace("\\\n", " ").strip()
    for title, line in re.findall(
        r"^##+ (?:\d\. )?([^\n]+)\n(?:(?!^##).)*?```sh\n(gst-launch.*?)```", PAGE, re.M | re.S)}
FRAMES = 12
SEI_UUID = bytes.fromhex("113f3f3ee2f64c5bb966902aba7ee0b2")
FOCAL_LENGTH = 457.0
BASELINE = 0.3


def write_calibration(name: str, shift: float) -> None:
    f = FOCAL_LENGTH
    Path(name).write_text(f"""image_width: 640
image_height: 480
camera_matrix: {{rows: 3, cols: 3, data: [{f}, 0, 319.5, 0, {f}, 239.5, 0, 0, 1]}}
distortion_model: plumb_bob
distortion_coefficients: {{rows: 1, cols: 5, data: [0, 0, 0, 0, 0]}}
rectification_matrix: {{rows: 3, cols: 3, data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}}
projection_matrix:
  {{rows: 3, cols: 4, data: [{f}, 0, 319.5, {shift}, 0, {f}, 239.5, 0, 0, 0, 1, 0]}}
""")


def stand_in(name: str, *recordings: str, paced: bool = False) -> str:
    """A line with recordings for its cameras, and with JSON in a file for its window."""
    line = LINES[name]
    for recording in recordings:
        line, count = re.subn(r"v4l2src device=\S+", f"filesrc location={recording}.mkv"
                              f" ! matroskademux ! identity sync={paced}", line, count=1)
        assert count == 1
    assert "v4l2src" not in line
    return line.replace("autovideosink", f"identity eos-after={FRAMES + 1} ! obstaclejsonenc"
                        f" ! filesink location={name}.json")


def with_port(line: str, written: int, port: int) -> str:
    assert "127.0.0.1" in line and line.count(str(written)) == 1
    return line.replace(str(written), str(port))


def shell(line: str) -> str:
    return run("bash", "-o", "pipefail", "-c", line if "|" in line else "exec " + line)


class LaunchLines(InFolder):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        mjpeg = "jpegenc quality=95 ! matroskamux ! filesink location="
        launch(f"obstacletestsrc stereo=true num-buffers={FRAMES}"
               " ! video/x-raw,format=I420,framerate=10/1 ! tee name=both"
               f" both. ! queue ! {mjpeg}packed.mkv"
               f" both. ! queue ! videocrop left=640 ! {mjpeg}right.mkv"
               " both. ! queue ! videocrop right=640 ! capssetter replace=true"
               " caps=video/x-raw,format=I420,width=640,height=480,framerate=10/1 ! tee name=left"
               f" left. ! queue ! {mjpeg}left.mkv"
               " left. ! queue ! x264enc tune=zerolatency speed-preset=veryfast pass=quant"
               " quantizer=18 ! mp4mux ! filesink location=drive.mp4")
        write_calibration("left.yaml", 0)
        write_calibration("right.yaml", -FOCAL_LENGTH * BASELINE)

    def assert_finds_the_parked_car(self, record: dict[str, Any], detector: str) -> None:
        """By the last frames, its rear is about 8 m ahead and 3 m to the right."""
        detection = record["detectors"][detector]
        self.assertEqual(detection["status"], "ok")
        self.assertTrue(any(-30 < found["bearing"] < -10 and 6 < found["range"] < 12
                            for found in detection["obstacles"]), detection["obstacles"])

    def watch(self, name: str, line: str, detector: str) -> Any:
        shell(line)
        record = json.loads(Path(f"{name}.json").read_text().splitlines()[-1])
        self.assert_finds_the_parked_car(record, detector)
        return record

    def test_every_line_is_tested(self) -> None:
        self.assertEqual(PAGE.count("gst-launch-1.0"), len(LINES))
        self.assertEqual([name for name in LINES if not hasattr(self, f"test_{name}")],
                         ["ground_station"], "the robot's test runs that one")

    def test_usb_camera(self) -> None:
        record = self.watch("usb_camera", stand_in("usb_camera", "left"), "flowtemplate")
        self.assertAlmostEqual(record["motion"]["speed"], 3, delta=0.5)

    def test_using_every_core(self) -> None:
        name = "using_every_core"
        record = self.watch(name, stand_in(name, "left"), "flowtemplate")
        self.assertIn("epipolettc", record["detectors"])

    def test_side_by_side_camera(self) -> None:
        name = "side_by_side_camera"
        record = self.watch(name, stand_in(name, "packed"), "stereodisparity")
        self.assertTrue(record["camera"]["calibrated"])

    def assert_measures_the_height(self, name: str) -> None:
        line = re.sub(r"baseline=\S+", f"baseline={BASELINE}", stand_in(name, "left", "right"))
        record = self.watch(name, line, "stereodisparity")
        self.assertAlmostEqual(record["ground"]["height"], 1.3, delta=0.1)

    def test_two_cameras(self) -> None:
        self.assert_measures_the_height("two_cameras")

    def test_without_a_chessboard(self) -> None:
        self.assert_measures_the_height("without_a_chessboard")

    def test_calibrate_them(self) -> None:
        self.assert_measures_the_height("calibrate_them")

    def test_on_a_drone(self) -> None:
        """At the start, the parked car lies under the drone's level."""
        shell(stand_in("on_a_drone"))
        record = json.loads(Path("on_a_drone.json").read_text().splitlines()[-1])
        self.assertFalse(record["steering"]["halt"])
        self.assertAlmostEqual(record["ground"]["height"], 3.3, delta=0.2)
        self.assertFalse([found for found in record["detectors"]["stereodisparity"]["obstacles"]
                          if -20 < found["bearing"] < -10 and found["range"] < 13])

    def test_rtsp(self) -> None:
        port = serve_rtsp(self, "filesrc location=drive.mp4 ! qtdemux ! rtph264pay name=pay0")
        line = with_port(stand_in("rtsp"), 8554, port)
        self.assertIn("utc", self.watch("rtsp", line, "flowtemplate"))

    def test_recording_to_annotated_mp4(self) -> None:
        shell(stand_in("recording_to_annotated_mp4"))
        self.assertEqual(count_frames("annotated.mp4"), FRAMES)

    def test_blind_spot_alarm(self) -> None:
        launch("obstacletestsrc scene=overtaking num-buffers=75"
               " ! video/x-raw,format=I420,framerate=15/1"
               " ! jpegenc quality=95 ! matroskamux ! filesink location=rear.mkv")
        alarms = shell(stand_in("blind_spot_alarm", "rear")).splitlines()
        self.assertEqual(set(alarms), {'"name":"left","alarm":true'})

    def test_front_and_rear_cameras(self) -> None:
        launch(f"obstacletestsrc camera-yaw=180 camera-x=-2 num-buffers={FRAMES}"
               " ! video/x-raw,format=I420,framerate=10/1"
               " ! jpegenc quality=95 ! matroskamux ! filesink location=back.mkv")
        name = "front_and_rear_cameras"
        record = self.watch(name, stand_in(name, "left", "back"), "obstaclefuse")
        scan = record["detectors"]["obstaclefuse"]["scan"]
        seen = {(scan["angle_min"] + i) % 360: far for i, far in enumerate(scan["seen"])}
        self.assertEqual([seen.get(bearing, 0) > 5 for bearing in (0, 90, 180)],
                         [True, False, True])

    def test_json_over_tcp(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as spare:
            address = spare.getsockname()
        line = with_port(stand_in("json_over_tcp", "packed", paced=True), 5000, address[1])
        sender = subprocess.Popen(["bash", "-c", "exec " + line], stdout=subprocess.DEVNULL)
        self.addCleanup(sender.kill)
        end = time.monotonic() + TIMEOUT
        with socket.socket() as client:
            while client.connect_ex(address) != 0:
                self.assertTrue(sender.poll() is None and time.monotonic() < end)
                time.sleep(0.02)
            client.settimeout(TIMEOUT)
            with client.makefile() as lines:
                records = [json.loads(text) for text in lines]
        self.assertEqual(sender.wait(TIMEOUT), 0)
        self.assert_finds_the_parked_car(records[-1], "stereodisparity")

    def test_mavlink_over_udp(self) -> None:
        with socket.socket(type=socket.SOCK_DGRAM) as autopilot:
            autopilot.bind(("127.0.0.1", 0))
            autopilot.settimeout(5)
            port = autopilot.getsockname()[1]
            shell(with_port(stand_in("mavlink_over_udp", "packed"), 14580, port))
            datagrams = [autopilot.recv(1500) for _ in range(FRAMES)]
        # Each ends in a MAVLink 2 frame of message 330; mavlink.py reads what is in them.
        self.assertEqual({(data[-179], data[-172:-169]) for data in datagrams},
                         {(0xfd, (330).to_bytes(3, "little"))})

    def test_mavlink_over_a_serial_link(self) -> None:
        """A heartbeat, and then for each frame its obstacles and its steering."""
        ours, theirs = pty.openpty()
        line = stand_in("mavlink_over_a_serial_link", "packed")
        shell(line.replace("/dev/ttyACM0", os.ttyname(theirs)))
        sent, kinds = os.read(ours, 4096), []
        while sent:
            kinds.append(int.from_bytes(sent[7:10], "little"))
            sent = sent[12 + sent[1]:]
        self.assertEqual(kinds[:21], [0] + [330, 84] * 10)

    def test_a_log_that_survives_a_power_cut(self) -> None:
        """The camera gives six frames and then hangs, and the process is killed."""
        line = stand_in("a_log_that_survives_a_power_cut", "left").replace(
            "identity sync=False", "identity sync=true ! queue ! identity eos-after=7 ! c.")
        line = line.replace("! c. !", "! c. udpsrc address=127.0.0.1 port=0 ! c. concat name=c !")
        with subprocess.Popen(["bash", "-c", "exec " + line], stdout=subprocess.DEVNULL) as robot:
            try:
                wait_for(lambda: any(log.read_bytes().count(SEI_UUID) == 6
                                     for log in Path().glob("log-*.mkv")) and any(
                    log.read_text().count("\n") == 6 for log in Path().glob("log-*.jsonl")))
            finally:
                robot.kill()
        next(Path().glob("log-*.mkv")).rename("log.mkv")
        shell(stand_in("replay"))
        replayed = Path("replay.json").read_text().splitlines()
        self.assertGreaterEqual(len(replayed), 5)
        self.assertEqual(replayed,
                         next(Path().glob("log-*.jsonl")).read_text().splitlines()[:len(replayed)])

    def test_replay(self) -> None:
        run("gst-obstacle", "left.mkv", "--record=log.mkv")
        self.watch("replay", stand_in("replay"), "flowtemplate")

    def test_stream_from_a_robot(self) -> None:
        port = free_port()
        line = with_port(stand_in("ground_station"), 5004, port)
        line = line.replace(f"eos-after={FRAMES + 1}", f"eos-after={FRAMES - 1}")
        with subprocess.Popen(["bash", "-c", "exec " + line], stdout=subprocess.DEVNULL) as station:
            try:
                wait_for(lambda: has_read_all(port))
                shell(with_port(stand_in("stream_from_a_robot", "left", paced=True), 5004, port))
                self.assertEqual(station.wait(TIMEOUT), 0)
            finally:
                station.kill()
        record = json.loads(Path("ground_station.json").read_text().splitlines()[-1])
        self.assert_finds_the_parked_car(record, "flowtemplate")


unittest.main()
