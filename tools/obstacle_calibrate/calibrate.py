# SPDX-License-Identifier: LGPL-2.1-or-later
"""The steps from the inputs to the files, and what is said of each."""
import shlex
from pathlib import Path

import cv2  # type: ignore[import]
import numpy as np

from . import Problem
from .arrays import Size
from .board import Board
from .output import write_all
from .pairing import Views, choose_views
from .progress import Progress
from .rectify import Rectification, rectify
from .ros import camera_info
from .search import MIN_VIEWS, Reading, Search
from .solve import exchange_cameras, solve
from .sources import Source, in_step, open_source
from .verdict import check_mount, describe, judge

SINGLE_FILE = "camera.yaml"


def watch(sources: list[Source], size: Size | None, board: Board) -> Reading:
    search, progress = Search(board, len(sources)), Progress(sources)
    is_live = any(source.is_live for source in sources)
    if is_live:
        print("Fill the map with the board, near and far and tilted every way, and pause in each"
              " place. Then press Ctrl-C.", flush=True)
    try:
        for frames in in_step(sources, size):
            search.look(frames)
            progress.advance(search.best())
    except KeyboardInterrupt:
        if not is_live:
            raise
    finally:
        progress.erase()
    reading = search.best()
    if not reading.hits:
        raise Problem(f"no board with {board} inner corners was found; count the corners where four"
                      " squares meet, and show all of the board with a white margin")
    return reading


def require_views(count: int, where: str) -> None:
    if count < MIN_VIEWS:
        raise Problem(f"too few different views of the board {where}: {count}, where {MIN_VIEWS}"
                      " are the least and 20 are good")


def gather(reading: Reading, sources: list[Source]) -> Views:
    for track, source in zip(reading.tracks, sources * 2):
        require_views(len(track.distinct), f"in {source.name}")
    views, delay = choose_views(reading.tracks)
    require_views(int(views.shared.sum()),
                  "in both cameras at once" if len(reading.tracks) == 2 else "are left")
    if delay:
        print(f"The inputs are out of step by {delay:.3g} {sources[-1].time_unit}, which is allowed"
              " for.")
    return views


def work_out(reading: Reading, sources: list[Source]) -> tuple[Rectification, bool]:
    """Also tells whether the first view is the right camera's."""
    views = gather(reading, sources)
    print(f"Fitting {len(views.numbers)} views of {reading.size[0]}x{reading.size[1]}.", flush=True)
    try:
        bundle, error_alone = solve(views, reading.board, reading.size)
    except (np.linalg.LinAlgError, cv2.error) as error:
        raise Problem("no lens fits these views; take more, with the board tilted") from error
    if dropped := sorted(set(views.numbers) - set(bundle.views.numbers)):
        print("Dropped as blurred, bent, misread or moving: frame", ", ".join(map(str, dropped)))
    is_swapped = False
    if len(bundle.mounts):
        check_mount(bundle)
        is_swapped = bool(bundle.mounts[0, 3] > 0)
        bundle = exchange_cameras(bundle) if is_swapped else bundle
    rectification = rectify(bundle, reading.size)
    lines, checks = describe(bundle, rectification, views, error_alone)
    print("\n".join(lines), flush=True)
    print("\n".join(judge(checks)))
    return rectification, is_swapped


def element(paths: list[Path], layout: str | None, is_swapped: bool) -> str:
    words = ["stereodisparity" if len(paths) == 2 else "obstaclecamera"]
    words += [f"layout={layout}"] if layout else []
    words += ["swap=true"] if is_swapped else []
    words += [f"{name}={path}" for name, path in zip(("calibration", "calibration-right"), paths)]
    return shlex.join(words)


def path_for_one(paths: list[Path]) -> Path:
    """A new left file would not fit the right one of an earlier pair."""
    left, right = paths
    if not right.exists():
        return left
    print(f"The pair that is in {left.parent} already is kept.")
    return left.with_name(SINGLE_FILE)


def calibrate(inputs: list[str], size: Size | None, board: Board, paths: list[Path]) -> None:
    sources = [open_source(name, size) for name in inputs]
    if len({source.time_unit for source in sources}) > 1:
        raise Problem("the inputs have to be of one kind: two devices, two videos or two patterns")
    reading = watch(sources, size, board)
    if len(sources) == 1:
        print(f"The input holds two views, {reading.layout}." if reading.layout
              else "The input holds the view of one camera.")
    doubt = f"the board has more than {reading.board} inner corners, or lacks a white margin"
    is_partial = sum(track.partial_votes for track in reading.tracks) > 0
    if is_partial:
        print(f"Only a part of the board was found: {doubt}.")
    elif reading.board != board:
        print(f"The board was found with {reading.board} inner corners; {board} counts squares.")
    try:
        # Wild views overflow on their way to being dropped, or to a bad verdict.
        with np.errstate(all="ignore"):
            rectification, is_swapped = work_out(reading, sources)
    except Problem as problem:
        raise Problem(f"{problem} ({doubt})") if is_partial else problem
    paths = paths if len(rectification.lenses) == len(paths) else [path_for_one(paths)]
    write_all({path: camera_info(rectification, camera) for camera, path in enumerate(paths)})
    if is_swapped:
        print(f"The cameras are swapped: the second view is the left one, and {paths[0].name} is"
              " its file.")
    print(f"Wrote {' and '.join(map(str, paths))}. Use:\n"
          f"  {element(paths, reading.layout, is_swapped)}")
