# SPDX-License-Identifier: LGPL-2.1-or-later
"""The two lens models, as OpenCV and ROS define them, and rigid motions."""
from dataclasses import dataclass

import cv2  # type: ignore[import]
import numpy as np

from .arrays import Floats
from .corners import lengths

PINHOLE, FISHEYE = "plumb_bob", "equidistant"
COEFFICIENTS = {PINHOLE: 5, FISHEYE: 4}


def rotation_matrix(vector: Floats) -> Floats:
    return np.asarray(cv2.Rodrigues(np.ascontiguousarray(vector))[0])


def rotation_vector(matrix: Floats) -> Floats:
    return np.asarray(cv2.Rodrigues(np.ascontiguousarray(matrix))[0]).ravel()


def move(poses: Floats, points: Floats) -> Floats:
    """A pose is a rotation vector and a translation. Each moves its own points, or all the same."""
    turns = np.array([rotation_matrix(pose[:3]).T for pose in poses.reshape(-1, 6)])
    return np.asarray(points @ turns + poses.reshape(-1, 1, 6)[..., 3:])


def compose(second: Floats, first: Floats) -> Floats:
    turn = rotation_matrix(second[:3])
    return np.concatenate([rotation_vector(turn @ rotation_matrix(first[:3])),
                           turn @ first[3:] + second[3:]])


def invert(pose: Floats) -> Floats:
    return np.concatenate([-pose[:3], -rotation_matrix(-pose[:3]) @ pose[3:]])


@dataclass(frozen=True)
class Lens:
    model: str
    values: Floats  # fx, fy, cx, cy and the model's coefficients

    @property
    def focal(self) -> Floats:
        return self.values[:2]

    @property
    def centre(self) -> Floats:
        return self.values[2:4]

    @property
    def coefficients(self) -> Floats:
        return self.values[4:]

    def project(self, points: Floats) -> Floats:
        x, y, z = np.moveaxis(points, -1, 0)
        if self.model == FISHEYE:
            k1, k2, k3, k4 = self.coefficients
            radius = np.maximum(np.hypot(x, y), 1e-12)
            angle = np.arctan2(radius, z)
            t = angle * angle
            scale = angle * (1 + t * (k1 + t * (k2 + t * (k3 + t * k4)))) / radius
            bent = x * scale, y * scale
        else:
            k1, k2, p1, p2, k3 = self.coefficients
            x, y = x / np.maximum(z, 1e-6), y / np.maximum(z, 1e-6)
            t = x * x + y * y
            scale = 1 + t * (k1 + t * (k2 + t * k3))
            bent = (x * scale + 2 * p1 * x * y + p2 * (t + 2 * x * x),
                    y * scale + 2 * p2 * x * y + p1 * (t + 2 * y * y))
        return np.asarray(np.stack(bent, axis=-1) * self.focal + self.centre)

    def radii(self) -> tuple[Floats, Floats]:
        """Angles from the axis and their radii in focal lengths, until the model turns back."""
        angles = np.linspace(0, np.pi if self.model == FISHEYE else np.pi / 2, 2000, endpoint=False)
        rays = np.stack([np.sin(angles), 0 * angles, np.cos(angles)], axis=-1)
        radii = (self.project(rays) - self.project(rays * [-1, 1, 1]))[:, 0] / 2 / self.focal[0]
        end = 1 + int(np.argmin(np.r_[np.diff(radii) > 0, False]))
        return angles[:end], radii[:end]

    def rays(self, pixels: Floats) -> Floats:
        """Unit vectors. The radial part is looked up, and the small rest found by iteration."""
        angles, radii = self.radii()
        aim = pixels
        for _ in range(5):
            offsets = (aim - self.centre) / self.focal
            radius = np.maximum(lengths(offsets), 1e-12)[..., None]
            angle = np.interp(radius, radii, angles)
            rays = np.concatenate([offsets / radius * np.sin(angle), np.cos(angle)], axis=-1)
            aim = aim + pixels - self.project(rays)
        return np.asarray(rays)
