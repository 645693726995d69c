"""Logit models of the choices behind a history: which category, listed or not, tag kept or lost.

Every array starts with an axis of covariate patterns, which has length 1 without covariates.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from unlisted.estimate.likelihood.newton import Array, orthogonalise


@dataclass(frozen=True)
class Design:
    """A linear predictor: `matrix` is patterns x rows x columns, `offset` one value a row."""

    matrix: Array
    columns: Sequence[str]
    offset: Array | float = 0.0


@dataclass(frozen=True)
class Choices:
    """Choices that share coefficients, with a row of `design` for each name.

    Each name is a choice between itself and "not <name>"; if `exclusive`, the names are instead
    the outcomes of one choice.
    """

    parameter: str
    names: Sequence[str]
    design: Design
    exclusive: bool = False

    @property
    def outcomes(self) -> list[str]:
        if self.exclusive:
            return list(self.names)
        return [outcome for name in self.names for outcome in (name, f"not {name}")]

    def predictors(self, patterns: int) -> tuple[Array, Array]:
        """Matrix and offset with a row for each outcome, centred within each choice."""
        matrix = np.broadcast_to(self.design.matrix, (patterns, *self.design.matrix.shape[1:]))
        offset = np.broadcast_to(self.design.offset, len(self.names))
        if self.exclusive:
            shifted = matrix - matrix[:, :1]  # so that a constant column becomes exactly zero
            return shifted - shifted.mean(axis=1, keepdims=True), offset - offset.mean()
        halves = np.tile([0.5, -0.5], len(self.names))
        return matrix.repeat(2, axis=1) * halves[:, None], offset.repeat(2) * halves


class ChoiceModel:
    """Gives the chance of every outcome at a point: a vector of orthogonalised coefficients."""

    def __init__(self, choices: Sequence[Choices], patterns: int = 1) -> None:
        self.choices = list(choices)
        self.outcomes = [outcome for group in choices for outcome in group.outcomes]
        self._lay_out_coefficients(choices, patterns)
        widths = [
            width
            for group in choices
            for width in ([len(group.names)] if group.exclusive else [2] * len(group.names))
        ]
        self._first_outcomes = np.cumsum([0, *widths[:-1]])
        self._choice_of = np.repeat(np.arange(len(widths)), widths)
        self.rivals = (self._choice_of[:, None] == self._choice_of).astype(float)
        """1 where two outcomes belong to one choice."""

    def _lay_out_coefficients(self, choices: Sequence[Choices], patterns: int) -> None:
        blocks, offsets, bases = [], [], []
        self.coefficient_names: list[str] = []
        self.spans: dict[str, tuple[slice, slice]] = {}
        """For each parameter, its outcomes and its coefficients."""
        row = column = 0
        for group in choices:
            matrix, offset = group.predictors(patterns)
            kept, basis = orthogonalise(np.concatenate(list(matrix)))
            blocks.append(matrix[:, :, kept] @ basis)
            offsets.append(offset)
            bases.append(basis)
            self.coefficient_names += [
                f"{group.parameter}: {group.design.columns[i]}" for i in kept
            ]
            rows, columns = slice(row, row + len(offset)), slice(column, column + len(kept))
            self.spans[group.parameter] = rows, columns
            row, column = rows.stop, columns.stop
        self.size = column
        self.offset = np.concatenate(offsets)
        self.matrix = np.zeros((patterns, row, column))
        self.basis = np.zeros((column, column))
        """Turns a point into the coefficients of the user's own design."""
        for (rows, columns), block, basis in zip(self.spans.values(), blocks, bases, strict=True):
            self.matrix[:, rows, columns] = block
            self.basis[columns, columns] = basis

    def nearest(self, chances: Mapping[str, float]) -> Array:
        """The point closest to giving the named outcomes these chances; others get even odds."""
        opposite = {f"not {name}": 1 - chance for name, chance in chances.items()}
        wanted = [{**opposite, **chances}.get(outcome, 0.5) for outcome in self.outcomes]
        target = np.log(np.clip(wanted, 1e-14, None)) - self.offset
        columns = self.matrix.reshape(self.matrix.shape[0] * len(target), self.size)
        return np.tile(target, len(self.matrix)) @ columns / np.sum(columns**2, axis=0)

    def log_outcomes(self, points: Array) -> Array:
        """Log chances of the outcomes, for one point or a stack of them."""
        linear = np.tensordot(points, self.matrix, (-1, -1)) + self.offset
        # With the likeliest outcome at exactly 0, a chance near 1 keeps its distance from 1.
        linear -= np.maximum.reduceat(linear, self._first_outcomes, axis=-1)[..., self._choice_of]
        totals = np.logaddexp.reduceat(linear, self._first_outcomes, axis=-1)
        return linear - totals[..., self._choice_of]

    def outcome_scores(self, outcomes: Array) -> Array:
        """The gradients of the outcomes' log chances."""
        others = self.rivals - np.eye(len(self.rivals))
        # Written without 1 - chance, which rounding would wipe out.
        rest = (outcomes @ others)[..., None] * self.matrix
        return rest - others @ (outcomes[..., None] * self.matrix)
