# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds a board's corners in a picture. Corners are arrays of rows x columns x 2, in pixels."""
import cv2  # type: ignore[import]
import numpy as np

from .arrays import Floats, Picture
from .board import Board

# OpenCV's detector is slow on larger pictures, and loses their soft edges.
SEARCH_SIZE = 1280
# Each finds boards that those before it miss, and takes far longer where there is none.
ATTEMPTS = (cv2.CALIB_CB_NORMALIZE_IMAGE | cv2.CALIB_CB_FAST_CHECK, 0, cv2.CALIB_CB_NORMALIZE_IMAGE)


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def spacings(corners: Floats) -> Floats:
    return np.concatenate([lengths(np.diff(corners, axis=axis)).ravel() for axis in (0, 1)])


def find(picture: Picture, board: Board, n_attempts: int) -> Floats | None:
    scale = min(SEARCH_SIZE / max(picture.shape), 1)
    # The detector raises an error on a picture that has no room for its threshold's window.
    if scale * min(picture.shape) < 16:
        return None
    small = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    for flags in ATTEMPTS[:n_attempts]:
        is_found, points = cv2.findChessboardCorners(small, (board.columns, board.rows),
                                                     flags=flags | cv2.CALIB_CB_ADAPTIVE_THRESH)
        if is_found:
            break
    else:
        return None
    shape = board.rows, board.columns, 2
    points = (points + 0.5) / scale - 0.5
    # The window takes in as much of the four edges as it can without touching another corner.
    reach = max(int(0.4 * spacings(points.reshape(shape)).min()), 2)
    points = cv2.cornerSubPix(picture, points, (reach, reach), (-1, -1),
                              (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 30, 0.005))
    corners: Floats = points.reshape(shape).astype(float)
    (ax, ay), (bx, by) = corners[0, -1] - corners[0, 0], corners[-1, 0] - corners[0, 0]
    return corners if ax * by > ay * bx else corners[::-1]


def saddle_strength(picture: Picture, line: Floats, across: Floats) -> float:
    """How much the points of a line look like corners at which four squares meet."""
    along = np.gradient(line, axis=0)
    places = np.array([line + (u * along + v * across) / 4 for u in (-1, 1) for v in (-1, 1)])
    a, b, c, d = cv2.remap(picture, places.astype(np.float32), None, cv2.INTER_LINEAR).astype(float)
    return float(np.median(abs(a + d - b - c) - abs(a - d) - abs(b - c)))


def is_part_of_board(picture: Picture, corners: Floats) -> bool:
    """Whether the board has a further line of corners beyond any side of these."""
    for turns in range(4):
        edge, second, third = np.rot90(corners, turns)[:3]
        beyond = 3 * edge - 3 * second + third
        if (saddle_strength(picture, beyond, beyond - edge)
                > saddle_strength(picture, edge, edge - second) / 2):
            return True
    return False


def numbered_like(corners: Floats, others: Floats) -> Floats:
    """Each of a stack of boards, numbered from the same end as the one in the other stack.

    A board looks much the same when turned, so the detector starts at either end, or at any of a
    square board's four. Two cameras side by side, or two frames in a row, see it the same way up.
    """
    is_square = corners.shape[1] == corners.shape[2]
    choices = np.array([np.rot90(corners, turns, (1, 2))
                        for turns in range(0, 4, 1 if is_square else 2)])
    best = (choices * others).sum(axis=(2, 3, 4)).argmax(axis=0)
    return np.asarray(choices[best, np.arange(len(corners))])


def squares_apart(stack: Floats, others: Floats) -> Floats:
    """How far the corner that moves most has moved between two stacks of boards, in squares."""
    stack, others = np.broadcast_arrays(stack, others)
    square = lengths(others[:, :, -1] - others[:, :, 0]).mean(axis=1) / (others.shape[2] - 1)
    return np.asarray(lengths(numbered_like(stack, others) - others).max(axis=(1, 2)) / square)
