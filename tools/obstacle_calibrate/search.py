# SPDX-License-Identifier: LGPL-2.1-or-later
"""Frames in; the board's track in each camera out.

One input may hold one view or two, and the board's size may have been given in squares. Each such
reading of the input is followed until the pictures tell which is right.
"""
from dataclasses import dataclass, field

import numpy as np

from .arrays import Floats, Picture, Size
from .board import Board
from .corners import find, is_part_of_board, squares_apart
from .sources import Frame

# By the names of stereodisparity's layouts, the axis of a frame's array that is halved.
PACKED_AXES = {"side-by-side": 1, "top-bottom": 0}
# A board that has moved by fewer squares than this shows nothing new.
NEW_VIEW_SQUARES = 0.5
MIN_VIEWS = 6


@dataclass
class Track:
    """Each frame in which one camera saw the board."""
    corners: list[Floats] = field(default_factory=list)
    times: list[float] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    distinct: list[Floats] = field(default_factory=list)
    misses: int = 1  # frames since the last of them
    partial_votes: int = 0  # positive if the board mostly has more corners than were looked for

    def look(self, picture: Picture, frame: Frame, board: Board) -> Floats | None:
        """Tries hardest just after a find, and then hard at ever longer intervals."""
        n_attempts = 1 + (self.misses.bit_count() <= 1) + (self.misses == 0)
        corners = find(picture, board, n_attempts)
        if corners is None:
            self.misses += 1
            return None
        self.misses = 0
        self.partial_votes += 1 if is_part_of_board(picture, corners) else -1
        if (not self.distinct
                or squares_apart(np.array(self.distinct), corners[None]).min() > NEW_VIEW_SQUARES):
            self.distinct.append(corners)
        self.times.append(frame.time)
        self.numbers.append(frame.number)
        self.corners.append(corners)
        return corners


@dataclass
class Reading:
    board: Board
    layout: str | None  # of two views in one frame
    tracks: list[Track]
    size: Size = (0, 0)  # of a view
    latest: list[Floats | None] = field(default_factory=list)
    hits: int = 0  # frames that bear this reading out

    def split(self, picture: Picture) -> list[Picture]:
        if self.layout is None:
            return [picture]
        axis = PACKED_AXES[self.layout]
        half = picture.shape[axis] // 2
        return [picture.take(range(start, start + half), axis) for start in (0, half)]

    def look(self, frames: tuple[Frame | None, ...]) -> bool:
        found: list[Floats | None] = []
        for frame in frames:
            if frame is None:
                found.append(None)
                continue
            for picture in self.split(frame.picture):
                self.size = picture.shape[1], picture.shape[0]
                found.append(self.tracks[len(found)].look(picture, frame, self.board))
        self.latest = found
        is_hit = (all if self.layout else any)(corners is not None for corners in found)
        self.hits += is_hit
        return is_hit

    def rules_out(self, other: "Reading") -> bool:
        """A board across the seam is no pair; enough views settle the board's size and a layout."""
        if other.layout and not self.layout and (corners := self.latest[0]) is not None:
            axis = 1 - PACKED_AXES[other.layout]
            if corners[..., axis].min() < self.size[axis] / 2 < corners[..., axis].max():
                return True
        return (min(self.hits, len(self.tracks[0].distinct)) >= MIN_VIEWS
                and (other.board != self.board or self.layout not in (None, other.layout)))


class Search:
    def __init__(self, board: Board, n_inputs: int) -> None:
        layouts = [*PACKED_AXES, None] if n_inputs == 1 else [None]
        self.readings = [Reading(meant, layout, [Track() for _ in range(2 if layout else n_inputs)])
                         for meant in board.meanings() for layout in layouts]

    def look(self, frames: tuple[Frame | None, ...]) -> None:
        hit = next((reading for reading in self.readings if reading.look(frames)), None)
        if hit:
            self.readings = [other for other in self.readings if not hit.rules_out(other)]

    def best(self) -> Reading:
        return max(self.readings, key=lambda reading: reading.hits)
