# SPDX-License-Identifier: LGPL-2.1-or-later
"""Lenses and their places in; one ideal pinhole out, in which both cameras' rows line up."""
from dataclasses import dataclass, replace

import numpy as np

from .arrays import Flags, Floats, Size
from .bundle import Bundle
from .lens import Lens, rotation_matrix

MAX_ZOOM = 2


@dataclass(frozen=True)
class Rectification:
    size: Size
    lenses: list[Lens]
    turns: list[Floats]  # from each camera to its rectified one
    focal: Floats
    centre: Floats
    baseline: float

    @property
    def fov(self) -> float:
        """Degrees across."""
        edges = (np.array([0, self.size[0]]) - self.centre[0]) / self.focal[0]
        return float(np.degrees(np.ptp(np.arctan(edges))))

    def apply(self, camera: int, pixels: Floats) -> Floats:
        rays = self.lenses[camera].rays(pixels) @ self.turns[camera].T
        return np.asarray(rays[..., :2] / np.maximum(rays[..., 2:], 1e-6) * self.focal
                          + self.centre)

    def contains(self, pixels: Floats) -> Flags:
        return np.asarray(((pixels > -1) & (pixels < self.size)).all(axis=-1))

    def fills_frame(self) -> bool:
        grid = np.stack(np.meshgrid(*(np.linspace(0, side - 1, 9) for side in self.size)), axis=-1)
        rays = np.dstack([(grid - self.centre) / self.focal, np.ones(grid.shape[:2])])
        return all(self.contains(lens.project(rays @ turn)).all()
                   for lens, turn in zip(self.lenses, self.turns))


def level(mount: Floats) -> list[Floats]:
    """Bouguet's method: each camera turns half way, and then both until x is the baseline."""
    half = rotation_matrix(mount[:3] / 2)
    across = -half.T @ mount[3:]
    down = np.cross([0, 0, 1], across)
    axes = np.array([across, down, np.cross(across, down)])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    return [axes @ half, axes @ half.T]


def rectify(bundle: Bundle, size: Size) -> Rectification:
    """Keeps the middle of the picture as sharp as it was, and zooms in past any empty border."""
    turns = level(bundle.mounts[0]) if len(bundle.mounts) else [np.eye(3)]
    middle = (np.array(size) - 1) / 2
    aim = np.sum([turn @ lens.rays(middle) for lens, turn in zip(bundle.lenses, turns)], axis=0)
    focal = np.mean([lens.focal for lens in bundle.lenses], axis=0)
    result = Rectification(size, bundle.lenses, turns, focal, middle,
                           float(np.linalg.norm(bundle.mounts[:, 3:])))
    for zoom in np.arange(1, MAX_ZOOM, 0.005):
        result = replace(result, focal=zoom * focal,
                         centre=middle - zoom * focal * aim[:2] / aim[2])
        if result.fills_frame():
            break
    return result


def row_error(rectification: Rectification, bundle: Bundle) -> float:
    """The mean difference between a corner's rows in the two rectified views."""
    left, right = (rectification.apply(camera, corners[bundle.views.shared])
                   for camera, corners in enumerate(bundle.views.corners))
    is_shown = rectification.contains(left) & rectification.contains(right)
    errors = abs(left - right)[..., 1]
    return float((errors[is_shown] if is_shown.any() else errors).mean())
