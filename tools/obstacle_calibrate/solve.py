# SPDX-License-Identifier: LGPL-2.1-or-later
"""Views in; the lenses and the cameras' places out, by the better lens model and the good views."""
from dataclasses import replace

import cv2  # type: ignore[import]
import numpy as np

from . import Problem
from .arrays import Flags, Floats, Size
from .board import Board
from .bundle import Bundle, adjust
from .corners import lengths
from .lens import COEFFICIENTS, FISHEYE, PINHOLE, Lens, compose, invert, move, rotation_matrix
from .pairing import Views
from .search import MIN_VIEWS

START_FOVS = (30, 60, 100, 180, 260)
# A view is bad if its error is this many times that of the best quarter, and also noticeable.
BAD_VIEW_FACTOR = 3
NOTICEABLE_PIXELS = 0.3
# More software reads the pinhole model, so the fisheye's error has to be this share of its error.
FISHEYE_LEAD = 0.9


def board_points(board: Board) -> Floats:
    return board.square * np.array([(column, row, 0.0) for row in range(board.rows)
                                    for column in range(board.columns)])


def locate(points: Floats, rays: Floats) -> Floats:
    """The board's pose, from a pinhole that is turned to face it, as rays may pass 90 degrees."""
    middle = rays.mean(axis=0) / np.linalg.norm(rays.mean(axis=0))
    axis = np.cross([0, 0, 1], middle)
    turn = axis * np.arccos(middle[2]) / max(float(np.linalg.norm(axis)), 1e-12)
    facing = rays @ rotation_matrix(turn)
    _, rotation, translation = cv2.solvePnP(
        points, facing[:, :2] / np.maximum(facing[:, 2:], 0.01), np.eye(3), None)
    return compose(np.r_[turn, 0, 0, 0], np.r_[rotation.ravel(), translation.ravel()])


def place_boards(points: Floats, views: Views, lens: Lens) -> Bundle:
    rays = lens.rays(views.corners[0].reshape(-1, len(points), 2))
    poses = np.array([locate(points, view) for view in rays])
    return Bundle(points, views, [lens], np.zeros((0, 6)), poses)


def fit_models(points: Floats, views: Views, size: Size) -> dict[str, Bundle]:
    """Fits one camera. The fisheye model comes near any lens, so it starts the other."""
    def ideal(focal: float) -> Lens:
        return Lens(FISHEYE, np.array([focal, focal, size[0] / 2, size[1] / 2, 0, 0, 0, 0]))

    fisheye = adjust(min((place_boards(points, views, ideal(max(size) / np.radians(fov)))
                          for fov in START_FOVS), key=Bundle.typical_error))
    straight = Lens(PINHOLE, np.r_[fisheye.lenses[0].values[:4], np.zeros(COEFFICIENTS[PINHOLE])])
    return {FISHEYE: fisheye, PINHOLE: adjust(replace(fisheye, lenses=[straight]))}


def reaches_corners(lens: Lens, size: Size) -> bool:
    """Whether the model gives a ray for all of the picture that rectification can show."""
    angles, _ = lens.radii()
    return bool(np.tan(angles[-1]) > np.linalg.norm(np.array(size) / 2 / lens.focal))


def choose_model(cameras: list[dict[str, Bundle]], size: Size) -> str:
    errors = {model: sum(float(fits[model].errors().mean()) for fits in cameras)
              for model in COEFFICIENTS}
    is_whole = all(reaches_corners(fits[PINHOLE].lenses[0], size) for fits in cameras)
    return PINHOLE if is_whole and errors[FISHEYE] > FISHEYE_LEAD * errors[PINHOLE] else FISHEYE


def good_views(errors: Floats, shared: Flags) -> Flags:
    limit = max(BAD_VIEW_FACTOR * float(np.quantile(errors[shared], 0.25)), NOTICEABLE_PIXELS)
    return errors <= limit


def join(views: Views, left: Bundle, right: Bundle) -> Bundle:
    """Each pair of views gives the right camera's place; the one that others agree with is kept."""
    poses = np.zeros((2, len(views.numbers), 6))
    poses[views.seen] = np.concatenate([left.poses, right.poses])
    pairs = poses[:, views.shared]
    placed = move(pairs[0], left.points)
    corners = views.corners[1, views.shared].reshape(len(placed), -1, 2)

    def disagreement(mount: Floats) -> float:
        misses = right.lenses[0].project(move(mount, placed)) - corners
        return float(np.log1p(lengths(misses).mean(axis=1)).sum())

    mount = min((compose(second, invert(first)) for first, second in zip(*pairs)), key=disagreement)
    for view in np.flatnonzero(~views.seen[0]):
        poses[0, view] = compose(invert(mount), poses[1, view])
    return Bundle(left.points, views, left.lenses + right.lenses, mount[None], poses[0])


def drop_bad_views(bundle: Bundle) -> Bundle:
    while not (good := good_views(bundle.errors(), bundle.views.shared)).all():
        if (good & bundle.views.shared).sum() < MIN_VIEWS:
            raise Problem(f"fewer than {MIN_VIEWS} views agree with each other; keep the board"
                          " flat and still, mirror no picture, and take more")
        bundle = adjust(replace(bundle, views=bundle.views.only(good), poses=bundle.poses[good]))
    return bundle


def solve(views: Views, board: Board, size: Size) -> tuple[Bundle, float]:
    """Also gives the error that is left when each camera is fitted alone."""
    cameras = [fit_models(board_points(board), Views(corners[None], views.numbers).only(seen), size)
               for corners, seen in zip(views.corners, views.seen)]
    model = choose_model(cameras, size)
    alone = [fits[model] for fits in cameras]
    bundle = adjust(join(views, *alone)) if len(alone) == 2 else alone[0]
    return drop_bad_views(bundle), max(camera.typical_error() for camera in alone)


def exchange_cameras(bundle: Bundle) -> Bundle:
    mount = bundle.mounts[0]
    return replace(bundle, views=replace(bundle.views, corners=bundle.views.corners[::-1]),
                   lenses=bundle.lenses[::-1], mounts=invert(mount)[None],
                   poses=np.array([compose(mount, pose) for pose in bundle.poses]))
