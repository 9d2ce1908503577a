# SPDX-License-Identifier: LGPL-2.1-or-later
"""Where in each camera's picture the board has been, as a share and as a map in letters."""
from collections.abc import Iterable

import cv2  # type: ignore[import]
import numpy as np

from .arrays import Flags, Floats, Size

COLUMNS, ROWS = 24, 8
COVERED, EMPTY, BOARD, UNUSED = "#", ".", "o", " "


def cell_middles(size: Size) -> Floats:
    return np.asarray((np.dstack(np.meshgrid(range(COLUMNS), range(ROWS))) + 0.5)
                      * size / (COLUMNS, ROWS))


def covered(boards: Iterable[Floats], size: Size) -> Flags:
    cells = np.zeros((ROWS, COLUMNS), np.uint8)
    for corners in boards:
        places = (corners.reshape(-1, 2) / size * (COLUMNS, ROWS)).astype(np.int32)
        cv2.fillConvexPoly(cells, cv2.convexHull(places), 1)
    return cells > 0


def draw(cells: Flags, marked: Flags, mark: str) -> list[str]:
    return ["".join(row) for row in np.where(marked, mark, np.where(cells, COVERED, EMPTY))]


def side_by_side(maps: list[list[str]]) -> list[str]:
    return ["  " + "  ".join(f"|{row}|" for row in rows) for rows in zip(*maps)]
