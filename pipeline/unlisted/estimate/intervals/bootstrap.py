"""The percentile bootstrap: the estimated population, unseen people included, is listed again."""

import math

from unlisted.estimate.counts import Overlap
from unlisted.estimate.result import Estimate
from unlisted_config.errors import InputError

DRAWS = 10_000
FEWEST_DRAWS, MOST_DRAWS = 100, 1_000_000
# Beyond this a multinomial overflows, and its cells are Poisson to any accuracy that matters.
MOST_PEOPLE = 1e15


def bootstrap_limits(
    estimate: Estimate, level: float, draws: int, seed: int
) -> tuple[float, float]:
    import numpy as np

    if not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise InputError(f"draws must be from {FEWEST_DRAWS} to {MOST_DRAWS:,}")
    if seed < 0:
        raise InputError("seed cannot be negative")
    counts, random = estimate.counts, np.random.default_rng(seed)
    cells = (
        (counts.m, counts.only_1, counts.only_2) if isinstance(counts, Overlap) else counts.people
    )
    shares = np.array([*cells, estimate.size - counts.seen])
    if estimate.size < MOST_PEOPLE:
        drawn = random.multinomial(round(estimate.size), shares / shares.sum(), draws).T[:-1]
    else:
        drawn = random.poisson(cells, (draws, len(cells))).T
    drawn = drawn.astype(float)
    if isinstance(counts, Overlap):
        m, n1, n2 = drawn[0], drawn[0] + drawn[1], drawn[0] + drawn[2]
        linked = random.normal(m, np.sqrt(m * counts._variance_per_match))
        drawn = np.array([n1, n2, linked.clip(0, np.minimum(n1, n2))])
    with np.errstate(divide="ignore", invalid="ignore"):
        sizes = estimate._model.formula(*drawn)
    # A draw that has no estimate is one whose counts fit a population of any size.
    sizes = np.where(sizes >= 0, sizes, math.inf)
    lower, upper = np.quantile(sizes, [(1 - level) / 2, (1 + level) / 2], method="inverted_cdf")
    # With no match to draw again, the draws say nothing of how large the population may be.
    blind = isinstance(counts, Overlap) and counts.disjoint
    return float(lower), math.inf if blind else float(upper)
