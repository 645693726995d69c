"""One-to-one matching between the lists, by belief propagation, and each stratum's overlap.

A person has at most one match, on either side, so neither list comes first. Referred people are
far likelier than others to be on both lists; a stratum therefore has four cells, by whether each
of a pair is marked as referred, and an overlap for each.
"""

import numpy as np

from unlisted.link.arrays import Array, totals
from unlisted.link.candidates import REACHES
from unlisted.link.decisions import DIFFERENT, SAME
from unlisted.link.model.pace import Pace
from unlisted.link.model.pairs import Pairs

# Floors that keep the odds of a match finite and above zero.
_FEWEST_MATCHES, _FEWEST_UNMATCHED = 0.3, 0.5
# Larger weights are compressed, so that a sum less one of its terms keeps some digits.
_LARGE, _CERTAIN = 1e7, 1e13
_LONGEST_STRIDE = 3.0


class Matching:
    one_to_one = True

    def __init__(self, pairs: Pairs) -> None:
        units, evidence = pairs.units, pairs.evidence
        self.pairs, self._strata = pairs, len(units.state_of_stratum)
        self._ends = evidence.left.astype(np.intp), evidence.right.astype(np.intp)
        left, right = self._ends
        self.cell = units.stratum[left] * 4 + units.referred[left] * 2 + units.referred[right]
        self._reaches = len(REACHES) ** units.reach.shape[1]
        self._group = (units.stratum * 2 + units.side) * 2 + units.referred
        reach = units.reach.astype(np.intp) @ len(REACHES) ** np.arange(units.reach.shape[1])
        self._kind = self._group * self._reaches + reach
        self.sizes = self._by_group(np.ones(len(reach)))
        """By stratum, list and referral."""
        self._same = np.flatnonzero(pairs.verdict == SAME)
        self._different = np.flatnonzero(pairs.verdict == DIFFERENT)
        self._on_side = [np.flatnonzero(units.side == side) for side in (0, 1)]
        self._free = np.full(len(reach), 0.8)
        self._available = np.ones(len(left))
        smaller = np.minimum(self.sizes[:, 0, :, None], self.sizes[:, 1, None, :])
        self.overlap, self._pace = smaller / 8, Pace(separately=True)
        self.exposure = float(np.sum(units.sizes.prod(axis=1) / units.sizes.sum(axis=1).clip(1)))

    def update(self, ratio: Array, missed: Array) -> tuple[Array, Array]:
        """Each pair's odds before its own evidence, given the other pairs'; and its probability.

        `missed` is the chance that no tag finds a match, by stratum and the reach of each record.
        """
        unmatched = self._unmatched(self.overlap)
        base = np.maximum(self.overlap, _FEWEST_MATCHES) / (
            unmatched[:, 0, :, None] * unmatched[:, 1, None, :]
        )
        pair_base = base.ravel()[self.cell]
        weight = pair_base * ratio
        large = np.flatnonzero(weight > _LARGE)
        weight[large] = np.minimum(_LARGE * (weight[large] / _LARGE) ** 0.2, _CERTAIN)
        weight[self._same], weight[self._different] = _CERTAIN, 0

        for side in (0, 1):
            other_available = self._available
            self._pass_messages(side, weight, base, missed)
        availability = other_available * self._available
        odds = weight * availability
        self.probability = odds / (1 + odds)
        self.probability[self._same] = 1
        free = self._free_by_kind()
        self.hidden_by_reach = np.einsum("sab,sai,sbj->sabij", base, free[:, 0], free[:, 1])
        self.hidden_by_reach *= missed[:, None, None]
        # The floor is there to keep looking for matches, not to invent any.
        self.hidden_by_reach *= np.minimum(self.overlap / _FEWEST_MATCHES, 1)[..., None, None]
        self._step_overlap()
        return pair_base * availability, self.probability

    def by_cell(self, values: Array) -> Array:
        return totals(self.cell, values, 4 * self._strata).reshape(-1, 2, 2)

    @property
    def matched(self) -> Array:
        """Each person's chance of being on the other list too."""
        return 1 - self._free

    @property
    def progress(self) -> Array:
        # Nearly all the referred match, and their cells creep toward that limit without end.
        return self.expected[:, 0, 0]

    def _pass_messages(self, side: int, weight: Array, base: Array, missed: Array) -> None:
        """Tells each pair how likely its record on `side` is to be free of every other match."""
        others = self._free_by_kind()[:, 1 - side]
        hidden = np.zeros((self._strata, 2, 2, self._reaches))
        hidden[:, side] = (base.swapaxes(1, 2) if side else base) @ others @ missed
        end, offer = self._ends[side], weight * self._available
        total = 1 + hidden.ravel()[self._kind] + totals(end, offer, len(self._free))
        self._available = 1 / np.maximum(total[end] - offer, 1)
        self._free[self._on_side[side]] = 1 / total[self._on_side[side]]

    def _step_overlap(self) -> None:
        """Newton's step toward the overlap that implies itself."""
        self.hidden = self.hidden_by_reach.sum(axis=(3, 4))
        self.expected = self.by_cell(self.probability) + self.hidden
        apart = self.by_cell(self.probability * (1 - self.probability)) + self.hidden
        # Pairs that compete for one record are less doubtful together than one by one.
        by_side = self._by_group(self._free * (1 - self._free)).sum(axis=2) + 1e-9
        whole = apart.sum(axis=(1, 2)) + 1e-9
        together = np.maximum((whole[:, None] / by_side).sum(axis=1) - 1, 1)
        self.competition = 1 / together
        self.doubt = apart * self.competition[:, None, None]
        """The variance of each overlap, were the odds of a match known."""

        unmatched = self._unmatched(self.expected)
        first, second = unmatched[:, 0, :, None], unmatched[:, 1, None, :]
        # How much of a change in the overlap comes back through the odds of a match.
        self.feedback = self.doubt * (
            1 / np.maximum(self.expected, _FEWEST_MATCHES) + 1 / first + 1 / second
        )
        stride = 1 / np.maximum(1 - self.feedback, 1 / _LONGEST_STRIDE)
        further = (stride - 1) * (self.expected - self.overlap)
        aim = self.expected + np.clip(further, -self.expected / 2, np.minimum(first, second) / 4)
        self.overlap = self.overlap + self._pace.of(aim - self.overlap)

    def _unmatched(self, overlap: Array) -> Array:
        matched = np.stack([overlap.sum(axis=2), overlap.sum(axis=1)], axis=1)
        return np.maximum(self.sizes - matched, _FEWEST_UNMATCHED)

    def _by_group(self, values: Array) -> Array:
        return totals(self._group, values, 4 * self._strata).reshape(-1, 2, 2)

    def _free_by_kind(self) -> Array:
        free = totals(self._kind, self._free, 4 * self._strata * self._reaches)
        return free.reshape(-1, 2, 2, self._reaches)
