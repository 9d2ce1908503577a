# SPDX-License-Identifier: LGPL-2.1-or-later
"""Bundle adjustment: the lenses, the cameras' places and the boards' poses that fit the corners.

OpenCV has a solver for each lens model, but neither resists a bad corner, and the one for fisheyes
often diverges and says nothing of its uncertainty.
"""
from dataclasses import dataclass, replace

import numpy as np

from .arrays import Floats
from .corners import lengths
from .lens import Lens, move
from .pairing import Views

MAX_ITERATIONS = 60
# Pixels of misfit that a distortion coefficient of 1 is worth. This keeps a lens from swinging
# where no board has been, and is lost among the corners elsewhere.
STIFFNESS = 1.0
# A corner counts half when it is this many times as far off as the median one.
OUTLIER_MEDIANS = 3


@dataclass(frozen=True)
class Bundle:
    points: Floats  # the board's corners on the board, in metres
    views: Views
    lenses: list[Lens]
    mounts: Floats  # from the first camera to each further one
    poses: Floats  # from each view's board to the first camera

    @property
    def shared(self) -> Floats:
        """The parameters that belong to no one view."""
        return np.concatenate([*(lens.values for lens in self.lenses), self.mounts.ravel()])

    @property
    def stiffness(self) -> Floats:
        """The weight that draws each shared parameter to zero."""
        return np.concatenate([*(STIFFNESS ** 2 * (np.arange(len(lens.values)) >= 4)
                                 for lens in self.lenses), np.zeros(self.mounts.size)])

    def stepped(self, shared: Floats, poses: Floats | float) -> "Bundle":
        *lenses, mounts = np.split(self.shared + shared,
                                   np.cumsum([len(lens.values) for lens in self.lenses]))
        return replace(self, lenses=[Lens(self.lenses[0].model, values) for values in lenses],
                       mounts=mounts.reshape(-1, 6), poses=self.poses + poses)

    def misses(self, placed: Floats | None = None) -> Floats:
        """Views x cameras x corners x 2, in pixels; zero where a camera did not see the board."""
        placed = move(self.poses, self.points) if placed is None else placed
        in_cameras = [placed, *(move(mount, placed) for mount in self.mounts)]
        pixels = np.array([lens.project(points) for lens, points in zip(self.lenses, in_cameras)])
        misses = pixels - self.views.corners.reshape(pixels.shape)
        misses[~self.views.seen] = 0
        return np.asarray(misses.swapaxes(0, 1))

    def errors(self) -> Floats:
        """Each view's root mean square, in pixels."""
        squares = (self.misses() ** 2).sum(axis=(1, 2, 3))
        return np.asarray(np.sqrt(squares / self.views.seen.sum(axis=0) / len(self.points)))

    def typical_error(self) -> float:
        return float(np.median(self.errors()[self.views.shared]))


def jacobians(bundle: Bundle, misses: Floats) -> Floats:
    """Views x misses x (the shared parameters, then the view's own six), by differences."""
    step, count = 1e-7, len(bundle.shared)
    placed = move(bundle.poses, bundle.points)
    nudged = [bundle.stepped(step * unit, 0).misses(placed) for unit in np.eye(count)]
    nudged += [bundle.stepped(np.zeros(count), step * unit).misses() for unit in np.eye(6)]
    return np.moveaxis((np.array(nudged) - misses).reshape(count + 6, len(misses), -1), 0, 2) / step


class Linearised:
    """The normal equations at one estimate, view by view, with Cauchy's weights."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle
        misses = bundle.misses()
        distances = lengths(misses)
        self.noise = max(float(np.median(distances[bundle.views.seen.T])), 1e-3)
        self.weights = 1 / (1 + (distances / (OUTLIER_MEDIANS * self.noise)) ** 2)
        slopes = jacobians(bundle, misses)
        weighted = slopes.swapaxes(1, 2) * np.repeat(self.weights, 2).reshape(len(misses), 1, -1)
        self.matrices = weighted @ slopes
        self.gradients = weighted @ misses.reshape(len(misses), -1, 1)

    def cost(self, trial: Bundle) -> float:
        if min(lens.focal.min() for lens in trial.lenses) <= 0:
            return np.inf
        return float((self.weights * lengths(trial.misses()) ** 2).sum()
                     + trial.stiffness @ trial.shared ** 2)

    def without_poses(self, damping: float) -> tuple[Floats, Floats]:
        """Schur's complement, as rows of [matrix | gradient].

        Gives each view's equations for the shared parameters, and its pose in terms of those.
        """
        damped = self.matrices + damping * (self.matrices + 1e-9) * np.eye(self.matrices.shape[1])
        rows = np.concatenate([np.delete(damped, np.s_[-6:], axis=2), self.gradients], axis=2)
        poses = np.linalg.solve(damped[:, -6:, -6:], rows[:, -6:])
        return rows[:, :-6] - damped[:, :-6, -6:] @ poses, poses

    def total(self, equations: Floats) -> Floats:
        stiffness = self.bundle.stiffness
        return np.asarray(equations.sum(axis=0)
                          + np.c_[np.diag(stiffness), stiffness * self.bundle.shared])

    def step(self, damping: float) -> Bundle:
        equations, poses = self.without_poses(damping)
        total = self.total(equations)
        shared = -np.linalg.solve(total[:, :-1], total[:, -1])
        return self.bundle.stepped(shared, -poses @ np.r_[shared, 1])


def adjust(bundle: Bundle) -> Bundle:
    """Levenberg-Marquardt."""
    damping = 1e-4
    for _ in range(MAX_ITERATIONS):
        system = Linearised(bundle)
        before = system.cost(bundle)
        while not (after := system.cost(trial := system.step(damping))) < before:
            damping *= 10
            if damping > 1e6:
                return bundle
        bundle, damping = trial, max(damping / 10, 1e-12)
        if before - after < 1e-4 * before:
            break
    return bundle


def scale_doubt(bundle: Bundle) -> float:
    """The standard deviation of the focal length or of the baseline, as a share of it.

    The corners' noise gives one estimate. A board that bent or moved shifts all its corners
    together, which only shows when each view is left out in turn (the jackknife).
    """
    system = Linearised(bundle)
    equations, _ = system.without_poses(1e-14)
    total = system.total(equations)
    others = total - equations
    jumps = np.linalg.solve(others[..., :-1], others[..., -1:])[..., 0]
    variances = np.maximum(system.noise ** 2 * abs(np.linalg.inv(total[:, :-1]).diagonal()),
                           len(jumps) * jumps.var(axis=0))
    # The mount ends in its translation, whose first part is the baseline.
    scales = [0, -3] if len(bundle.mounts) else [0]
    return float((np.sqrt(variances) / abs(bundle.shared))[scales].max())
