# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command line. It needs OpenCV only once there are pictures to look at."""
import argparse
import os
import re
import sys
from pathlib import Path
from typing import NoReturn

from . import SIDES, Problem
from .board import MIN_CORNERS, Board
from .output import check_writable, write_all

NAME = "gst-obstacle-calibrate"
MAX_CORNERS = 100
INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{NAME}: {message}; see --help\n")


def dimensions(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([1-9]\d{0,4})[xX×]([1-9]\d{0,4})", text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not two numbers with an x between them")
    return int(match[1]), int(match[2])


def metres(text: str) -> float:
    if not re.fullmatch(r"\d*\.?\d+", text) or not 0.001 <= float(text) <= 1:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a square's side in metres, such as 0.025 for 25 mm")
    return float(text)


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser(
        prog=NAME, allow_abbrev=False,
        usage="%(prog)s --board CxR --square METRES [--size WxH] --output DIR LEFT [RIGHT]\n"
              "       %(prog)s --board CxR --square METRES --print-board FILE.svg",
        description="Calibrates two cameras, or one, from pictures of a chessboard.",
        epilog="Show the board near and far, tilted every way, and in every corner of the picture."
               " With cameras, press Ctrl-C when that is done.")
    parser.add_argument("inputs", nargs="*", metavar="LEFT [RIGHT]",
                        help="a device such as /dev/video0, a video, or a pattern such as"
                             " left%%02d.jpg; LEFT alone may hold both views, or one camera's")
    parser.add_argument("--board", type=dimensions, required=True, metavar="CxR",
                        help="the inner corners, where four squares meet: 9x6 for 10 by 7 squares")
    parser.add_argument("--square", type=metres, required=True, metavar="METRES",
                        help="the side of a square, as measured on the print")
    parser.add_argument("--size", type=dimensions, metavar="WxH",
                        help="the frame size to ask of a device: the one that you will use")
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument("--output", type=Path, metavar="DIR",
                     help="the folder for left.yaml and right.yaml")
    job.add_argument("--print-board", type=Path, metavar="FILE.svg",
                     help="write a board to print, and do nothing else")
    options = parser.parse_intermixed_args(arguments)
    if not all(MIN_CORNERS <= count <= MAX_CORNERS for count in options.board):
        parser.error(f"a board has {MIN_CORNERS} to {MAX_CORNERS} inner corners each way")
    if options.print_board and (options.inputs or options.print_board.suffix.lower() != ".svg"):
        parser.error("--print-board takes a name that ends in .svg, and no inputs")
    if options.output and not 1 <= len(options.inputs) <= len(SIDES):
        parser.error("give one or two inputs; numbered pictures are one, such as left%02d.jpg")
    return options


def print_board(board: Board, path: Path) -> None:
    check_writable([path])
    write_all({path: board.svg()})
    width, height = board.sheet_mm()
    print(f"Wrote {path}, {width:g} by {height:g} mm. Print it at 100%, glue it to something flat,"
          " and measure its squares.")


def load_opencv() -> None:
    # OpenCV would add its own lines to each error; threads only slow down matrices this small.
    for name, value in (("OPENCV_LOG_LEVEL", "OFF"), ("OPENCV_FFMPEG_LOGLEVEL", "-8"),
                        ("OPENBLAS_NUM_THREADS", "1")):
        os.environ.setdefault(name, value)
    try:
        import numpy  # noqa: F401
        import cv2  # type: ignore[import]  # noqa: F401
    except ImportError as error:
        raise Problem("this needs OpenCV for Python: install the package python3-opencv,"
                      " or opencv-python with pip") from error


def main(arguments: list[str]) -> int:
    options = parse(arguments)
    board = Board(options.board[0], options.board[1], options.square)
    try:
        if options.print_board:
            print_board(board, options.print_board)
        else:
            paths = [options.output / f"{side}.yaml" for side in SIDES]
            check_writable(paths)
            load_opencv()
            from .calibrate import calibrate
            calibrate(options.inputs, options.size, board, paths)
    except (Problem, OSError) as problem:
        print(f"{NAME}: {problem}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{NAME}: interrupted", file=sys.stderr)
        return INTERRUPTED
    return 0
