# SPDX-License-Identifier: LGPL-2.1-or-later
"""How the benchmarks run pipelines."""
import os
import shlex
import shutil
import subprocess
from typing import Sequence


def require_plugin() -> None:
    if not shutil.which("gst-inspect-1.0"):
        raise SystemExit("This needs GStreamer's tools, which Debian has in gstreamer1.0-tools.")
    if subprocess.run(["gst-inspect-1.0", "--plugin", "obstacle"], capture_output=True).returncode:
        raise SystemExit("GStreamer does not find the obstacle plugin. Build it, and set "
                         "GST_PLUGIN_PATH=build/plugins.")


def gst_launch(pipeline: str, wrapper: Sequence[str] = (),
               **variables: str) -> "subprocess.CompletedProcess[str]":
    """Runs a pipeline to its end, with more environment variables, and exits if it fails."""
    done = subprocess.run([*wrapper, "gst-launch-1.0", *shlex.split(pipeline)],
                          env={**os.environ, "LC_ALL": "C", **variables},
                          capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{pipeline}\n{done.stderr[-2000:]}")
    return done


def parse_grey(width: int, height: int, rate: int) -> str:
    """The element that makes frames of grey pixels whose rows are not padded."""
    return (f"rawvideoparse format=gray8 width={width} height={height} framerate={rate}/1 "
            f"plane-strides=<{width}> frame-size={width * height}")
