"""A kept tag's likelihood ratio: how one person's records agree, over how strangers' do."""

from functools import cached_property

import numpy as np
from scipy import sparse

from unlisted.link.arrays import Array, first_of_group, group_ids, mix, totals
from unlisted.link.evidence import TagEvidence, contradicts, is_blank
from unlisted.link.fields.base import Scale
from unlisted.link.model.pace import Pace

# The prior levels weigh as much as this many pairs.
_PRIOR_PAIRS = 25
# The log ratios between which the correction is a straight line.
_KNOTS = np.arange(2.0, 17.0, 2.0)
# How far the log ratio is expected to be out: overall, from knot to knot, and at one level.
_OVERALL_ERROR, _KNOT_ERROR, _LEVEL_ERROR = 0.3, 0.25, 0.4
# Values that seem rarest are partly those counted too low, so large log ratios run high.
_OVERSTATED_FROM, _OVERSTATED_BY = 8.0, 0.06
_LARGEST_LOG_RATIO = 60.0


class Grading:
    """What is learned of a tag's comparisons."""

    def __init__(self, scales: list[Scale]) -> None:
        self.scales = scales
        self.levels = [np.array(scale.prior) for scale in scales]
        self.identifying = [number for number, scale in enumerate(scales) if scale.agreeing]
        knots = np.arange(len(_KNOTS))
        walk = _OVERALL_ERROR**2 + _KNOT_ERROR**2 * np.minimum.outer(knots, knots)
        size = len(knots) + sum(scales[number].missing + 1 for number in self.identifying)
        self.covariance = np.eye(size) * _LEVEL_ERROR**2
        self.covariance[: len(knots), : len(knots)] = walk
        self.prior_precision = np.linalg.inv(self.covariance)
        self.prior_correction = np.zeros(size)
        self.prior_correction[: len(knots)] = _OVERSTATED_BY * np.minimum(
            _OVERSTATED_FROM - _KNOTS, 0
        )
        self.correction = self.prior_correction.copy()
        """Mends the log ratio where the frequencies misjudge chance."""
        self.pace = Pace()
        self.loss_response = np.zeros(size)
        """How the other tag's loss rate moves with the correction."""

    def log_ratios(self, evidence: TagEvidence, number: int) -> Array:
        """One scale's log ratio for each pair, uncorrected; 0 where it is missing."""
        log_levels = np.log(np.append(self.levels[number], 1))
        return log_levels[evidence.levels[:, number]] + evidence.surprises[:, number]


class Ratios:
    """A grading, applied to some pairs. Pairs with the same levels share one pattern."""

    def __init__(self, grading: Grading, evidence: TagEvidence) -> None:
        self.grading, self.evidence = grading, evidence
        self.found = np.flatnonzero(evidence.found)
        self._pattern = group_ids(mix(*evidence.levels.T))
        self._patterns = evidence.levels[first_of_group(self._pattern)]
        self._surprise = evidence.surprises @ np.ones(len(grading.scales))
        self._possible = ~contradicts(grading.scales, self._patterns)[self._pattern]
        self.blank = is_blank(grading.scales, self._patterns)[self._pattern]

    def correction(self) -> Array:
        """A factor for each pair; 1 for those that this tag did not find."""
        factor = np.ones(len(self._pattern))
        factor[self.found] = np.exp(self.features @ self.grading.correction)
        return factor

    def uncorrected(self) -> Array:
        log_ratio = self._log_ratio(self.grading.levels)
        return np.exp(np.minimum(log_ratio, _LARGEST_LOG_RATIO)) * self._possible

    @cached_property
    def features(self) -> sparse.csr_array:
        """For each found pair: its two nearest knots, and its level on each identifying scale."""
        grading, found = self.grading, self.found
        log_ratio = self._log_ratio([np.array(scale.prior) for scale in grading.scales])[found]
        position = np.interp(log_ratio, _KNOTS, np.arange(len(_KNOTS)) * (1 - 1e-9))
        width = 2 + len(grading.identifying)
        columns, values = np.empty((len(found), width), np.int32), np.ones((len(found), width))
        columns[:, 0] = position
        columns[:, 1] = columns[:, 0] + 1
        values[:, 1] = position - columns[:, 0]
        values[:, 0] -= values[:, 1]
        start = len(_KNOTS)
        for place, number in enumerate(grading.identifying, start=2):
            columns[:, place] = self.evidence.levels[found, number].astype(np.int32) + start
            start += grading.scales[number].missing + 1
        rows = np.arange(len(found) + 1, dtype=np.int32) * width
        return sparse.csr_array((values.ravel(), columns.ravel(), rows), (len(found), start))

    def learn_levels(self, kept: Array) -> None:
        """`kept` is each pair's weight as one person who kept this tag."""
        weights = totals(self._pattern, kept, len(self._patterns))
        for number, scale in enumerate(self.grading.scales):
            counts = totals(self._patterns[:, number], weights, scale.missing + 1)[:-1]
            counts += _PRIOR_PAIRS * np.array(scale.prior)
            self.grading.levels[number] = counts / counts.sum()

    def learn_correction(
        self, score: Array, loss_score: Array, loss_precision: float, rival_score: Array | None
    ) -> None:
        """One Newton step, allowing for the other tag's loss rate to follow.

        The first two scores are derivatives of each found pair's log likelihood of the other tag's
        evidence. The rivals' score does not depend on that tag's loss rate.
        """
        grading, features = self.grading, self._dense_features
        weighted = features * score[:, None].astype(np.float32)
        shared = loss_score.astype(np.float32) @ weighted
        grading.loss_response = -shared / (loss_score @ loss_score + loss_precision)
        information = weighted.T @ weighted + np.outer(shared, grading.loss_response)
        if rival_score is not None:
            weighted = features * rival_score[:, None].astype(np.float32)
            information += weighted.T @ weighted
            score = score + rival_score
        grading.covariance = np.linalg.inv(information + grading.prior_precision)
        pull = grading.prior_precision @ (grading.correction - grading.prior_correction)
        gradient = self.features.T @ score - pull
        step = grading.covariance @ gradient
        # The information is estimated from the scores, and may be too small.
        grading.correction += grading.pace.of(0.8 * step / max(np.abs(step).max() / 0.6, 1))

    @cached_property
    def _dense_features(self) -> Array:
        return self.features.astype(np.float32).toarray()

    def _log_ratio(self, levels: list[Array]) -> Array:
        by_pattern = np.zeros(len(self._patterns))
        for chances, level in zip(levels, self._patterns.T, strict=True):
            by_pattern += np.log(np.append(chances, 1))[level]
        return by_pattern[self._pattern] + self._surprise
