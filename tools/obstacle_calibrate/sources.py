# SPDX-License-Identifier: LGPL-2.1-or-later
"""A device, a video or numbered pictures in; grey frames with their times out."""
import itertools
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2  # type: ignore[import]

from . import Problem
from .arrays import Picture, Size


@dataclass(frozen=True)
class Frame:
    picture: Picture
    time: float  # in its source's unit
    number: int


@dataclass(frozen=True)
class Source:
    name: str
    frames: Iterator[Frame]
    count: int = 0  # if it is known
    is_live: bool = False
    time_unit: str = "frames"


def numbered_files(pattern: str) -> dict[int, Path]:
    """The numbers may start anywhere and have gaps."""
    path = Path(pattern)
    name = re.compile(r"(\d+)".join(map(re.escape, re.split(r"%\d*d", path.name, maxsplit=1))))
    matches = map(name.fullmatch, os.listdir(path.parent) if path.parent.is_dir() else [])
    return {int(match[1]): path.with_name(match[0]) for match in matches if match}


def read_pictures(files: dict[int, Path]) -> Iterator[Frame]:
    for number, path in sorted(files.items()):
        picture = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE | cv2.IMREAD_IGNORE_ORIENTATION)
        if picture is None:
            raise Problem(f"{path} cannot be read as a picture")
        yield Frame(picture, number, number)


def read_capture(capture: Any, is_device: bool) -> Iterator[Frame]:
    last = float("-inf")
    try:
        for number in itertools.count():
            is_read, picture = capture.read()
            if not is_read:
                return
            # Devices are read in turn, so frames of one number are the nearest to a pair.
            now = number if is_device else capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
            # A raw stream has no times, and nor have the frames that a decoder gives out last.
            last = now if now > last else last + 1 / max(capture.get(cv2.CAP_PROP_FPS), 1)
            yield Frame(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), last, number)
    finally:
        capture.release()


def open_device(name: str, size: Size | None) -> Any:
    capture = cv2.VideoCapture(name, cv2.CAP_V4L2)
    if not capture.isOpened():
        raise Problem(f"{name} is busy or is not a camera; v4l2-ctl --list-devices lists them")
    # Two uncompressed streams seldom fit on one USB bus, and a queued frame would be stale.
    capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter_fourcc(*"MJPG"))
    capture.set(cv2.CAP_PROP_BUFFERSIZE, 1)
    if size:
        capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
        capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])
    return capture


def hint_for(missing: str) -> str:
    """Other tools take a camera's number, or a shell's wildcard."""
    if missing.isdecimal():
        return f"; a camera is given as /dev/video{missing}"
    if "*" in missing:
        return f"; numbered pictures are given as {missing.replace('*', '%d', 1)}"
    return ""


def open_source(name: str, size: Size | None) -> Source:
    path = Path(name)
    if not path.exists() and re.search(r"%\d*d", path.name):
        files = numbered_files(name)
        if not files:
            raise Problem(f"no file matches {name}")
        return Source(name, read_pictures(files), len(files))
    if not path.exists():
        raise Problem(f"{name} does not exist{hint_for(name)}")
    if path.is_dir():
        raise Problem(f"{name} is a folder; give a pattern such as {path / 'left%02d.jpg'}")
    if not os.access(path, os.R_OK):
        raise Problem(f"there is no permission to read {name}")
    if path.is_char_device():
        return Source(name, read_capture(open_device(name, size), True), is_live=True)
    # As an absolute path, no name is taken for a protocol.
    capture = cv2.VideoCapture(str(path.absolute()), cv2.CAP_FFMPEG)
    if not capture.isOpened():
        raise Problem(f"{name} cannot be read as a video")
    count = max(int(capture.get(cv2.CAP_PROP_FRAME_COUNT)), 0)
    return Source(name, read_capture(capture, False), count, path.is_fifo(), "s")


def in_step(sources: list[Source], size: Size | None) -> Iterator[tuple[Frame | None, ...]]:
    """A frame of each source at a time, all of one size; None for a recording that has ended."""
    is_first = True
    for frames in itertools.zip_longest(*(source.frames for source in sources)):
        for source, frame in zip(sources, frames):
            if frame is None and is_first:
                hint = "; try a smaller --size or another USB port" if source.is_live else ""
                raise Problem(f"{source.name} gives no pictures{hint}")
            if frame is None and source.is_live:
                return
            if frame is not None:
                height, width = frame.picture.shape
                size = size or (width, height)
                if size != (width, height):
                    raise Problem(f"frame {frame.number} of {source.name} is {width}x{height},"
                                  f" but all have to be {size[0]}x{size[1]}")
        is_first = False
        yield frames
    if is_first:
        raise Problem(f"{sources[0].name} gives no pictures")
