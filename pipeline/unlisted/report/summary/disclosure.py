"""Which groups of people are too small to publish, and what can be said in their place.

Each estimate is a formula of the people on one list only, on the other only and on both, so a few
published figures give all three back. Where one of them is small, nothing is published that
depends on how small: there is then nothing to work back from.
"""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

from unlisted.estimate.counts import LEAST_OVERLAP
from unlisted.estimate.strata import modelled_stratum
from unlisted.report.summary.release import Figure

Counts = Mapping[Any, Any]
"""A row of `Results.counts`."""


def is_small(people: float, threshold: int) -> bool:
    """A modelled count is fractional, and stands for somebody once it rounds to one."""
    return threshold > 1 and LEAST_OVERLAP <= people < threshold


def has_small_group(counts: Counts, threshold: int) -> bool:
    groups = (*_groups(counts, "m2"), *_groups(counts, "m"), counts["n1"], counts["n2"])
    return any(is_small(people, threshold) for people in groups)


def seen(counts: Counts) -> float:
    return sum(_groups(counts, "m2")) + counts["referred"]


def seen_at_least(counts: Counts, threshold: int) -> int | None:
    """The people in the groups that are not small, rounded down."""
    groups = (*_groups(counts, "m2"), counts["referred"])
    people = round(sum(group for group in groups if group >= threshold), 6)
    return int(people // threshold * threshold) or None


def covering_range(counts: Counts, headline: str, threshold: int) -> Figure:
    """A range that holds the headline's interval, whatever size the small groups have.

    There is none if the overlap is small, as the width of any range would give it away.
    """
    overlap = _groups(counts, "m2")[0]
    if min(overlap, _groups(counts, "m")[0]) < threshold:
        return Figure()
    unknown = [name for name in ("n1", "n2") if counts[name] - overlap < threshold]
    # Every size is tried, since a log-normal limit can rise and then fall.
    possible = range(math.ceil(overlap), math.ceil(overlap) + threshold)
    rows = [
        modelled_stratum({**counts, "m2": overlap, **dict(zip(unknown, sizes, strict=True))}).row(
            headline, "score"
        )
        for sizes in product(possible, repeat=len(unknown))
    ]
    if not all(math.isfinite(row.lower + row.upper) for row in rows):
        return Figure()
    lower, upper = min(row.lower for row in rows), max(row.upper for row in rows)
    return Figure(None, math.floor(round(lower, 6)), math.ceil(round(upper, 6)))


def _groups(counts: Counts, column: str) -> tuple[float, float, float]:
    """The people on both lists, on the first only and on the second only."""
    n1, n2 = counts["n1"], counts["n2"]
    both = min(counts[column], n1, n2)
    return both, n1 - both, n2 - both
