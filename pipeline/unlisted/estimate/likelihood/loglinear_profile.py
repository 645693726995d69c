"""The multinomial profile-likelihood interval of a log-linear model (Cormack 1992)."""

import math

import numpy as np

from unlisted.estimate.likelihood.cells import log_falling_factorial, outer_sum
from unlisted.estimate.likelihood.newton import Array, Mask, Objective, maximise_bounded

# An upper limit that is further than this many times the estimate is no limit.
_FARTHEST = 1e6


def _poisson(matrix: Array, counts: Array) -> Objective:
    def objective(point: Array) -> tuple[float, Array, Array]:
        linear = matrix @ point
        means = np.exp(linear)
        value = counts @ linear - means.sum()
        return float(value), (counts - means) @ matrix, -outer_sum(matrix, means)

    return objective


def poisson_fit(matrix: Array, counts: Array, bounded: Mask) -> Array:
    """The best coefficients, where the `bounded` ones cannot be negative."""
    start = np.zeros(len(bounded))
    start[~bounded] = np.linalg.lstsq(matrix[:, ~bounded], np.log(counts + 0.5))[0]
    return maximise_bounded(_poisson(matrix, counts), start, bounded).point


def profile_limits(
    matrix: Array, counts: Array, bounded: Mask, unseen: float, z: float
) -> tuple[float, float]:
    """`matrix` starts with the intercept, and `unseen` is the estimate. NaN is no upper limit."""
    from scipy.optimize import brentq, minimize_scalar

    seen, terms = float(counts.sum()), matrix[:, 1:]
    point = poisson_fit(matrix, counts, bounded)[1:]

    def profile(log_unseen: float) -> float:
        nonlocal point
        size = seen + math.expm1(log_unseen)
        optimum = maximise_bounded(_multinomial(terms, counts, size), point, bounded[1:])
        point = optimum.point if optimum.converged else point
        return optimum.loglik + log_falling_factorial(size, seen)[0]

    centre = math.log1p(unseen)
    peak = minimize_scalar(
        lambda at: -profile(at), bounds=(0, centre + 1), method="bounded", options={"xatol": 1e-4}
    )

    def excess(log_unseen: float) -> float:
        return 2 * (-peak.fun - profile(log_unseen)) - z * z

    def limit(end: float) -> float | None:
        # Short steps first: each fit starts from the last.
        inside = peak.x
        for outside in peak.x + (end - peak.x) * np.geomspace(0.02, 1, 7):
            if excess(outside) > 0:
                return seen + math.expm1(brentq(excess, inside, outside, xtol=1e-7))
            inside = outside
        return None

    lower, upper = limit(0.0) or seen, limit(math.log(_FARTHEST * (seen + unseen))) or math.nan
    # The profile peaks a little below the Poisson estimate, which the interval must still hold.
    return min(lower, seen + unseen), max(upper, seen + unseen)


def _multinomial(terms: Array, counts: Array, size: float) -> Objective:
    """Of a population of this size. The unseen cell's terms are all 0."""
    totals = counts @ terms

    def objective(point: Array) -> tuple[float, Array, Array]:
        odds = np.exp(terms @ point)
        chances = odds / (1 + odds.sum())
        means = chances @ terms
        hessian = size * (np.outer(means, means) - outer_sum(terms, chances))
        return float(totals @ point - size * np.log1p(odds.sum())), totals - size * means, hessian

    return objective
