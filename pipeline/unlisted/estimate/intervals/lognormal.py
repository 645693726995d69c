"""Chao's interval: the number unseen is taken as log-normal."""

import math


def lognormal_limits(size: float, variance: float, seen: float, z: float) -> tuple[float, float]:
    unseen = size - seen
    if unseen <= 0:
        return seen, seen
    factor = math.exp(z * math.sqrt(math.log1p(variance / unseen**2)))
    return seen + unseen / factor, seen + unseen * factor
