"""A study's expected counts and standard error."""

import math

import numpy as np

from unlisted.estimate.counts import ENOUGH_MATCHES
from unlisted.estimate.likelihood.newton import Optimum
from unlisted.estimate.likelihood.sizes import horvitz_thompson
from unlisted.estimate.planning.population import Effort, Population
from unlisted_config.errors import InputError

THIN = "few matches are expected, so the real error will be larger, and there may be no estimate"

_ROUNDING = 1 + 1e-9


class Expectation:
    """The counts that a study would give on average, and the precision that they would have."""

    def __init__(self, population: Population, effort: Effort) -> None:
        self.population, self.effort, self._model = population, effort, population._model
        self.matches = population._matches(effort)
        pools = effort.n1, effort.n2 - float(self.matches.sum())
        self.labelled = [
            pool if given is None else given
            for pool, given in zip(pools, (effort.labelled_1, effort.labelled_2), strict=True)
        ]
        thetas = {}
        for number, (pool, labelled) in enumerate(zip(pools, self.labelled, strict=True), 1):
            if labelled > pool * _ROUNDING:
                where = "list 1" if number == 1 else "list 2 only"
                raise InputError(f"labelled_{number} exceeds the {pool:.0f} people on {where}")
            thetas[f"theta_{number}"] = min(labelled / pool, 1.0)
        p1, p2 = population._chances(effort)
        self._point = self._model.nearest(thetas | self._model.chances(p1, p2, population._shares))
        self._at = self._model.evaluate(self._point)
        self.counts = population.size * self._at.cells[:, : self._model.UNSEEN]

    @property
    def linkage_variance(self) -> float:
        """What correcting for lost tags adds to the size's variance."""
        a, b = self.population.loss_a, self.population.loss_b
        sizes = self.population.size * self.population._shares
        return float(a * b / ((1 - a) * (1 - b)) * np.sum(sizes**2 / self.matches))

    @property
    def se(self) -> float:
        """From the expected information of the full model. NaN if that has no estimate."""
        model, at = self._model, self._at
        value, _, hessian = model.weighted(at, model.conditional_weights(self.counts))
        truth = Optimum(self._point, value, *np.linalg.eigh(-hessian), converged=True)
        people, chance = self.counts.sum(axis=1), at.cells[:, model.SEEN]
        size = horvitz_thompson(truth, people, chance, at.cell_scores[:, model.SEEN])
        return math.sqrt(size.variance + self.linkage_variance)

    def row(self) -> dict[str, float]:
        """The columns that every plan shares."""
        return {
            "n1": self.effort.n1,
            "n2": self.effort.n2,
            "labelled_1": self.labelled[0],
            "labelled_2": self.labelled[1],
            "matches": float(self.matches.sum()),
            "se": self.se,
            "cv": self.se / self.population.size,
        }

    @property
    def remarks(self) -> list[str]:
        # Without categories a label tells nothing, so every match counts.
        labelled = self.labelled[0] / self.effort.n1 if len(self.matches) > 1 else 1.0
        return [THIN] if self.matches.min() * labelled < ENOUGH_MATCHES else []
