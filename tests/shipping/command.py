#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs gst-obstacle on each kind of input, and with each kind of mistake."""
import json
import os
import pty
import re
import shutil
import signal
import socket
import struct
import subprocess
import time
import unittest
from pathlib import Path
from typing import Any

from shipping import ROOT, TIMEOUT, InFolder, count_frames, launch, run, serve_rtsp, wait_for

FRAMES = 12
SCENE = f"obstacletestsrc num-buffers={FRAMES} {{}} ! video/x-raw,format=I420,framerate=10/1,"
MJPEG = "jpegenc quality=95 ! matroskamux ! filesink location="


def attempt(*arguments: str | Path) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(["gst-obstacle", *arguments], capture_output=True, text=True,
                          errors="replace", timeout=TIMEOUT)


def records(*arguments: str | Path) -> list[Any]:
    return [json.loads(line) for line in run("gst-obstacle", "--json=-", *arguments).splitlines()]


class Command(InFolder):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        for name in "DISPLAY", "WAYLAND_DISPLAY":
            os.environ.pop(name, None)
        os.mkdir("pictures")
        launch(SCENE.format("stereo=true") + "width=640,height=240 ! tee name=t"
               f" t. ! queue ! {MJPEG}tagged.mkv t. ! queue ! capssetter replace=true"
               " caps=video/x-raw,format=I420,width=640,height=240,framerate=10/1 ! tee name=p"
               " p. ! queue ! jpegenc quality=95 ! avimux ! filesink location=packed.avi"
               f" p. ! queue ! videocrop left=320 ! videoscale ! video/x-raw,width=640,height=480"
               f" ! {MJPEG}right.mkv p. ! queue ! videocrop right=320 ! tee name=l"
               f" l. ! queue ! {MJPEG}left.mkv"
               " l. ! queue ! jpegenc quality=95"
               " ! multifilesink index=7 location=pictures/a%03d.jpg"
               " l. ! queue ! videoflip video-direction=90l ! x264enc tune=zerolatency"
               " pass=quant quantizer=16 ! mp4mux ! filesink location=phone.mp4")
        # The last matrix is the track's.
        one, mp4 = 1 << 16, Path("phone.mp4").read_bytes()
        before, _, after = mp4.rpartition(struct.pack(">5i", one, 0, 0, 0, one))
        Path("phone.mp4").write_bytes(before + struct.pack(">5i", 0, one, 0, -one, 0) + after)

    def assert_drives(self, found: list[Any], speed: float = 3) -> None:
        self.assertEqual([(each["width"], each["height"]) for each in found], [(320, 240)] * FRAMES)
        self.assertEqual(found[-1]["detectors"]["flowtemplate"]["status"], "ok")
        self.assertAlmostEqual(found[-1]["motion"]["speed"], speed, delta=speed / 5)

    def test_files_and_uris_by_any_name(self) -> None:
        for name in "-a \"b\" 'c' ! d\\ %d é,=.mkv", os.fsdecode(b"\xff.mkv"):
            shutil.copy("left.mkv", name)
            self.assert_drives(records("--", name))
        self.assert_drives(records(Path("left.mkv").resolve().as_uri()))

    def test_a_phone_on_its_side(self) -> None:
        self.assert_drives(records("phone.mp4"))

    def test_numbered_pictures(self) -> None:
        self.assert_drives(records("pictures"))
        self.assert_drives(records("pictures/a%03d.jpg", "--rate=20"), 6)
        Path("joined.mjpeg").write_bytes(
            b"".join(path.read_bytes() for path in sorted(Path("pictures").iterdir())))
        self.assert_drives(records("joined.mjpeg", "--rate=5"), 1.5)

    def test_pictures_that_change_their_size_and_format(self) -> None:
        os.mkdir("mixed")
        for number, caps in enumerate(["RGB,width=64,height=48"] * 4 + [
                "GRAY16_BE,width=64,height=48", "RGB,width=90,height=90"], 8):
            launch(f"videotestsrc num-buffers=1 ! video/x-raw,format={caps} ! pngenc"
                   f" ! filesink location=mixed/{number}.png")
        found = records("mixed", "--output=mixed.mp4", "--record=mixed.mkv")
        self.assertEqual([each["width"] for each in found], [64] * 6)
        self.assertEqual([count_frames("mixed.mp4"), count_frames("mixed.mkv")], [6, 6])
        self.assertEqual(len(records("mixed/12.png")), 1)

    def test_an_input_that_ends_early_is_not_taken_for_whole(self) -> None:
        whole = Path("left.mkv").read_bytes()
        Path("half.mkv").write_bytes(whole[:len(whole) // 2])
        self.assertIn("may be cut off", run("gst-obstacle", "half.mkv"))
        self.assertNotIn("may be cut off", run("gst-obstacle", "left.mkv"))
        os.mkdir("torn")
        launch("videotestsrc num-buffers=5 ! pngenc ! multifilesink location=torn/%d.png")
        os.truncate("torn/3.png", 100)
        done = attempt("torn", "--output=torn.mp4")
        self.assertEqual((done.returncode, count_frames("torn.mp4")), (1, 3), done.stderr)

    def test_pairs(self) -> None:
        for arguments in (["tagged.mkv"], ["packed.avi", "--layout", "side-by-side"],
                          ["left.mkv", "right.mkv", "--preset=car"]):
            last = records(*arguments, "--baseline=0.3", "fov=70", "--frames=3")
            self.assertEqual(len(last), 3)
            self.assertAlmostEqual(last[-1]["ground"]["height"], 1.3, delta=0.1)
        self.assertEqual(list(last[-1]["detectors"]), ["stereodisparity", "obstaclefuse"])

    def test_a_decoder_that_drains_adds_no_frame_beyond_the_limit(self) -> None:
        launch("videotestsrc num-buffers=30 pattern=ball ! video/x-raw,format=I420,width=160,"
               "height=120 ! x264enc bframes=3 b-adapt=false ! mp4mux ! filesink location=b.mp4")
        self.assertEqual(len(records("b.mp4", "--frames=5")), 5)

    def test_sizes_beyond_the_limits(self) -> None:
        for size, expected in ("4400,height=110", (4096, 102)), ("21,height=16", (42, 32)):
            launch(f"videotestsrc num-buffers=1 ! video/x-raw,width={size} ! videoconvert ! pngenc"
                   " ! filesink location=size.png")
            record, = records("size.png", "--output=size.mp4")
            self.assertEqual((record["width"], record["height"]), expected)
            self.assertEqual(count_frames("size.mp4"), 1)

    def test_the_printed_line_does_the_same(self) -> None:
        arguments = ["left.mkv", "--json=it's a \"log\".json", "--output=line.ts", "--preset=rover",
                     "--camera-height=1.5", "--mirrored", "ignore-region=0,0,0.1,0.1;0.9,0,1,1"]
        log = Path(arguments[1].partition("=")[2])
        line = run("gst-obstacle", "--print-launch", *arguments)
        self.assertFalse(log.exists())
        run("bash", "-c", line)
        by_line = log.read_text()
        log.write_text(by_line * 2)
        run("gst-obstacle", *arguments)
        self.assertEqual(log.read_text(), by_line)
        self.assertIn('"height":1.5,', by_line)
        self.assertEqual(count_frames("line.ts"), FRAMES)

    def test_the_summary_has_each_warning_and_what_was_not_judged(self) -> None:
        """The wall is met after 8 s. The camera is covered for the first of them."""
        size = "video/x-raw,format=I420,width=320,height=240,framerate=10/1"
        launch(f"concat name=c ! {MJPEG}wall.mkv videotestsrc pattern=black num-buffers=10"
               f" ! {size},multiview-mode=mono ! c. obstacletestsrc scene=wall num-buffers=70"
               f" ! {size} ! c.")
        done = attempt("wall.mkv", "--json=wall.json", "--record=wall.ts")
        found = [json.loads(line) for line in Path("wall.json").read_text().splitlines()]
        flagged = next(each["frame"] / 10 for each in found if any(
            obstacle["collision"] for obstacle in each["detectors"]["epipolettc"]["obstacles"]))
        blind = sum(each["detectors"]["flowtemplate"]["status"] != "ok"
                    or each["steering"]["reason"] == "blind" for each in found)
        self.assertGreater(blind, 10)
        for summary in done.stdout, run("gst-obstacle", "wall.ts"):
            self.assertIn("Frames: 80 in 8.0 s", summary)
            self.assertIn(f"  0:{flagged:04.1f}  collision course ahead", summary)
            self.assertIn(f"Could not judge: {blind / 10:.1f} s", summary)
            self.assertRegex(summary, r"\((no-input|low-texture)\); longest from 0:00\.\d")
        self.assertRegex(done.stderr, r"\d%, at 0:0")

    def test_an_element_s_warning_is_in_the_summary(self) -> None:
        self.assertRegex(run("gst-obstacle", "left.mkv", "--camera-roll=80"),
                         r"To look into:\n  0:00\.\d  .*camera-roll")

    def test_a_recording_replays_without_analysis(self) -> None:
        for name in "replay.mp4", "replay.mkv":
            original = records("left.mkv", "--fov=80", f"--record={name}")
            self.assertEqual(records(name, "--output=drawn.mkv"), original)
            self.assertEqual(count_frames("drawn.mkv"), FRAMES)
        self.assertNotIn("flowtemplate", run("gst-obstacle", name, "--print-launch"))
        self.assertEqual(records(name, "--analyse")[0]["camera"]["fov"], 70)

    def test_a_mistake_gets_one_line_and_touches_nothing(self) -> None:
        Path("notes.txt").write_text("not a video")
        Path("cut.mp4").write_bytes(Path("phone.mp4").read_bytes()[:9000])
        launch("audiotestsrc num-buffers=3 ! wavenc ! filesink location=sound.wav")
        shutil.copytree("pictures", "gapped")
        os.remove("gapped/a010.jpg")
        for arguments, complaint in [
                ("notes.txt", "notes.txt is not a video"), ("absent.mp4", "no file absent.mp4"),
                ("cut.mp4", "damaged or unfinished"), ("sound.wav", "holds no video"),
                ("gapped", "gapped/a010.jpg is missing"), ("/dev/null", "no camera"),
                ("", "give a video"), ("left.mkv packed.avi", "differ in shape"),
                ("left.mkv fov=500", "fov takes a number from 0 to 170"),
                ("left.mkv --fov=nan", "fov takes"), ("left.mkv --fov", "needs a value"),
                ("left.mkv --colour=red", "no option --colour"),
                ("left.mkv --preset=boat", "no preset boat"),
                ("left.mkv --baseline=0.2", "give a second video"),
                ("left.mkv --calibration=notes.txt", "notes.txt: "),
                ("left.mkv --ignore-region=1", "ignore-region cannot take"),
                ("left.mkv --record=no/folder.mkv", "no/folder.mkv cannot be written"),
                ("left.mkv --record=left.mkv", "left.mkv is an input"),
                ("left.mkv --record=left.mkv --print-launch", "left.mkv is an input"),
                ("left.mkv --json=picture.pgm", "--json takes"),
                ("left.mkv --record=out.mp4", "two outputs"), ("left.mkv --record=a.avi", ".mkv"),
                ("left.mkv --mavlink=udp://127.0.0.1:9", "--autopilot"),
                ("--json left.mkv right.mkv", "--json takes"),
                ("left.mkv --camera-yaw=180 --mavlink=udp://127.0.0.1:9 --autopilot=px4"
                 " --send-steering", "no steering"),
                ("left.mkv --send-steering", "needs --mavlink"), ("left.mkv --window", "display")]:
            with self.subTest(arguments):
                Path("out.mp4").write_text("precious")
                done = attempt("--output=out.mp4", "--json=new.json", *arguments.split())
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertRegex(done.stderr, rf"\Agst-obstacle: .*{re.escape(complaint)}.*\n\Z")
                self.assertEqual(Path("out.mp4").read_text(), "precious")
                self.assertFalse(Path("new.json").exists())

    def test_a_full_disk_is_named_and_the_other_files_are_finished(self) -> None:
        done = attempt("left.mkv", "--json=/dev/full", "--output=rest.mp4")
        self.assertEqual(done.returncode, 1)
        self.assertIn("/dev/full cannot be written: the disk is full", done.stderr)
        self.assertGreater(count_frames("rest.mp4"), 0)

    def test_mavlink_goes_out_at_the_video_s_own_pace(self) -> None:
        common = ["tagged.mkv", "--baseline=0.3", "--autopilot=px4", "--send-steering"]
        with socket.socket(type=socket.SOCK_DGRAM) as autopilot:
            autopilot.bind(("127.0.0.1", 0))
            started = time.monotonic()
            run("gst-obstacle", *common, f"--mavlink=udp://127.0.0.1:{autopilot.getsockname()[1]}")
            self.assertGreater(time.monotonic() - started, (FRAMES - 1) / 10)
            autopilot.setblocking(False)
            sent = b"".join(autopilot.recv(1500) for _ in range(FRAMES))
        ours, theirs = pty.openpty()
        run("gst-obstacle", *common, "--frames=5", f"--mavlink=serial://{os.ttyname(theirs)}:57600")
        self.assertEqual(os.read(ours, 4096)[:21 + 5 * 244], sent[:21 + 5 * 244])

    def test_a_live_stream_ends_in_whole_files_on_ctrl_c(self) -> None:
        port = serve_rtsp(self, "obstacletestsrc is-live=true"
                          " ! video/x-raw,format=I420,width=160,height=120,framerate=20/1"
                          " ! x264enc tune=zerolatency ! rtph264pay name=pay0")
        log = Path("live.json")
        with subprocess.Popen(["nohup", "gst-obstacle", f"rtsp://127.0.0.1:{port}/camera",
                               f"--json={log}", "--output=live.mp4"], stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, text=True) as command:
            self.addCleanup(command.kill)
            wait_for(lambda: log.exists() and log.read_text().count("\n") > 5)
            command.send_signal(signal.SIGHUP)
            wait_for(lambda: log.read_text().count("\n") > 12)
            command.send_signal(signal.SIGINT)
            self.assertIn("Wrote live.mp4", command.communicate(timeout=TIMEOUT)[0])
        self.assertEqual(command.returncode, 0)
        self.assertEqual(count_frames("live.mp4"), log.read_text().count('"utc"'))

    def test_a_window_loses_no_frame_of_a_video_that_is_too_fast(self) -> None:
        launch("videotestsrc num-buffers=60 ! video/x-raw,width=640,height=360,framerate=1000/1"
               f" ! {MJPEG}fast.mkv")
        with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                assert server.stdout
                display = f"DISPLAY=:{int(server.stdout.readline())}"
                self.assertIn("autovideosink", run("env", display, "gst-obstacle", "fast.mkv",
                                                   "--print-launch"))
                self.assertIn("Frames: 60 ", run("env", display, "gst-obstacle", "fast.mkv"))
            finally:
                server.terminate()

    def test_the_manual_page_has_every_option(self) -> None:
        page = (ROOT / "tools/gst-obstacle.1").read_text().replace("\\-", "-")
        options = set(re.findall(r"--[a-z-]+", run("gst-obstacle", "--help")))
        self.assertGreater(len(options), 20)
        self.assertEqual({name for name in options if name not in page}, set())


unittest.main()
