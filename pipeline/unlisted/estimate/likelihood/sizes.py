"""Population sizes, with their variances, from a maximised likelihood."""

import math
from dataclasses import dataclass

import numpy as np

from unlisted.estimate.likelihood.newton import Array, Optimum

EXTRAPOLATED = "much of the estimate rests on a few people with a very small chance of being listed"


@dataclass(frozen=True)
class Size:
    """`estimate` and `variance` are NaN if the data do not determine the size."""

    estimate: float
    variance: float
    seen: float

    @property
    def exists(self) -> bool:
        return not math.isnan(self.estimate)


def no_size(seen: float) -> Size:
    return Size(math.nan, math.nan, float(seen))


def size_at(
    optimum: Optimum, size: float, gradient: Array, seen: float, sampling: float = 0.0
) -> Size:
    variance = optimum.variance(gradient, scale=max(size, 1.0)) + sampling
    return (
        Size(float(size), float(variance), float(seen)) if np.isfinite(variance) else no_size(seen)
    )


def horvitz_thompson(
    optimum: Optimum,
    people: Array,
    chance: Array,
    score: Array,
    share: Array | float = 1.0,
    seen: float | None = None,
) -> Size:
    """Each of the `people` in a pattern stands for `share` / `chance` (Huggins 1989).

    `score` is the gradient of the log of `chance` / `share`.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        weights = share / chance
        sizes = people * weights
        sampling = max(float(np.sum(sizes * weights * (1 - chance))), 0.0)
        seen = people.sum() if seen is None else seen
        return size_at(optimum, sizes.sum(), -sizes @ score, seen, sampling)


def extrapolation(people: Array, chance: Array) -> list[str]:
    """Warns if the least likely 1% of the people seen stand for over a quarter of the estimate."""
    order = np.argsort(chance)
    rarest = order[np.cumsum(people[order]) <= max(0.01 * people.sum(), 1.0)]
    sizes = people / chance
    leans = people.sum() >= 20 and sizes[rarest].sum() > 0.25 * sizes.sum()
    return [EXTRAPOLATED] if leans else []
