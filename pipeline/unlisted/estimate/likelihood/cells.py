"""Likelihoods of tables in which each person's history follows from independent choices.

A path takes one outcome of each choice that it meets. A cell is the set of paths that look alike
in the table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, digamma, gammaln, zeta

from unlisted.estimate.likelihood.choices import ChoiceModel, Choices
from unlisted.estimate.likelihood.newton import Array, Objective, Optimum

_TINY = 1e-300


@dataclass(frozen=True)
class Evaluation:
    """Chances at one point, and their scores: the gradients of their logarithms."""

    outcomes: Array
    outcome_scores: Array
    paths: Array
    path_scores: Array
    cells: Array
    cell_scores: Array


class CellModel(ChoiceModel):
    """`paths` pairs a cell's name with the outcomes on the way to it; None is the unseen cell.

    The cells are the `histories`, then the unseen (at UNSEEN), then all the seen (at SEEN).
    """

    UNSEEN, SEEN = -2, -1

    def __init__(
        self,
        choices: Sequence[Choices],
        paths: Sequence[tuple[str | None, Sequence[str]]],
        patterns: int = 1,
    ) -> None:
        super().__init__(choices, patterns)
        self.histories = list(dict.fromkeys(cell for cell, _ in paths if cell is not None))
        self.steps = np.array([[o in taken for o in self.outcomes] for _, taken in paths], float)
        members = [[cell == name for cell, _ in paths] for name in [*self.histories, None]]
        self.members = np.array([*members, [cell is not None for cell, _ in paths]], float)

    def paths_and_cells(self, log_outcomes: Array) -> tuple[Array, Array]:
        paths = np.exp(log_outcomes @ self.steps.T)
        return paths, np.maximum(paths @ self.members.T, _TINY)

    def evaluate(self, point: Array) -> Evaluation:
        logs = self.log_outcomes(point)
        outcomes, (paths, cells) = np.exp(logs), self.paths_and_cells(logs)
        outcome_scores = self.outcome_scores(outcomes)
        path_scores = self.steps @ outcome_scores
        cell_scores = self.members @ (paths[..., None] * path_scores) / cells[..., None]
        return Evaluation(outcomes, outcome_scores, paths, path_scores, cells, cell_scores)

    def weighted(self, at: Evaluation, weights: Array) -> tuple[float, Array, Array]:
        """The sum of weight x log chance over the cells, with its gradient and Hessian."""
        on_paths = at.paths * ((weights / at.cells) @ self.members)
        on_outcomes = (on_paths @ self.steps @ self.rivals) * at.outcomes
        hessian = (
            outer_sum(at.path_scores, on_paths)
            - outer_sum(at.outcome_scores, on_outcomes)
            - outer_sum(at.cell_scores, weights)
        )
        gradient = np.einsum("rh,rhp->p", weights, at.cell_scores)
        return float(np.sum(weights * np.log(at.cells))), gradient, hessian

    @staticmethod
    def conditional_weights(counts: Array) -> Array:
        return np.column_stack([counts, np.zeros(len(counts)), -counts.sum(axis=1)])

    def conditional(self, counts: Array) -> Objective:
        """The likelihood of `counts` (patterns x histories), given that each person was seen."""
        weights = self.conditional_weights(counts)
        return lambda point: self.weighted(self.evaluate(point), weights)

    def full(self, counts: Array) -> Objective:
        """The multinomial likelihood of one pattern. The point ends with the log of the unseen."""
        seen = counts.sum()

        def objective(point: Array) -> tuple[float, Array, Array]:
            unseen, at = np.exp(point[-1]), self.evaluate(point[:-1])
            value, gradient, inner = self.weighted(at, np.append(counts, [unseen, 0])[None])
            orderings, slope, bend = log_falling_factorial(seen + unseen, seen)
            slope = unseen * (slope + np.log(at.cells[0, self.UNSEEN]))
            hessian = np.empty((len(point), len(point)))
            hessian[:-1, :-1] = inner
            hessian[-1, :-1] = hessian[:-1, -1] = unseen * at.cell_scores[0, self.UNSEEN]
            hessian[-1, -1] = slope + unseen**2 * bend
            return value + orderings, np.append(gradient, slope), hessian

        return objective


def degrees_of_freedom(chances: Array, optimum: Optimum) -> int:
    """Of cells whose `chances` add to 1 in each pattern. Those that the fit empties go."""
    return max(int(np.sum(chances > 1e-9)) - len(chances) - optimum.rank, 0)


def outer_sum(vectors: Array, weights: Array) -> Array:
    """The weighted sum of v v' over all but the last axis."""
    flat = vectors.reshape(weights.size, vectors.shape[-1])
    return (flat.T * weights.ravel()) @ flat


def log_falling_factorial(size: float, seen: float) -> tuple[float, float, float]:
    """ln(size! / (size - seen)!), and its first two derivatives in `size`."""
    above, below = size + 1, size - seen + 1
    return (
        gammaln(seen) - betaln(below, seen),
        digamma(above) - digamma(below),
        zeta(2, above) - zeta(2, below),
    )
