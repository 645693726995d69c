"""Which entries of one list, state and year are one person's repeat visits."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from unlisted.link.arrays import Array, first_of_group, group_ids, totals
from unlisted.link.decisions import DIFFERENT, SAME, UNDECIDED
from unlisted.link.fields import ages, spelling
from unlisted.link.fields.base import Scale
from unlisted.link.model.households import Households
from unlisted.link.model.mixture import LossPrior, Mixture, Parameters
from unlisted.link.model.pairs import Pairs

_LEARNED_FROM = 40_000
# People seldom change their story within one agency and year.
_LOSS = LossPrior(with_name=0.03, without_name=0.03, weight=15, fades=False)
# It takes this many repeat visits that agree on both tags to learn how often one is lost.
_SURE_REPEATS = 25
# Until then names must agree, and one tag alone counts for at most this many lists' worth of
# people, since short lists make every name look rare.
_LEAST_NAME_RATIO, _ONE_TAG_AT_MOST = 10, 30


@dataclass(frozen=True, repr=False)
class Repeats:
    pairs: Pairs
    person: Array
    """For each entry, its person's first."""
    probability: Array
    kept: list[Array]
    parameters: Parameters
    converged: bool


class _AnyPair:
    """Any two entries of a list may be one person, at a rate for each list."""

    one_to_one = False

    def __init__(self, pairs: Pairs, rate: Array) -> None:
        self._pairs, self.rate = pairs, rate
        sizes = pairs.units.sizes
        self._side = pairs.units.side[pairs.evidence.left]
        self.length = sizes[pairs.stratum, self._side]
        self._entries = sizes.sum(axis=0)
        self.exposure = float(np.sum((sizes**2).sum(axis=1) / 2 / sizes.sum(axis=1).clip(1)))
        self.progress = np.zeros(2)

    def update(self, ratio: Array, missed: Array) -> tuple[Array, Array]:
        pairs = self._pairs
        prior = 2 * self.rate[self._side] / self.length
        same = np.where(pairs.verdict, pairs.verdict == SAME, 1 - 1 / (1 + prior * ratio))
        # One person's twenty visits make 190 pairs, but only 19 repeats.
        returns = np.minimum(totals(pairs.evidence.right, same, len(pairs.units.side)), 1)
        self.progress = totals(pairs.units.side, returns, 2)
        self.rate = (self.progress + 1) / (self._entries + 10)
        return prior, same


def merge_repeats(pairs: Pairs, scales: list[list[Scale]]) -> Repeats:
    strata = len(pairs.units.state_of_stratum)
    parameters = Parameters(scales, strata, _LOSS, Households(rate=0.01))
    sample = pairs.sample(_LEARNED_FROM)
    structure = _AnyPair(sample, np.full(2, 0.1))
    mixture = Mixture(parameters, sample, structure)
    converged = mixture.fit(0.02, learn_shared=True)
    if sample is not pairs:
        structure = _AnyPair(pairs, structure.rate)
        mixture = Mixture(parameters, pairs, structure)
        mixture.weigh()

    factors, odds = np.array(mixture.factors), mixture.prior_odds * mixture.ratio
    alone = (factors.min(axis=0) <= 1) | (len(factors) == 1)
    loss_is_known = mixture.probability @ ~alone >= _SURE_REPEATS
    if not loss_is_known:
        most = _ONE_TAG_AT_MOST * structure.length
        odds *= np.where(alone, np.minimum(most / factors.max(axis=0), 1), 1)
    probability = np.where(pairs.verdict, pairs.verdict == SAME, odds / (1 + odds))
    allowed = (pairs.verdict != UNDECIDED) | _not_relatives(mixture, loss_is_known)
    person = _join(pairs, (probability > 0.5) & allowed, probability)
    return Repeats(pairs, person, probability, mixture.kept, parameters, converged)


def _not_relatives(mixture: Mixture, loss_is_known: bool) -> Array:
    """Only an analyst may merge a shared surname with another given name, or another age."""
    levels = {
        scale.role: (level, ratio)
        for tag, ratio in zip(mixture.tags, mixture.ratios, strict=True)
        for scale, level in zip(tag.grading.scales, tag.evidence.levels.T, strict=True)
    }
    if "given name" not in levels:
        return np.ones(len(mixture.ratio), bool)
    (given, ratio), (family, _) = levels["given name"], levels["family name"]
    # Where sure repeats show how names vary, a look-alike (Luka, Lukas) is left to the model.
    wary = (given == spelling.RIVAL) | (not loss_is_known)
    differ = (given == spelling.DIFFERENT) | ((given == spelling.RIVAL) & (not loss_is_known))
    if "age" in levels:
        age = levels["age"][0]
        differ |= (age == ages.FAR_APART) | ((age == ages.APART) & wary)
    if loss_is_known:
        return ~differ | (family >= spelling.DIFFERENT)
    return ~differ & (ratio >= _LEAST_NAME_RATIO)


def _join(pairs: Pairs, accepted: Array, probability: Array) -> Array:
    """Joins accepted pairs into people, but never two entries that an analyst told apart."""
    size, left, right = len(pairs.units.side), pairs.evidence.left, pairs.evidence.right
    graph = sparse.coo_array((accepted[accepted], (left[accepted], right[accepted])), (size, size))
    group = connected_components(graph, directed=False)[1].astype(np.int64)
    apart = np.flatnonzero((pairs.verdict == DIFFERENT) & (group[left] == group[right]))
    for disputed in np.unique(group[left[apart]]):
        members = np.flatnonzero(group == disputed)
        inside = np.flatnonzero(accepted & (group[left] == disputed))
        group[members] = size + members
        for pair in inside[np.argsort(-probability[inside] - pairs.verdict[inside], kind="stable")]:
            ends = group[left[pair]], group[right[pair]]
            if not np.any(np.isin(group[left[apart]], ends) & np.isin(group[right[apart]], ends)):
                group[members[group[members] == ends[1]]] = ends[0]
    ids = group_ids(group)
    return first_of_group(ids)[ids]
