"""Fitting the mixture. Each tag is judged only on the pairs that the other tag found.

Those pairs were chosen without looking at it, so they show fairly how often it is lost, how its
fields agree when it is kept, and how often its own index misses. In turn its agreement shows which
of them are real, which checks the other tag's ratios against the data.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from unlisted.link.arrays import Array, totals
from unlisted.link.candidates import BLANK, REACHES
from unlisted.link.fields.base import Scale
from unlisted.link.model.households import Households, Housemates
from unlisted.link.model.losses import Loss, pool_losses
from unlisted.link.model.pace import Pace
from unlisted.link.model.pairs import Pairs
from unlisted.link.model.ratios import Grading, Ratios
from unlisted.link.model.rivals import Rivals

MOST_ROUNDS = 200
# How often a kept tag finds its pair, by reach, until the data say otherwise.
_FINDS = np.array([0, 0.1, 0.8, 1.0])
_LEAST_JUDGED_LOSS = 0.02
# An index misses more in longer lists.
_LIST_LENGTHS = (250, 1000, 4000, 16_000)


class Structure(Protocol):
    """What is known of who matches whom before the evidence."""

    one_to_one: bool
    exposure: float
    """The number of pairs in each stratum over its number of people, summed."""

    @property
    def progress(self) -> Array:
        """Expected counts, which settle as the fit converges."""

    def update(self, ratio: Array, missed: Array) -> tuple[Array, Array]: ...


@dataclass(frozen=True)
class LossPrior:
    with_name: float
    without_name: float
    weight: float
    fades: bool
    """Whether the prior weighs only as far as links are in doubt. Sure links then give Seber's
    closed form."""


class Parameters:
    def __init__(
        self, scales: list[list[Scale]], strata: int, prior: LossPrior, households: Households
    ) -> None:
        self.prior, self.households = prior, households
        self.gradings = [Grading(each) for each in scales]
        self.two_tags = len(scales) == 2
        named = (any(scale.role == "given name" for scale in each) for each in scales)
        self.usual_losses = [prior.with_name if name else prior.without_name for name in named]
        self.losses = [Loss.assumed(rate * self.two_tags, strata) for rate in self.usual_losses]
        finds = _FINDS if self.two_tags else np.ones(len(REACHES))
        self.finds = [np.tile(finds, (len(_LIST_LENGTHS) + 1, 1)) for _ in scales]


class Mixture:
    """The parameters at work on some pairs. `kept` and `factors` have an array for each tag."""

    def __init__(self, parameters: Parameters, pairs: Pairs, structure: Structure) -> None:
        self.parameters, self.pairs, self.structure = parameters, pairs, structure
        self.stratum, sizes = pairs.stratum, pairs.units.sizes
        self.tags = [
            Ratios(*each) for each in zip(parameters.gradings, pairs.evidence.tags, strict=True)
        ]
        self._paces = [Pace() for _ in self.tags]
        self._length = np.searchsorted(_LIST_LENGTHS, sizes.max(axis=1))
        listed = sizes.sum(axis=1)[self.stratum]
        self.housemates = Housemates(parameters.households, self.tags, listed)
        self._grade()

    def fit(self, tolerance: float, *, learn_shared: bool) -> bool:
        """Whether the counts settled, to `tolerance` times their square roots."""
        before, settled = np.full(1, np.inf), 0
        for _ in range(MOST_ROUNDS):
            self.weigh()
            now = self.structure.progress
            still = np.all(np.abs(now - before) <= tolerance * np.sqrt(now + 1))
            settled = settled + 1 if still else 0
            # Counts also stand still for one round when they turn.
            if settled > learn_shared:
                return True
            before = now
            for tag in range(len(self.tags)):
                self._learn(tag, learn_shared)
            if learn_shared:
                self._grade()
        return False

    def weigh(self) -> None:
        self.loss = [loss.rate[self.stratum] for loss in self.parameters.losses]
        whole = [(1 - loss) * ratio for loss, ratio in zip(self.loss, self.ratios, strict=True)]
        self.factors = [loss + part + 1e-300 for loss, part in zip(self.loss, whole, strict=True)]
        self.kept = [part / factor for part, factor in zip(whole, self.factors, strict=True)]
        self.ratio = np.multiply.reduce(self.factors) / (1 + self._housemate_odds)
        self.prior_odds, self.probability = self.structure.update(self.ratio, self._missed_by_all())
        self.together = (1 - self.probability) * self._housemate_odds / (1 + self._housemate_odds)

    def missed(self, tag: int) -> Array:
        """The chance that a tag does not find a match, by stratum and each record's reach."""
        finds = self.parameters.finds[tag][self._length]
        # The mean and not the lesser: one person's two records are mostly of the same reach.
        both = (finds[:, :, None] + finds[:, None, :]) / 2
        if self.parameters.two_tags:
            both[:, BLANK, :] = both[:, :, BLANK] = 0
        return 1 - (1 - self.parameters.losses[tag].rate[:, None, None]) * both

    def by_reaches(self, values: Array, tag: int) -> Array:
        """Spreads values by stratum and one tag's reaches over the reaches of all tags."""
        reach = np.arange(len(REACHES) ** len(self.tags)) // len(REACHES) ** tag % len(REACHES)
        return values[:, reach[:, None], reach]

    @cached_property
    def _rivals(self) -> list[Rivals]:
        return [Rivals(self.pairs, tag.found) for tag in self.tags]

    def _missed_by_all(self) -> Array:
        tags = range(len(self.tags))
        return np.multiply.reduce([self.by_reaches(self.missed(tag), tag) for tag in tags])

    def _grade(self) -> None:
        corrections = [tag.correction() for tag in self.tags]
        self.ratios = [
            tag.uncorrected() * factor for tag, factor in zip(self.tags, corrections, strict=True)
        ]
        self._address_odds, self._housemate_odds = self.housemates.odds(corrections)

    def _learn(self, tag: int, learn_shared: bool) -> None:
        if not self.parameters.two_tags:
            if learn_shared:
                self.tags[tag].learn_levels(self.probability)
            return
        other = 1 - tag
        rows = self.tags[other].found
        probability, loss = self.probability[rows], self.loss[tag][rows]
        # Each pair's chances as they stand before this tag is looked at.
        odds = self.prior_odds[rows] * self.factors[other][rows]
        at_home = self._address_odds[rows] if self.housemates.tag == other else 0
        before = odds / (1 + at_home + odds)
        # A higher loss rate comes with more matches, so that as many keep the tag. Otherwise a
        # slight error in the other tag's ratios would pass for loss, however weak that tag is.
        lost = probability * (1 - self.kept[tag][rows])
        loss_score = (lost - before * loss) / (loss * (1 - loss))
        weight = self._learn_loss(tag, rows, before, loss_score)
        if not learn_shared:
            return

        score = (probability - before) * self.kept[other][rows]
        if self.housemates.tag == other:
            score += self.together[rows] - at_home / (1 + at_home + odds)
        moved = self.parameters.losses[tag].rate[self.stratum[rows]] - loss
        score *= 1 - np.clip(loss_score * moved, -0.5, 0.5)
        rival_score = None
        if self.structure.one_to_one:
            matched = self.probability * self.kept[tag] * self.tags[tag].evidence.found
            ratio = (1 - self.loss[other][rows]) * self.ratios[other][rows]
            rival_score = self._rivals[other].score(matched, self.kept[other][rows], ratio, at_home)
        self.tags[other].learn_correction(score, loss_score, 8 * weight + 1e-9, rival_score)

        kept = self.probability * self.kept[tag] * self.tags[other].evidence.found
        self.tags[tag].learn_levels(kept)
        self._learn_finds(tag, kept)
        if self.housemates.tag == tag:
            self.housemates.learn(self.together, kept, self.structure.exposure)

    def _learn_loss(self, tag: int, rows: Array, before: Array, score: Array) -> float:
        """One scoring step, as so many lost of so many trials. Returns the prior's weight."""
        parameters, stratum = self.parameters, self.stratum[rows]
        probability, loss, kept = self.probability[rows], self.loss[tag][rows], self.kept[tag][rows]
        binomial, usual = loss * (1 - loss), parameters.usual_losses[tag]
        # At a rate of zero, no evidence would seem to be worth anything.
        judged = np.maximum(loss, _LEAST_JUDGED_LOSS)
        unclear = (
            probability @ (kept * (1 - kept)) / (probability @ (judged * (1 - judged)) + 1e-12)
        )
        # A doubtful pair on which this tag fails may be strangers, so it is less than a trial.
        trials = before**3 * judged / (1 - before + before * judged)
        trials = np.where(self.pairs.verdict[rows], probability, trials) * max(1 - unclear, 0.2)
        # What it says rests on the model of chance, too, which is only approximate.
        trust = before * usual / (1 - before + before * usual)
        state = self.pairs.units.state_of_stratum
        lost = totals(stratum, trust * (trials * loss + score * binomial), len(state))
        trials = totals(stratum, trust * trials, len(state))

        weight = parameters.prior.weight
        if parameters.prior.fades:
            on_both = probability @ kept
            doubt = probability @ (1 - probability) / (probability @ (1 - kept) + 0.5)
            weight *= min(2 * doubt + max(1 - on_both, 0), 1)
        aim = pool_losses(lost, trials, state, usual, weight)
        rate = parameters.losses[tag].rate
        parameters.losses[tag] = replace(aim, rate=rate + self._paces[tag].of(aim.rate - rate))
        return weight

    def _learn_finds(self, tag: int, kept: Array) -> None:
        finds, rows = self.parameters.finds[tag], self.tags[1 - tag].found
        reach = self.pairs.units.reach[:, tag]
        ends = reach[self.pairs.evidence.left[rows]], reach[self.pairs.evidence.right[rows]]
        kinds = (self._length[self.stratum[rows]] * len(REACHES) + ends).ravel()
        tries = kept[rows] * (np.minimum(*ends) != BLANK) / 2
        found, tried = (
            totals(kinds, np.tile(weights, 2), finds.size).reshape(finds.shape)
            for weights in (tries * self.tags[tag].evidence.found[rows], tries)
        )
        overall = (found.sum(axis=0) + 3 * _FINDS) / (tried.sum(axis=0) + 3)
        finds[:] = (found + 10 * overall) / (tried + 10)
