#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs tests/bench/kitti on a folder whose pictures are shifted by known amounts."""
import importlib
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path
from typing import Any

from shipping import ROOT, TIMEOUT, InFolder, run

cv2, np = importlib.import_module("cv2"), importlib.import_module("numpy")

KITTI = ROOT / "tests/bench/kitti"
# An odd width, as many of KITTI's pictures have, so that the rows of a map are padded.
WIDTH, HEIGHT = 321, 96
MARGIN = 16
DISPARITY = 12
FLOW = (5, -3)


def write(path: str, image: Any) -> None:
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    assert cv2.imwrite(path, image)


def lay_out(folder: str, lie: int = 0) -> None:
    """The truth is off by `lie` pixels in the last quarter of the rows that have one."""
    noise = np.random.default_rng(1).random((HEIGHT + 2 * MARGIN, WIDTH + 2 * MARGIN))
    wall = sum(sigma * cv2.GaussianBlur(noise, (0, 0), sigma) for sigma in (1, 2, 4))
    wall = cv2.normalize(wall, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8UC1)
    for name, (x, y) in {"image_2/000007_10": (0, 0), "image_3/000007_10": (-DISPARITY, 0),
                         "image_2/000007_11": FLOW}.items():
        view = wall[MARGIN - y:, MARGIN - x:][:HEIGHT, :WIDTH]
        write(f"{folder}/{name}.png", cv2.cvtColor(view, cv2.COLOR_GRAY2BGR))

    known, off = np.zeros((2, HEIGHT, WIDTH))
    known[MARGIN:-MARGIN, 2 * MARGIN:-MARGIN] = 1
    off[-MARGIN - (HEIGHT - 2 * MARGIN) // 4:] = lie
    write(f"{folder}/disp_occ_0/000007_10.png", np.uint16(256 * (DISPARITY + off) * known))
    u, v = (32768 + 64 * (shift + off) * known for shift in FLOW)
    write(f"{folder}/flow_occ/000007_10.png", np.uint16(np.dstack([known, v, u])))


class Scoring(InFolder):
    def assert_scores(self, folder: str, wrong: float) -> None:
        table = run(KITTI, folder)
        rows = re.findall(r"^  \S.*? (\d+\.\d\d) +(\d+\.\d)  \S", table, re.M)
        self.assertEqual(len(rows), 8, table)
        for found, valued in rows:
            self.assertAlmostEqual(float(found), wrong, delta=1, msg=table)
            self.assertGreater(float(valued), 90, table)

    def assert_refuses(self, folder: str, cause: str, **variables: str) -> None:
        done = subprocess.run([KITTI, folder], env={**os.environ, **variables},
                              capture_output=True, text=True, timeout=TIMEOUT)
        self.assertEqual(done.returncode, 1)
        self.assertIn(cause, done.stderr)
        self.assertNotIn("Traceback", done.stderr)

    def test_every_method_finds_the_shift(self) -> None:
        lay_out("scene flow/training")
        self.assert_scores("scene flow", 0)

    def test_pixels_that_differ_from_the_truth_are_counted(self) -> None:
        lay_out("training", lie=6)
        self.assert_scores("training", 25)

    def test_a_wrong_folder_is_explained(self) -> None:
        self.assert_refuses("wrong", "wrong is not a folder")
        lay_out("wrong")
        write("wrong/disp_occ_0/000007_10.png", np.ones((HEIGHT, WIDTH), np.uint8))
        self.assert_refuses("wrong", "is not KITTI's truth")
        os.remove("wrong/image_2/000007_11.png")
        self.assert_refuses("wrong", "000007_11.png is missing")
        shutil.rmtree("wrong/flow_occ")
        self.assert_refuses("wrong", "lacks flow_occ")

    def test_a_missing_plugin_is_explained(self) -> None:
        lay_out("sound")
        self.assert_refuses("sound", "GST_PLUGIN_PATH", GST_PLUGIN_PATH="",
                            GST_PLUGIN_SYSTEM_PATH="", GST_REGISTRY=os.path.abspath("registry"))


unittest.main()
