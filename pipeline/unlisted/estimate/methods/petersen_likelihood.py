"""The size at which the likelihood of two independent lists peaks."""

from dataclasses import replace
from functools import partial

from unlisted.estimate.counts import Overlap
from unlisted.estimate.intervals.profile import likeliest_size
from unlisted.estimate.methods.petersen import log_likelihood, petersen
from unlisted.estimate.result import Estimate


def petersen_likelihood(counts: Overlap) -> Estimate:
    """The centre of Petersen's profile interval: a little below n1 n2 / m, with its variance."""
    estimate = petersen(counts)
    if not estimate.exists:
        return estimate
    return replace(estimate, size=likeliest_size(partial(log_likelihood, counts), counts.seen))
