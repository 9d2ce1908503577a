#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Renders chessboards through known lenses, by OpenCV's formulas and none of the tool's.

As a command, it writes a set of left%02d.png and right%02d.png.
"""
from collections.abc import Iterable
from functools import cache
from typing import Any

import cv2  # type: ignore[import]
import numpy as np

WIDTH, HEIGHT = 400, 300
SQUARE, BASELINE = 0.025, 0.06
TEXELS = 24  # across a square
Array = Any
Pose = tuple[float, ...]  # a rotation vector, and the place of the board's middle


@cache
def chessboard(columns: int = 9, rows: int = 6) -> Array:
    squares = np.indices((rows + 1, columns + 1)).sum(axis=0) % 2 * 190 + 30
    return np.kron(np.pad(squares, 1, constant_values=220), np.ones((TEXELS, TEXELS), np.float32))


class Camera:
    def __init__(self, focal: float, bend: list[float], mount: Pose) -> None:
        self.focal = focal
        self.matrix = np.array([[focal, 0, WIDTH / 2 + 4], [0, focal, HEIGHT / 2 - 3], [0, 0, 1]])
        self.bend = np.array(bend)
        self.library = cv2.fisheye if len(bend) == 4 else cv2
        self.turn, self.place = cv2.Rodrigues(np.array(mount[:3], float))[0], np.array(mount[3:])
        pixels = np.indices((WIDTH, HEIGHT), float).T.reshape(-1, 1, 2).copy()
        ideal = self.library.undistortPoints(pixels, self.matrix, self.bend)
        self.rays = np.dstack([ideal.reshape(HEIGHT, WIDTH, 2), np.ones((HEIGHT, WIDTH))])

    def project(self, points: Array) -> Array:
        seen = ((points - self.place) @ self.turn).reshape(-1, 1, 3)
        return self.library.projectPoints(seen, np.zeros(3), np.zeros(3), self.matrix, self.bend)[0]

    def shoot(self, pose: Pose, texture: Array = None) -> Array:
        texture = chessboard() if texture is None else texture
        turn = cv2.Rodrigues(np.array(pose[:3], float))[0]
        origin = (self.place - pose[3:]) @ turn
        rays = cv2.transform(self.rays, turn.T @ self.turn)
        hits = origin[:2] - rays[..., :2] * origin[2] / np.maximum(rays[..., 2:], 1e-3)
        texels = hits * TEXELS / SQUARE + (np.array(texture.shape[::-1]) - 1) / 2
        soft = cv2.GaussianBlur(texture, (0, 0), TEXELS / 16)
        picture = cv2.remap(soft, texels.astype(np.float32), None, cv2.INTER_LINEAR,
                            borderValue=120)
        return picture.round().astype(np.uint8)


Rig = tuple[Camera, Camera]
LEFT_MOUNT, RIGHT_MOUNT = (0.0,) * 6, (0.01, -0.02, 0.015, BASELINE, 0.0, 0.0)
WEBCAMS = (Camera(340, [-0.12, 0.05, 0.001, -0.001, 0], LEFT_MOUNT),
           Camera(346, [-0.10, 0.03, 0, 0.001, 0], RIGHT_MOUNT))
FISHEYES = (Camera(180, [-0.02, 0.01, 0, 0], LEFT_MOUNT),
            Camera(183, [-0.01, 0.005, 0, 0], RIGHT_MOUNT))


def wave(phase: float, distance: float = 0.5, tilt: float = 0.5, reach: float = 1) -> Pose:
    """A board that is waved about, and is somewhere else after each unit of the phase."""
    x, y = reach * np.sin(1.7 * phase), reach * np.sin(2.3 * phase + 1)
    return (tilt * np.sin(2.9 * phase), tilt * np.cos(1.3 * phase), 0.15 * np.sin(phase),
            BASELINE / 2 + 0.1 * x, 0.085 * y, distance * (1 + 0.05 * np.cos(3.1 * phase)))


def film(rig: Rig, poses: list[Pose], texture: Array = None) -> list[list[Array]]:
    return [[camera.shoot(pose, texture) for pose in poses] for camera in rig]


def save(name: str, pictures: Iterable[Array], first: int = 0) -> str:
    for number, picture in enumerate(pictures, first):
        cv2.imwrite(f"{name}{number:02d}.png", picture)
    return f"{name}%02d.png"


POSES = [wave(phase) for phase in range(12)]

if __name__ == "__main__":
    for side, pictures in zip(("left", "right"), film(WEBCAMS, POSES)):
        save(side, pictures)
