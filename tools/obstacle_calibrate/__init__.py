# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pictures of a chessboard in, ROS calibration files out. calibrate.py calls the steps in order."""

SIDES = ("left", "right")


class Problem(Exception):
    """Why the work cannot go on, as one line for the user."""
