"""Maximises a log-likelihood, and tells which quantities the data determine.

These likelihoods are very flat in the population size, and often peak on a boundary or nowhere.
Newton's method with exact derivatives is followed until the curvature in every such direction has
died away, so that the curvature can say whether an estimate exists. General optimisers stop sooner.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Objective = Callable[[Array], tuple[float, Array, Array]]
"""Coefficients -> log-likelihood, gradient, Hessian."""

_LONGEST_STEP = 4.0
_MOST_STEPS = 300


@dataclass(frozen=True)
class Optimum:
    point: Array
    loglik: float
    curvatures: Array
    directions: Array
    converged: bool

    @property
    def _held(self) -> Mask:
        return self.curvatures > _flat(self.curvatures)

    @property
    def rank(self) -> int:
        """How many coefficients the data hold in place."""
        return int(self._held.sum())

    def variance(self, gradient: Array, scale: float = 1.0) -> float:
        """By the delta method. NaN if the quantity can move, against `scale`, at no cost in fit."""
        parts, held = gradient @ self.directions, self._held
        if not self.converged or np.linalg.norm(parts[~held]) > 1e-3 * scale:
            return np.nan
        return float(np.sum(parts[held] ** 2 / self.curvatures[held]))


def maximise(objective: Objective, starts: Iterable[Array]) -> Optimum:
    """The highest of the maxima reached from `starts`; a tie goes to the earliest."""
    with np.errstate(all="ignore"):
        found = [_climb(objective, start) for start in starts]
    highest = max(optimum.loglik for optimum in found)
    level = [optimum for optimum in found if not optimum.loglik < highest - 1e-6]
    return max(level, key=lambda optimum: optimum.converged)


def maximise_bounded(objective: Objective, start: Array, bounded: Mask) -> Optimum:
    """Of a concave objective whose `bounded` coefficients cannot be negative.

    This is Lawson and Hanson's active-set method. Only `point` is of all the coefficients.
    """
    point, free = start, ~bounded | (start > 0)
    for _ in range(10 * len(start)):
        optimum = maximise(_within(objective, free), [point[free]])
        best = np.zeros(len(start))
        best[free] = optimum.point
        negative = bounded & (best < 0)
        if negative.any():
            reach = np.where(negative, point / np.maximum(point - best, 1e-300), np.inf)
            point = point + reach.min() * (best - point)
            free[reach.argmin()] = False
            continue
        point = best
        if free.all() or (pulls := objective(point)[1] * ~free).max() < 1e-5:
            break
        free[pulls.argmax()] = True
    return replace(optimum, point=point)


def _within(objective: Objective, free: Mask) -> Objective:
    def restricted(part: Array) -> tuple[float, Array, Array]:
        point = np.zeros(len(free))
        point[free] = part
        value, gradient, hessian = objective(point)
        return value, gradient[free], hessian[np.ix_(free, free)]

    return restricted


def _climb(objective: Objective, point: Array) -> Optimum:
    value, gradient, hessian = objective(point)
    if not _finite(value, hessian):
        return Optimum(point, -np.inf, np.zeros(len(point)), np.eye(len(point)), False)
    quiet_steps = 0
    for _ in range(_MOST_STEPS):
        curvatures, directions = np.linalg.eigh(-hessian)
        steepest = np.abs(curvatures).max(initial=0)
        # Absolute curvatures make the step go uphill where the surface is not concave.
        damped = np.maximum(np.abs(curvatures), max(1e-10, 1e-14 * steepest))
        step = directions @ (gradient @ directions / damped)
        gain = gradient @ step
        quiet_steps = quiet_steps + 1 if gain < max(1e-9, 1e-15 * steepest) else 0
        if quiet_steps >= 3:
            if curvatures.min(initial=0) > -100 * _flat(curvatures):
                return Optimum(point, value, curvatures, directions, True)
            step, quiet_steps = directions[:, 0], 0  # off the saddle
        step = step * min(1.0, _LONGEST_STEP / max(float(np.linalg.norm(step)), 1e-300))
        # Rounding in a sum of large terms can hide a small true gain.
        slack = 1e-7 + 1e-11 * abs(value) if gain < 1e-4 else 0.0
        for _ in range(40):
            trial = objective(point + step)
            if _finite(trial[0], trial[2]) and trial[0] >= value - slack:
                break
            step = step / 2
        else:
            break
        point, (value, gradient, hessian) = point + step, trial
    curvatures, directions = np.linalg.eigh(-hessian)
    return Optimum(point, value, curvatures, directions, False)


def _flat(curvatures: Array) -> float:
    """Less curvature than this is none. With huge counts, rounding sets the limit."""
    return max(1e-6, 1e-13 * curvatures.max(initial=0))


def _finite(value: float, hessian: Array) -> bool:
    return bool(np.isfinite(value) and np.isfinite(hessian).all())


def orthogonalise(matrix: Array) -> tuple[list[int], Array]:
    """The columns that add something to those before them, and a change of basis for them.

    `matrix[:, kept] @ basis` has orthogonal columns whose mean square is 1, so the units of a
    covariate cannot affect a fit.
    """
    kept: list[int] = []
    span = np.empty((len(matrix), 0))
    for position, column in enumerate(matrix.T):
        rest = column - span @ (span.T @ column)
        rest = rest - span @ (span.T @ rest)
        if np.linalg.norm(rest) > 1e-10 * np.linalg.norm(column):
            kept.append(position)
            span = np.column_stack([span, rest / np.linalg.norm(rest)])
    return kept, np.linalg.inv(span.T @ matrix[:, kept]) * np.sqrt(len(matrix))
