#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gives gst-obstacle-calibrate boards that were rendered through known lenses."""
import contextlib
import io
import os
import re
import signal
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any
from unittest import mock
from xml.etree import ElementTree

import cv2  # type: ignore[import]
import gi  # type: ignore[import]
import numpy as np
from boards import (BASELINE, FISHEYES, HEIGHT, LEFT_MOUNT, POSES, SQUARE, TEXELS, WEBCAMS, WIDTH,
                    Array, Camera, Rig, chessboard, film, save, wave)
from shipping import ROOT, TIMEOUT, InFolder

sys.path.insert(0, str(ROOT / "tools"))
gi.require_versions({"Gst": "1.0", "GstObstacle": "1.0"})
from gi.repository import Gst, GstObstacle  # type: ignore[import]  # noqa: E402
from obstacle_calibrate.command import main  # noqa: E402

TOOL = ROOT / "tools/gst-obstacle-calibrate"
OPTIONS = f"--board 9x6 --square {SQUARE} --output out"
LEFT, RIGHT = film(WEBCAMS, POSES)


def pair(left: list[Array], right: list[Array]) -> str:
    return f"{save('left', left)} {save('right', right)}"


def record(name: str, pictures: list[Array]) -> str:
    writer = cv2.VideoWriter(name, cv2.VideoWriter_fourcc(*"FFV1"), 25, pictures[0].shape[::-1], 0)
    for picture in pictures:
        writer.write(picture)
    writer.release()
    return name


def read(side: str) -> dict[str, Array]:
    text = Path(f"out/{side}.yaml").read_text()
    return {name: np.array(data.split(","), float).reshape(int(rows), -1) for name, rows, data
            in re.findall(r"(\w+):\n  rows: (\d)\n  cols: \d\n  data: \[(.*)\]", text)}


class Case(InFolder):
    def setUp(self) -> None:
        os.mkdir(self.id())
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.id())

    def call(self, arguments: str) -> tuple[Any, str, str]:
        """In this process, as OpenCV takes longer to load than a calibration does."""
        output, errors = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
            try:
                status: Any = main(arguments.split())
            except SystemExit as end:
                status = end.code
        return status, output.getvalue(), errors.getvalue()

    def calibrate(self, arguments: str, rig: Rig = WEBCAMS) -> str:
        status, output, errors = self.call(f"{OPTIONS} {arguments}")
        self.assertEqual((status, errors), (0, ""), output)
        self.assert_true_to(rig)
        return output

    def assert_true_to(self, rig: Rig) -> None:
        """The rows are those of points that the tool never saw, far beyond the boards."""
        points = np.random.default_rng(1).uniform((-0.5, -0.4, 1.5), (0.5, 0.4, 4), (200, 3))
        rows = []
        for camera, info in zip(rig, map(read, ("left", "right"))):
            self.assertAlmostEqual(info["camera_matrix"][0, 0] / camera.focal, 1, delta=0.005)
            projection = info["projection_matrix"]
            rows.append(camera.library.undistortPoints(
                camera.project(points), info["camera_matrix"], info["distortion_coefficients"],
                R=info["rectification_matrix"], P=projection)[:, 0, 1])
        self.assertAlmostEqual(-projection[0, 3] / projection[0, 0] / BASELINE, 1, delta=0.005)
        self.assertLess(abs(rows[0] - rows[1]).mean(), 0.1)

    def assert_refuses(self, arguments: str, words: str, status: int = 1) -> None:
        before = sorted(Path().rglob("*"))
        result = self.call(f"{OPTIONS} {arguments}")
        self.assertEqual(result[0], status, result)
        self.assertRegex(result[2], f"\\Agst-obstacle-calibrate: .*{words}.*\n\\Z")
        self.assertEqual(sorted(Path().rglob("*")), before)


class Results(Case):
    def assert_ranges_a_wall(self, output: str, cameras: Rig, distance: float) -> None:
        """With the element as the tool prints it."""
        blobs = np.random.default_rng(2).uniform(0, 255, (120, 160)).astype(np.float32)
        wall = cv2.resize(blobs, None, fx=12, fy=12)
        cv2.imwrite("wall.png", np.hstack([camera.shoot((0, 0, 0, 0, 0, distance), wall)
                                           for camera in cameras]))
        Gst.init(None)
        element = output.splitlines()[-1]
        pipeline = Gst.parse_launch(f"filesrc location=wall.png ! pngdec ! {element}"
                                    " layout=side-by-side ! appsink name=sink sync=false")
        self.addCleanup(pipeline.set_state, Gst.State.NULL)
        pipeline.set_state(Gst.State.PLAYING)
        sample = pipeline.get_by_name("sink").emit("try-pull-sample", TIMEOUT * Gst.SECOND)
        buffer = sample.get_buffer()
        camera = GstObstacle.Camera.from_buffer(buffer)
        pixels = np.frombuffer(GstObstacle.Disparity.from_buffer(buffer).to_bytes().get_data(), "f")
        depths = camera.get_intrinsics().fx * camera.get_baseline() / pixels[pixels > 0]
        self.assertGreater(len(depths), len(pixels) / 3)
        self.assertAlmostEqual(float(np.median(depths)) / distance, 1, delta=0.02)

    def test_pinhole(self) -> None:
        output = self.calibrate(pair(LEFT, RIGHT))
        self.assertRegex(output, r"(?s)Frame 1 of 12.*12 of 12.*plumb_bob.*###.*Verdict: +good")
        self.assertNotRegex(output, "out of step|swapped|part of|squares")
        self.assert_ranges_a_wall(output, WEBCAMS, 1.0)

    def test_fisheye(self) -> None:
        poses = [wave(phase, distance=0.27) for phase in range(12)]
        output = self.calibrate(pair(*film(FISHEYES, poses)), FISHEYES)
        self.assertIn("distortion_model: equidistant", Path("out/right.yaml").read_text())
        self.assert_ranges_a_wall(output, FISHEYES, 0.5)

    def test_swapped_views_in_one_video(self) -> None:
        output = self.calibrate(record("both.avi", [np.hstack(two) for two in zip(RIGHT, LEFT)]))
        self.assertIn("layout=side-by-side swap=true", output)
        self.assert_ranges_a_wall(output, WEBCAMS[::-1], 1.0)

    def test_top_bottom(self) -> None:
        self.assertIn("layout=top-bottom",
                      self.calibrate(save("both", map(np.vstack, zip(LEFT, RIGHT)))))

    def test_one_camera(self) -> None:
        status, output, _ = self.call(f"{OPTIONS} {save('left', LEFT, first=7)}")
        self.assertEqual((status, os.listdir("out")), (0, ["left.yaml"]))
        self.assertIn("obstaclecamera calibration=out/left.yaml", output)
        np.testing.assert_allclose(read("left")["camera_matrix"], WEBCAMS[0].matrix, atol=1.5)

    def test_one_camera_leaves_a_pair_whole(self) -> None:
        os.mkdir("out")
        files = [Path("out/left.yaml"), Path("out/right.yaml")]
        for file in files:
            file.write_text("earlier")
        output = self.call(f"{OPTIONS} {save('left', LEFT)}")[1]
        self.assertIn("obstaclecamera calibration=out/camera.yaml", output)
        self.assertEqual([file.read_text() for file in files], ["earlier"] * 2)
        np.testing.assert_allclose(read("camera")["camera_matrix"], WEBCAMS[0].matrix, atol=1.5)

    def test_board_to_print(self) -> None:
        self.assertEqual(self.call("--board 9x6 --square 0.02 --print-board b.svg")[0], 0)
        sheet = ElementTree.parse("b.svg").getroot()
        self.assertEqual((sheet.get("width"), sheet.get("viewBox")), ("220mm", "0 0 220 160"))
        picture = np.full((160, 220), 255, np.uint8)
        for square in sheet.findall("{*}rect[@x]"):
            x, y, width, height = (int(square.attrib[key]) for key in ("x", "y", "width", "height"))
            picture[y:y + height, x:x + width] = 0
        is_found, corners = cv2.findChessboardCorners(picture, (9, 6))
        self.assertTrue(is_found)
        np.testing.assert_allclose(np.ptp(corners[:, 0], axis=0), (160, 100), atol=1)


class Mending(Case):
    def test_corners_numbered_from_any_end(self) -> None:
        """OpenCV's order jumps at some angle, which the rolled right camera reaches first."""
        for columns, rows in (8, 6), (6, 6):
            rig = WEBCAMS[0], Camera(346, [0.0] * 5, (0, 0, 0.2, BASELINE, 0, 0))
            poses = [(*pose[:2], 0.1 + np.pi / 4 * (number % 4), pose[3], pose[4] / 2, pose[5])
                     for number, pose in enumerate(POSES)]
            views = film(rig, poses, chessboard(columns, rows))
            ends = [[np.diff(cv2.findChessboardCorners(picture, (columns, rows))[1][:2, 0], axis=0)
                     for picture in pictures] for pictures in views]
            self.assertTrue(any((a * b).sum() < (a * a).sum() / 2 for a, b in zip(*ends)))
            output = self.calibrate(f"{pair(*views)} --board {columns}x{rows}", rig)
            self.assertIn("12 of 12", output)

    def test_board_counted_in_squares(self) -> None:
        self.assertIn("found with 9x6", self.calibrate(f"{pair(LEFT, RIGHT)} --board 10x7"))

    def test_board_that_moved_between_the_two_pictures(self) -> None:
        right = [WEBCAMS[1].shoot(wave(number + 0.02)) if number in (2, 5, 9) else picture
                 for number, picture in enumerate(RIGHT)]
        self.assertRegex(self.calibrate(pair(LEFT, right)), "Dropped.* frame 2, 5, 9\n")

    def test_numbers_out_of_step_and_with_a_gap(self) -> None:
        inputs = f"{save('left', LEFT)} {save('right', RIGHT, first=1)}"
        os.remove("right05.png")
        self.assertRegex(self.calibrate(inputs), "(?s)out of step by 1 .*11 of 11")

    def test_videos_of_a_moving_board_that_started_apart(self) -> None:
        left, right = ([camera.shoot(wave((frame + start) / 25)) for frame in range(70)]
                       for camera, start in zip(WEBCAMS, (0, 3.4)))
        output = self.calibrate(f"{record('left.avi', left)} {record('right.avi', right)}")
        self.assertIn("out of step by -0.136 s", output)


class Complaints(Case):
    def test_pictures_that_do_not_belong_together(self) -> None:
        self.assert_refuses(pair(LEFT, RIGHT[::-1]), "(agree|same moment)")

    def test_one_camera_twice(self) -> None:
        self.assert_refuses(pair(LEFT, LEFT), "given twice")

    def test_cameras_one_above_the_other(self) -> None:
        lower = Camera(340, [0.0] * 5, (*LEFT_MOUNT[:4], 0.03, 0))
        self.assert_refuses(pair(LEFT, list(map(lower.shoot, POSES))), "not side by side")

    def test_repeated_views(self) -> None:
        self.assert_refuses(pair(LEFT[:2] * 4, RIGHT[:2] * 4), "too few different views.*: 2,")

    def test_no_tilt(self) -> None:
        views = film(WEBCAMS, [wave(phase, tilt=0) for phase in range(8)])
        self.assert_refuses(pair(*views), "tilt it")

    def test_board_that_never_stood_quite_still_is_said(self) -> None:
        """The rows hardly show it, but the baseline depends on which views are taken."""
        right = [WEBCAMS[1].shoot(wave(phase + 0.005 * (-1) ** phase)) for phase in range(12)]
        _, output, errors = self.call(f"{OPTIONS} {pair(LEFT, right)}")
        self.assertIn("scale of the ranges in doubt", output + errors)

    def test_little_coverage_is_said(self) -> None:
        views = film(WEBCAMS, [wave(phase, reach=0.2) for phase in range(10)])
        self.assertRegex(self.call(f"{OPTIONS} {pair(*views)}")[1], "(?s)usable, but.*covered only")

    def test_camera_that_slipped_is_said(self) -> None:
        right = RIGHT[:8] + [np.roll(picture, 3, axis=0) for picture in RIGHT[8:]]
        self.assertIn("the last 4 views disagree", self.calibrate(pair(LEFT, right)))

    def test_part_of_a_larger_board_is_said(self) -> None:
        """Where the margin is missing, the detector loses a column."""
        texture = chessboard(10, 6).copy()
        texture[:, -TEXELS:] = texture.min()
        views = film(WEBCAMS, [wave(phase, reach=0.7) for phase in range(2)], texture)
        self.assert_refuses(pair(*views), "more than 9x6 inner corners")
        self.assertNotIn("counts squares", self.call(f"{OPTIONS} {pair(*views)} --board 10x7")[1])

    def test_bad_inputs(self) -> None:
        left = save("left", LEFT[:1])
        for name in "text.mp4", "text00.png":
            Path(name).write_text("words")
        for arguments, words in {
                "missing.mp4": "does not exist", "missing%d.png": "no file matches",
                "0 2": "as /dev/video0", "left*.png": "as left%d.png",
                ".": "is a folder", "text.mp4": "as a video", "text%02d.png": "as a picture",
                "/dev/null": "not a camera", f"{left} --board 12x9": "no board",
                f"{left} {save('small', [RIGHT[0][::2, ::2]])}": "is 200x150",
                f"{left} --size 640x480": "have to be 640x480",
                f"{left} --output text.mp4/out": "not a folder"}.items():
            with self.subTest(arguments):
                self.assert_refuses(arguments, words)

    def test_bad_options(self) -> None:
        for arguments, words in {"a --square 25": "metres", "a --board 9": "two numbers",
                                 "a --board 2x6": "inner corners", "a b c": "one or two",
                                 "": "one or two", "--print-board b.svg": "not allowed"}.items():
            with self.subTest(arguments):
                self.assert_refuses(arguments, words, status=2)

    def test_without_opencv(self) -> None:
        done = subprocess.run([sys.executable, "-S", TOOL, *OPTIONS.split(), "a.mp4"],
                              capture_output=True, text=True, timeout=TIMEOUT)
        self.assertEqual((done.returncode, os.listdir()), (1, []))
        self.assertRegex(done.stderr, r"\A.*install the package python3-opencv.*\n\Z")


class Devices(Case):
    """Two character devices stand for cameras, behind a mock of OpenCV's capture."""

    def press_ctrl_c_after(self, count: int) -> list[mock.Mock]:
        def frames(pictures: list[Array]) -> Any:
            yield from ((True, cv2.cvtColor(each, cv2.COLOR_GRAY2BGR)) for each in pictures[:count])
            signal.default_int_handler(signal.SIGINT, None)

        cameras = [mock.Mock(**{"read.side_effect": frames(each)}) for each in (LEFT, RIGHT)]
        patch = mock.patch("cv2.VideoCapture", side_effect=cameras)
        patch.start()
        self.addCleanup(patch.stop)
        return cameras

    def test_ctrl_c_starts_the_fit(self) -> None:
        cameras = self.press_ctrl_c_after(12)
        self.calibrate(f"--size {WIDTH}x{HEIGHT} /dev/null /dev/zero")
        for camera in cameras:
            camera.set.assert_any_call(cv2.CAP_PROP_FRAME_WIDTH, WIDTH)

    def test_ctrl_c_too_soon(self) -> None:
        self.press_ctrl_c_after(3)
        self.assert_refuses("/dev/null /dev/zero", "too few")


unittest.main()
