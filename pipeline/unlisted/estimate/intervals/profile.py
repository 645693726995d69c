"""The profile-likelihood interval, with the size taken as continuous."""

import math
from collections.abc import Callable
from functools import partial

from unlisted.estimate.counts import Overlap
from unlisted.estimate.numerics import boundary


def _farthest(seen: float) -> float:
    """Petersen's estimate is at most seen^2 / 2, so a limit beyond this is no limit."""
    return 1e6 * seen**2


def likeliest_size(log_likelihood: Callable[[float], float], seen: float) -> float:
    from scipy.optimize import minimize_scalar

    def cost(log_unseen: float) -> float:
        return -log_likelihood(seen + math.expm1(log_unseen))

    # The likelihood can level off for good, where a search would lose its way: bracket it first.
    start = min(range(math.ceil(math.log(_farthest(seen)))), key=cost)
    found = minimize_scalar(
        cost, bounds=(max(start - 1, 0), start + 1), method="bounded", options={"xatol": 1e-9}
    )
    return seen + math.expm1(min(start, found.x, key=cost))


def profile_limits(
    log_likelihood: Callable[[Overlap, float], float], counts: Overlap, z: float
) -> tuple[float, float]:
    """Doubt about the overlap raises the cut-off by its share of the overlap's whole variance."""
    profile = partial(log_likelihood, counts)
    best = likeliest_size(profile, counts.seen)
    peak = profile(best)

    def plausible(size: float) -> bool:
        sampling = max((1 - counts.n1 / size) * (1 - counts.n2 / size), 1e-12)
        return 2 * (peak - profile(size)) <= z * z * (1 + counts._variance_per_match / sampling)

    farthest = _farthest(counts.seen)
    lower = counts.seen if plausible(counts.seen) else boundary(plausible, best, counts.seen)
    return lower, math.inf if plausible(farthest) else boundary(plausible, best, farthest)
