# SPDX-License-Identifier: LGPL-2.1-or-later
"""The cameras' tracks in; a few dozen distinct views out, with both cameras' at the same moment."""
import itertools
from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats
from .corners import numbered_like, spacings, squares_apart
from .search import MIN_VIEWS, NEW_VIEW_SQUARES, Track

MAX_VIEWS = 50
MAX_DELAY_FRAMES = 150
SUBFRAMES = 10
# Some delay is always the best by chance. A real one leaves at most this share of the misfit,
DELAY_LEAD = 0.7
# and no more than this share of a square.
MAX_MISFIT = 0.1


@dataclass(frozen=True)
class Views:
    corners: Floats  # cameras x views x rows x columns x 2; NaN where a camera has none
    numbers: list[int]  # of their frames

    @property
    def seen(self) -> Flags:
        return np.asarray(~np.isnan(self.corners[:, :, 0, 0, 0]))

    @property
    def shared(self) -> Flags:
        return np.asarray(self.seen.all(axis=0))

    def only(self, wanted: Flags) -> "Views":
        return Views(self.corners[:, wanted], list(itertools.compress(self.numbers, wanted)))


class Motion:
    """A track, to be read at any time."""

    def __init__(self, track: Track) -> None:
        self.corners = np.array(track.corners)
        # Ctrl-C can come between the appends.
        self.times = np.array(track.times[:len(self.corners)])
        self.numbers = track.numbers[:len(self.corners)]
        self.step = float(np.median(np.diff(self.times)))
        self.following = numbered_like(self.corners[1:], self.corners[:-1])
        self.moves = squares_apart(self.following, self.corners[:-1])
        self.speeds = np.maximum(np.r_[self.moves[0], self.moves],
                                 np.r_[self.moves, self.moves[-1]])

    def at(self, times: Floats) -> Floats:
        """Between two frames the board is known only if it moved by less than a square."""
        before = np.clip(np.searchsorted(self.times, times) - 1, 0, len(self.moves) - 1)
        elapsed, left = times - self.times[before], self.times[before + 1] - times
        is_known = ((np.minimum(abs(elapsed), abs(left)) < self.step / SUBFRAMES / 2)
                    | (elapsed > 0) & (left > 0) & (self.moves[before] < 1))
        share = np.clip(elapsed / (elapsed + left), 0, 1)
        share = np.where(self.moves[before] < 1, share, share.round())
        share = np.where(is_known, share, np.nan)[:, None, None, None]
        return np.asarray((1 - share) * self.corners[before] + share * self.following[before])


def row_misfit(left: Floats, right: Floats) -> float:
    """In a rigid pair, a point's row in one view is a smooth function of its other coordinates.

    This is how far from the best cubic the corners lie, which needs no calibration.
    """
    is_pair = ~np.isnan(right[:, 0, 0, 0])
    if is_pair.sum() < max(MIN_VIEWS, len(left) / 4):
        return np.inf
    points = np.concatenate([left[is_pair], numbered_like(right[is_pair], left[is_pair])], axis=-1)
    given, rows = np.split(points.reshape(-1, 4), [3], axis=1)
    factors = [np.ones(len(rows)), *((given - given.mean(axis=0)) / given.std(axis=0)).T]
    terms = np.array([a * b * c for a, b, c in itertools.combinations_with_replacement(factors, 3)])
    weights = np.linalg.lstsq(terms @ terms.T, terms @ rows, rcond=None)[0]
    return float(abs(terms.T @ weights - rows).mean())


def find_delay(left: Motion, right: Motion) -> float:
    """How much later the same moment comes on the right camera's clock."""
    sample = slice(None, None, -(-len(left.times) // MAX_VIEWS))

    def misfit(delay: float) -> float:
        return row_misfit(left.corners[sample], right.at(left.times[sample] + delay))

    delay = 0.0
    for count, step in (MAX_DELAY_FRAMES, right.step), (SUBFRAMES, right.step / SUBFRAMES):
        delay = min((delay + step * steps for steps in range(-count, count + 1)), key=misfit)
    square = float(np.median(spacings(left.corners[0])))
    return delay if misfit(delay) < min(DELAY_LEAD * misfit(0), MAX_MISFIT * square) else 0.0


def spread_out(corners: Floats, order: list[int]) -> list[int]:
    """Takes each view that is unlike those before it, and asks for more until few are left."""
    seen = ~np.isnan(corners[:, :, 0, 0, 0])
    outlines = corners[:, :, ::corners.shape[2] - 1]
    distance = NEW_VIEW_SQUARES
    while True:
        taken: list[int] = []
        is_new = seen.copy()
        for view in order:
            if len(taken) <= MAX_VIEWS and is_new[:, view].any():
                taken.append(view)
                for camera in np.flatnonzero(seen[:, view]):
                    rest = np.flatnonzero(is_new[camera])
                    is_new[camera, rest] = distance < squares_apart(
                        outlines[camera, rest], outlines[camera, view][None])
        if len(taken) <= MAX_VIEWS:
            return sorted(taken)
        distance *= 1.25


def choose_views(tracks: list[Track]) -> tuple[Views, float]:
    """Also gives the right camera's delay. What only one camera saw still tells of its lens."""
    left, *others = map(Motion, tracks)
    views, speeds, delay = Views(left.corners[None], left.numbers), left.speeds, 0.0
    for right in others:
        delay = find_delay(left, right)
        partners = numbered_like(right.at(left.times + delay), left.corners)
        is_alone = np.isnan(left.at(right.times - delay)[:, 0, 0, 0])
        alone = right.corners[is_alone]
        views = Views(np.concatenate([[left.corners, partners], [alone * np.nan, alone]], axis=1),
                      left.numbers + list(itertools.compress(right.numbers, is_alone)))
        speeds = np.r_[speeds, right.speeds[is_alone]]
    # Pairs come first, and among them those in which the board is stillest.
    taken = spread_out(views.corners, np.lexsort((speeds, ~views.shared)).tolist())
    return views.only(np.isin(np.arange(len(speeds)), taken)), delay
