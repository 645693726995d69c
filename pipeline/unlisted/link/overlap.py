"""Which people are on both lists, and how many."""

from dataclasses import dataclass

import numpy as np

from unlisted.link.arrays import Array, first_of_group, group_ids, pair_codes
from unlisted.link.decisions import SAME, UNDECIDED, Decisions
from unlisted.link.evidence import Evidence, prior_log_ratio
from unlisted.link.fields.base import Scale
from unlisted.link.model.households import Households
from unlisted.link.model.matching import Matching
from unlisted.link.model.mixture import LossPrior, Mixture, Parameters
from unlisted.link.model.pairs import Pairs, Units

_LEARNED_FROM = 80_000
# A name changes only when it is false; an address also when its holder moves.
_LOSS = LossPrior(with_name=0.12, without_name=0.2, weight=4, fades=True)


@dataclass(frozen=True, repr=False)
class Overlap:
    mixture: Mixture
    matching: Matching
    converged: bool
    entries: Evidence
    """The two entries that speak for each of the mixture's pairs."""
    accepted: Array
    unfound: Evidence
    """Pairs of entries that only an analyst's decision brings together, or parts."""
    unfound_verdict: Array
    overruled: int
    """Decisions that gave a person a second match. The later one holds."""


def find_overlap(
    evidence: Evidence,
    people: Units,
    person_of_entry: Array,
    person_of_row: Array,
    decisions: Decisions,
    scales: list[list[Scale]],
    households: Households,
) -> Overlap:
    evidence = evidence.take(_best_of_each(evidence, person_of_entry, scales))
    left, right = person_of_entry[evidence.left], person_of_entry[evidence.right]
    verdict = decisions.between(person_of_row, left, right)
    partner, overruled = _known_partners(decisions, person_of_row, people.side)
    # A known link settles both of its people.
    verdict[(verdict == SAME) & (partner[left] != right)] = UNDECIDED
    decided, found = verdict != UNDECIDED, evidence.found
    weighed = np.flatnonzero(found & (decided | ((partner[left] < 0) & (partner[right] < 0))))
    unfound = np.flatnonzero(decided & ~found)
    entries = evidence.take(weighed)
    pairs = Pairs(people, Evidence(left[weighed], right[weighed], entries.tags), verdict[weighed])

    parameters = Parameters(scales, len(people.state_of_stratum), _LOSS, households)
    sample = pairs.sample(_LEARNED_FROM)
    matching = Matching(sample)
    mixture = Mixture(parameters, sample, matching)
    converged = mixture.fit(0.002, learn_shared=True)
    if sample is not pairs:
        matching = Matching(pairs)
        mixture = Mixture(parameters, pairs, matching)
        converged &= mixture.fit(0.02, learn_shared=False)
    accepted = _one_to_one(pairs.evidence, mixture.probability)
    return Overlap(
        mixture,
        matching,
        converged,
        entries,
        accepted,
        evidence.take(unfound),
        verdict[unfound],
        overruled,
    )


def _best_of_each(evidence: Evidence, person: Array, scales: list[list[Scale]]) -> Array:
    """Of the pairs that join the same two people's visits, the one that agrees best."""
    several = np.bincount(person)[person] > 1
    contested = several[evidence.left] | several[evidence.right]
    rivals = evidence.take(np.flatnonzero(contested))
    strength = sum(
        np.maximum(prior_log_ratio(each, tag.levels, tag.surprises), -2)
        for each, tag in zip(scales, rivals.tags, strict=True)
    )
    order = np.argsort(-(strength + 100 * rivals.found), kind="stable")
    ids = group_ids(pair_codes(person[rivals.left], person[rivals.right])[order])
    chosen = ~contested
    chosen[np.flatnonzero(contested)[order[first_of_group(ids)]]] = True
    return np.flatnonzero(chosen)


def _known_partners(decisions: Decisions, person_of_row: Array, side: Array) -> tuple[Array, int]:
    partner, overruled = np.full(len(side), -1), 0
    ends = person_of_row[decisions.rows]
    standing = decisions.between(person_of_row, *ends.T) == SAME
    for one, other in ends[standing & (side[ends[:, 0]] != side[ends[:, 1]])][::-1]:
        if partner[one] < 0 and partner[other] < 0:
            partner[one], partner[other] = other, one
        elif partner[one] != other:
            overruled += 1
    return partner, overruled


def _one_to_one(evidence: Evidence, probability: Array) -> Array:
    """Pairs likelier than not. Exact chances could give nobody two; these are approximate."""
    likely = np.flatnonzero(probability > 0.5)
    likely = likely[np.argsort(-probability[likely], kind="stable")]
    for end in (evidence.left, evidence.right):
        likely = likely[first_of_group(group_ids(end[likely]))]
    accepted = np.zeros(len(probability), bool)
    accepted[likely] = True
    return accepted
