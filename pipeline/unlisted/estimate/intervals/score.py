"""The score interval: every size at which the overlap found is no surprise.

The overlap's variance is worked out at the size being tried, not at the estimate. So the interval
keeps its width when one list lies within the other, and its level when matches are few.
"""

import math
from functools import lru_cache

from unlisted.estimate.counts import Overlap
from unlisted.estimate.numerics import boundary


# Petersen's and Chapman's estimates of a stratum have the same limits.
@lru_cache(maxsize=8)
def score_limits(counts: Overlap, z: float) -> tuple[float, float]:
    n1, n2, m, linkage = counts.n1, counts.n2, counts.m, counts._variance_per_match

    def plausible(expected: float) -> bool:
        sampling = (1 - expected / n1) * (1 - expected / n2)
        return (m - expected) ** 2 <= z * z * expected * (sampling + linkage)

    # Near zero `plausible` is this simple, which bounds the search.
    least = m**2 / (2 * m + z * z * (1 + linkage)) if m else 0.0
    lower = n1 * n2 / boundary(plausible, max(m, 1e-30), min(n1, n2))
    upper = math.inf if counts.disjoint else n1 * n2 / boundary(plausible, m, least)
    return lower, upper
