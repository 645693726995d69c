"""The sum of several strata's estimates, with an interval of its own."""

import math
from collections.abc import Sequence

from unlisted.estimate import notes
from unlisted.estimate.catalogue import Row, Stratum
from unlisted.estimate.counts import Overlap
from unlisted.estimate.intervals.lognormal import lognormal_limits
from unlisted.estimate.numerics import normal_quantile
from unlisted.estimate.result import slope


def add_strata(strata: Sequence[Stratum], rows: Sequence[Row], level: float = 0.95) -> Row:
    """`rows` are one estimator's, a row for each stratum, and all exist."""
    name = rows[0].estimator
    if len(rows) == 1:
        return rows[0]
    size, seen, shared = sum(row.estimate for row in rows), 0.0, []
    for stratum in strata:
        estimate = stratum.estimate(name)
        assert estimate is not None
        seen += estimate.seen + stratum.referred
        counts = estimate.counts
        if isinstance(counts, Overlap):
            error = min(stratum.shared_se, math.sqrt(counts.m_variance))
            shared.append(slope(estimate._model, counts) * error)
    covariance = sum(shared) ** 2 - sum(error**2 for error in shared)
    variance = sum(row.se**2 for row in rows) + covariance
    lower, upper = lognormal_limits(size, variance, seen, normal_quantile(level))
    return Row(name, size, math.sqrt(variance), lower, upper, notes.join([]), "lognormal")
