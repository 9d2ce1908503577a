# SPDX-License-Identifier: LGPL-2.1-or-later
"""A rectified camera in, the text of a ROS camera_info file out."""
import numpy as np

from . import SIDES
from .arrays import Floats
from .rectify import Rectification


def matrix(name: str, values: Floats) -> str:
    # YAML 1.1 takes a number such as 1e-05 for text, so there are no exponents.
    data = ", ".join(np.format_float_positional(value + 0.0, 10, trim="0") for value in values.flat)
    return f"{name}:\n  rows: {values.shape[0]}\n  cols: {values.shape[1]}\n  data: [{data}]\n"


def intrinsics(focal: Floats, centre: Floats) -> Floats:
    return np.array([[focal[0], 0, centre[0]], [0, focal[1], centre[1]], [0, 0, 1]])


def camera_info(rectification: Rectification, camera: int) -> str:
    lens = rectification.lenses[camera]
    shift = -camera * rectification.baseline * rectification.focal[0]
    return (f"image_width: {rectification.size[0]}\nimage_height: {rectification.size[1]}\n"
            f"camera_name: {SIDES[camera]}\n"
            + matrix("camera_matrix", intrinsics(lens.focal, lens.centre))
            + f"distortion_model: {lens.model}\n"
            + matrix("distortion_coefficients", lens.coefficients[None])
            + matrix("rectification_matrix", rectification.turns[camera])
            + matrix("projection_matrix",
                     np.c_[intrinsics(rectification.focal, rectification.centre), [shift, 0, 0]]))
