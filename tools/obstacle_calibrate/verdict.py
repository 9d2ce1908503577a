# SPDX-License-Identifier: LGPL-2.1-or-later
"""A solution in; what it is worth and what would improve it out, in plain words."""
from dataclasses import dataclass

import numpy as np

from . import Problem, coverage
from .bundle import Bundle, scale_doubt
from .lens import FISHEYE, invert
from .pairing import Views
from .rectify import Rectification, row_error

# The elements work at about this width, so errors are judged in its pixels.
WORKING_WIDTH = 640
# Each pair is the most for a good calibration, and the most for one that is written at all.
PIXEL_LIMITS = 0.5, 1.0
DOUBT_LIMITS = 0.01, 0.03
UNCOVERED_LIMITS = 0.5, 0.9
DROPPED_LIMITS = 0.5, 0.75
LATE_LIMITS = 0.2, 0.75
# Cameras nearer to each other than this share of the board's distance measure nothing.
MIN_PARALLAX = 0.002


@dataclass(frozen=True)
class Check:
    value: float
    limits: tuple[float, float]
    complaint: str


def check_mount(bundle: Bundle) -> None:
    across, down, ahead = abs(invert(bundle.mounts[0])[3:])
    distance = np.median(np.linalg.norm(bundle.poses[:, 3:], axis=1))
    if max(across, down, ahead) < MIN_PARALLAX * distance:
        raise Problem("both views come from the same place; is one camera given twice?")
    if across < max(down, ahead):
        raise Problem("the cameras are not side by side, or their pictures were not taken at the"
                      " same moment")


def describe(bundle: Bundle, rectification: Rectification, offered: Views,
             error_alone: float) -> tuple[list[str], list[Check]]:
    """The report's lines and the checks, with causes before their effects."""
    size, views = rectification.size, bundle.views
    cells = [coverage.covered(corners[seen], size)
             for corners, seen in zip(views.corners, views.seen)]
    used = [rectification.contains(rectification.apply(camera, coverage.cell_middles(size)))
            for camera in range(len(cells))]
    share = min((each & shown).sum() / max(shown.sum(), 1) for each, shown in zip(cells, used))
    kept, n_views = int(views.shared.sum()), int(offered.shared.sum())
    last_kept = max(views.only(views.shared).numbers)
    late = sum(number > last_kept for number in offered.only(offered.shared).numbers)
    scale = min(WORKING_WIDTH / size[0], 1)
    lens = bundle.lenses[0]
    lines = [
        f"Views:     {kept} of {n_views} are used",
        f"Lens:      {'fisheye' if lens.model == FISHEYE else 'pinhole'} ({lens.model}), focal"
        f" length {lens.focal[0]:.1f} px, {rectification.fov:.0f} degrees across when rectified",
        f"Corners:   fit to {bundle.typical_error():.2f} px",
        f"Coverage:  {share:.0%} of the rectified picture",
        *coverage.side_by_side([coverage.draw(each, ~shown, coverage.UNUSED)
                                for each, shown in zip(cells, used)])]
    checks = [Check(error_alone * scale, PIXEL_LIMITS,
                    f"the corners fit a lens only to {error_alone:.1f} px; glue the board to"
                    " something flat, add light, and lock the focus")]
    if len(cells) == 2:
        rows = row_error(rectification, bundle)
        lines[3:3] = [f"Rows:      agree to {rows:.2f} px",
                      f"Baseline:  {rectification.baseline:.4f} m"]
        misfit = max(rows, bundle.typical_error())
        checks += [Check(misfit * scale, PIXEL_LIMITS,
                         f"the two cameras disagree by {misfit:.1f} px; take both pictures at the"
                         " same moment or hold the board still, and fix the cameras rigidly, the"
                         " same way up")]
    return lines, checks + [
        Check(1 - kept / n_views, DROPPED_LIMITS,
              f"only {kept} of {n_views} views agree; hold the board still, and see that no"
              " camera slips or refocuses"),
        Check(late / n_views, LATE_LIMITS,
              f"the last {late} views disagree with those before; if a camera slipped or refocused"
              " then, calibrate again"),
        Check(scale_doubt(bundle), DOUBT_LIMITS,
              "the views leave the scale of the ranges in doubt; hold the board still, both near"
              " and far, and tilt it by 30 degrees or so each way"),
        Check(1 - share, UNCOVERED_LIMITS,
              f"the board covered only {share:.0%} of the picture, and ranges may be off in the"
              " rest; show it at the edges and in the corners too")]


def judge(checks: list[Check]) -> list[str]:
    """Raises the first complaint that makes the result useless."""
    for check in checks:
        if not check.value <= check.limits[1]:
            raise Problem(f"the calibration is bad: {check.complaint}")
    complaints = [check.complaint for check in checks if check.value > check.limits[0]]
    if not complaints:
        return ["Verdict:   good"]
    return ["Verdict:   usable, but", *(f"  - {complaint}" for complaint in complaints)]
