#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of this folder share."""
import os
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD_DIR", ROOT / "build")).resolve()
TIMEOUT = 120


def run(*command: str | Path) -> str:
    """Returns what the command prints, and fails the test if it fails."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT)
    if done.returncode != 0:
        raise AssertionError(f"{command} gave {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def launch(description: str) -> str:
    return run("gst-launch-1.0", "-q", *description.split())


def free_port() -> int:
    """For UDP on loopback."""
    with socket.socket(type=socket.SOCK_DGRAM) as spare:
        spare.bind(("127.0.0.1", 0))
        return int(spare.getsockname()[1])


def count_frames(video: str) -> int:
    """Decodes a video file to one byte a pixel at 8 x 8."""
    launch(f"filesrc location={video} ! decodebin ! videoconvertscale"
           " ! video/x-raw,format=GRAY8,width=8,height=8 ! filesink location=frames.raw")
    return Path("frames.raw").stat().st_size // 64


class InFolder(unittest.TestCase):
    """Runs its cases in an empty folder that they share."""

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.addClassCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
