#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of this folder share."""
import os
import socket
import subprocess
import tempfile
import threading
import time
import unittest
from pathlib import Path
from typing import Callable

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


def has_read_all(port: int) -> bool:
    """Whether something listens at that port of loopback, with nothing in its queue."""
    rows = map(str.split, Path("/proc/net/udp").read_text().splitlines())
    return any(row[1] == f"0100007F:{port:04X}" and row[4].endswith(":00000000") for row in rows)


def wait_for(condition: Callable[[], bool]) -> None:
    end = time.monotonic() + TIMEOUT
    while not condition():
        if time.monotonic() > end:
            raise AssertionError("it never happened")
        time.sleep(0.002)


def serve_rtsp(test: unittest.TestCase, description: str) -> int:
    """Serves /camera on loopback until the test ends, and returns the port."""
    import gi  # type: ignore[import]

    gi.require_versions({"Gst": "1.0", "GstRtspServer": "1.0"})
    from gi.repository import GLib, Gst, GstRtspServer  # type: ignore[import]

    Gst.init(None)
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
    factory = GstRtspServer.RTSPMediaFactory()
    factory.set_launch(f"( {description} )")
    server.get_mount_points().add_factory("/camera", factory)
    server.attach(None)
    loop = GLib.MainLoop()
    threading.Thread(target=loop.run, daemon=True).start()
    test.addCleanup(loop.quit)
    return int(server.get_bound_port())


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
