# SPDX-License-Identifier: LGPL-2.1-or-later
"""The types of numpy's arrays."""
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Picture = NDArray[np.uint8]
Size = tuple[int, int]  # width and height
