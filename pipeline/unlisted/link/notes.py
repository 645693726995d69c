"""What a reader of the counts must be told about the linkage."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, totals
from unlisted.link.candidates import CROWDED
from unlisted.link.decisions import Decisions
from unlisted.link.overlap import Overlap
from unlisted.link.repeats import Repeats

ONE_TAG = "only one tag is usable, so the overlap is not corrected for lost tags"
NOT_CONVERGED = "the linkage model did not converge, so the overlap is unreliable"
UNLEARNED = "too few sure matches to learn how often tag {} is lost, so its rate is partly assumed"
NO_BOTH = "nobody matched on both tags, so the correction for lost tags is a guess"
CAPPED = "m2 is capped at the smaller list"
CROWDED_BLOCKS = "{:.0%} of people have values too common for any tag to compare them"
UNMERGED = "about {:.0%} of people may be repeat visits that were too doubtful to merge"

_FEWEST_TRIALS = 5
_NOTABLE_SHARE = 0.02
_LEAST_SHARE_TOLD = 0.001


def stratum_notes(overlap: Overlap, counts: pd.DataFrame, unmerged: Array) -> list[str]:
    """`unmerged` is each stratum's expected number of repeat visits left as people."""
    parameters, units = overlap.mixture.parameters, overlap.mixture.pairs.units
    people = units.sizes.sum(axis=1).clip(1)
    crowded = totals(units.stratum, units.reach.max(axis=1) == CROWDED, len(people)) / people
    general = model_warnings(overlap)
    notes = []
    for row, hidden, doubled in zip(counts.itertuples(), crowded, unmerged / people, strict=True):
        own = list(general) if row.n1 and row.n2 else []
        if parameters.two_tags and row.m2 and row.m_ab < 0.5:
            own.append(NO_BOTH)
        # With one tag the rates are NaN, and nothing is added that could be capped.
        if row.m2 * row.pi_a * row.pi_b > 0.05 and row.m2 >= min(row.n1, row.n2) - 0.5:
            own.append(CAPPED)
        if hidden >= _NOTABLE_SHARE:
            own.append(CROWDED_BLOCKS.format(hidden))
        if doubled >= _NOTABLE_SHARE:
            own.append(UNMERGED.format(doubled))
        notes.append("; ".join(own))
    return notes


def model_warnings(overlap: Overlap) -> list[str]:
    parameters = overlap.mixture.parameters
    warnings = [] if overlap.converged else [NOT_CONVERGED]
    if not parameters.two_tags:
        return [*warnings, ONE_TAG]
    return warnings + [
        UNLEARNED.format(label)
        for label, loss in zip("AB", parameters.losses, strict=True)
        if loss.trials < _FEWEST_TRIALS
    ]


def repeat_warnings(repeats: Repeats) -> list[str]:
    unsettled = "the model of repeat visits did not converge, so n1 and n2 may be a little out"
    return [] if repeats.converged else [unsettled]


def run_warnings(overlap: Overlap, decisions: Decisions, labels: list[str]) -> list[str]:
    warnings = model_warnings(overlap)
    reach = overlap.mixture.pairs.units.reach
    for label, crowded in zip(labels, np.sum(reach == CROWDED, axis=0), strict=True):
        if crowded >= _LEAST_SHARE_TOLD * len(reach):
            remedy = "; the estimate allows for it" if len(labels) == 2 else ""
            warnings.append(
                f"tag {label} was not searched for {crowded:,} of {len(reach):,} people, whose "
                f"values are too common to tell anyone apart{remedy}"
            )
    for count, reason in (
        (decisions.strays, "a record has left the exports or changed, or is in another state-year"),
        (overlap.overruled, "a later one gives the same person another match"),
    ):
        if count:
            some = "1 decision was" if count == 1 else f"{count:,} decisions were"
            warnings.append(f"{some} not applied: {reason}")
    return warnings
