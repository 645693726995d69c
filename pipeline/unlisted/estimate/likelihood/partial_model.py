"""Premarathna's model of two lists on which only some people's category is known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from unlisted.estimate.likelihood.cells import CellModel, Evaluation, degrees_of_freedom, outer_sum
from unlisted.estimate.likelihood.choices import Choices, Design
from unlisted.estimate.likelihood.histories import MISSING
from unlisted.estimate.likelihood.newton import Array, Optimum, maximise
from unlisted.estimate.likelihood.sizes import Size, horvitz_thompson, no_size, size_at

UNKNOWN = "U"
NOT_KNOWN = (*MISSING, "u", "unknown", "not known", "not stated", "missing")
"""What a table may hold in place of a category, in any letter case."""


def cell_names(label: str) -> list[str]:
    gap = " " if len(label) > 1 else ""
    return [f"{label}{gap}0", f"{label}{gap}{label}", f"0{gap}{label}"]


def partial_names(categories: Sequence[str]) -> dict[str, list[str]]:
    """The rows of each parameter's design."""
    return {
        "p": [f"p{number}_{category}" for number in (1, 2) for category in categories],
        "theta": ["theta_1", "theta_2"],
        "share": [f"share_{category}" for category in categories],
    }


class PartialModel(CellModel):
    """`designs` has `p` (rows: each category on list 1, then each on list 2), `theta` (the two
    lists) and `share` (the categories). One that is left out has a coefficient for each row.

    The cells are list 1 only, both, and list 2 only: for each category, then for the unknown.
    """

    def __init__(
        self, categories: Sequence[str], designs: Mapping[str, Design], patterns: int = 1
    ) -> None:
        self.categories = list(categories)
        choices = [
            Choices(
                parameter,
                rows,
                designs.get(parameter) or Design(np.eye(len(rows))[None], rows),
                exclusive=parameter == "share",
            )
            for parameter, rows in partial_names(categories).items()
        ]
        paths: list[tuple[str | None, Sequence[str]]] = []
        for no, labels in (("", categories), ("not ", [UNKNOWN] * len(categories))):
            for category, label in zip(categories, labels, strict=True):
                share, p1, p2 = f"share_{category}", f"p1_{category}", f"p2_{category}"
                first, both, second = cell_names(label)
                paths += [
                    (first, [share, p1, f"not {p2}", f"{no}theta_1"]),
                    (both, [share, p1, p2, f"{no}theta_1"]),
                    (second, [share, f"not {p1}", p2, f"{no}theta_2"]),
                ]
        paths += [(None, [f"share_{c}", f"not p1_{c}", f"not p2_{c}"]) for c in categories]
        super().__init__(choices, paths, patterns)

    @property
    def shares_assumed(self) -> bool:
        _, coefficients = self.spans["share"]
        return len(self.categories) > 1 and coefficients.start == coefficients.stop

    def starts(self, counts: Array, thorough: bool) -> list[Array]:
        """Chapman's estimate within each category; if `thorough`, then others far from it."""
        table = counts.sum(axis=0).reshape(-1, 3)
        labelled = table[:-1] + 0.25
        first_only, both, second_only = (labelled + table[-1] * labelled / labelled.sum(axis=0)).T
        n1, n2 = first_only + both, second_only + both
        sizes = (n1 + 1) * (n2 + 1) / (both + 1)
        guesses = [sizes]
        if thorough:
            guesses.append(sizes.sum() * (n1 + n2) / (n1 + n2).sum())
            guesses += [sizes * (1 + 9 * row) for row in np.eye(len(sizes))[:4]]
        thetas = {
            "theta_1": table[:-1, :2].sum() / table[:, :2].sum(),
            "theta_2": table[:-1, 2].sum() / table[:, 2].sum() if table[:, 2].any() else 0.5,
        }
        return [
            self.nearest(thetas | self.chances(n1 / guess, n2 / guess, guess / guess.sum()))
            for guess in guesses
        ]

    def chances(self, p1: Array, p2: Array, shares: Array) -> dict[str, float]:
        return {
            f"{name}_{category}": float(np.clip(value, 1e-12, 1 - 1e-6))
            for name, values in (("p1", p1), ("p2", p2), ("share", shares))
            for category, value in zip(self.categories, values, strict=True)
        }


@dataclass(frozen=True)
class PartialSolution:
    optimum: Optimum
    at: Evaluation
    total: Size
    by_category: list[Size]
    parameters: int
    expected: Array
    df: int


def solve_partial(
    model: PartialModel, counts: Array, *, full: bool, starts: Sequence[Array]
) -> PartialSolution:
    """The conditional likelihood comes first: it stays exact as the size runs off to infinity."""
    optimum = maximise(model.conditional(counts), starts)
    at = model.evaluate(optimum.point)
    people, chance = counts.sum(axis=1), at.cells[:, model.SEEN]
    shares, _ = model.spans["share"]
    labelled = counts.sum(axis=0).reshape(-1, 3).sum(axis=1)[:-1]
    score = at.cell_scores[:, model.SEEN]
    total = horvitz_thompson(optimum, people, chance, score)
    df = degrees_of_freedom(at.cells[:, : model.UNSEEN] / chance[:, None], optimum)
    total_known, *categories_known = _identifiable(model, counts)
    total = total if total_known else no_size(total.seen)
    if full and total.exists:
        unseen = max(total.estimate - total.seen, 0.5)
        optimum = maximise(model.full(counts[0]), [np.append(optimum.point, np.log(unseen))])
        at, unseen = model.evaluate(optimum.point[:-1]), np.exp(optimum.point[-1])
        size = total.seen + unseen
        total = size_at(optimum, size, np.append(np.zeros(model.size), unseen), total.seen)
        by_category = [
            size_at(optimum, size * share, share * np.append(size * share_score, unseen), seen)
            for share, share_score, seen in zip(
                at.outcomes[0, shares], at.outcome_scores[0, shares], labelled, strict=True
            )
        ]
        expected = size * at.cells[:, : model.UNSEEN]
    else:
        by_category = [
            horvitz_thompson(
                optimum,
                people,
                chance,
                score - at.outcome_scores[:, row],
                at.outcomes[:, row],
                seen,
            )
            for row, seen in zip(range(shares.start, shares.stop), labelled, strict=True)
        ]
        expected = (people / chance)[:, None] * at.cells[:, : model.UNSEEN]
    by_category = [
        size if known else no_size(size.seen)
        for size, known in zip(by_category, categories_known, strict=True)
    ]
    if full and len(optimum.point) == model.size:
        # As the size grows without end, the full likelihood tends to this.
        seen = counts.sum()
        optimum = replace(optimum, loglik=optimum.loglik + seen * (np.log(seen) - 1))
    parameters = model.size + full - _thetas_held_at_a_bound(model, at)
    return PartialSolution(optimum, at, total, by_category, parameters, expected, df)


def _identifiable(model: PartialModel, counts: Array) -> list[bool]:
    """Whether such a table could determine the total, and each category's size.

    If nobody is labelled on list 2 only, say, the likelihood can have a level ridge. At its end a
    chance is 1 and the size looks determined, so the test is made at an ordinary point instead.
    """
    table = counts.sum(axis=0).reshape(-1, 3)
    blind = ~table[:-1].any(axis=0) & (table[-1] > 0)
    if not blind.any():
        return [True] * len(table)
    # In a column with no labels, the cells tell only their sum.
    cells = np.arange(table.size)
    merged = np.where(blind[cells % 3], cells % 3, cells)
    merging = (np.unique(merged)[:, None] == merged).astype(float)
    point = np.random.default_rng(0).uniform(-1, 1, model.size) / np.sqrt(max(model.size, 1))
    at = model.evaluate(point)
    seen_score = at.cell_scores[:, model.SEEN]
    chances = at.cells[:, : model.UNSEEN]
    slopes = chances[..., None] * (at.cell_scores[:, : model.UNSEEN] - seen_score[:, None])
    information = outer_sum(merging @ slopes, 1e6 / len(counts) / (chances @ merging.T))
    probe = Optimum(point, 0.0, *np.linalg.eigh(information), converged=True)
    shares = at.outcome_scores[:, model.spans["share"][0]]
    gradients = [seen_score.mean(axis=0), *(seen_score[:, None] - shares).mean(axis=0)]
    return [not np.isnan(probe.variance(gradient, scale=0.01)) for gradient in gradients]


def _thetas_held_at_a_bound(model: PartialModel, at: Evaluation) -> int:
    """A list that is labelled throughout, or not at all, has no theta to estimate."""
    rows, columns = model.spans["theta"]
    inside = np.abs(at.outcomes[:, rows] - 0.5) < 0.5 - 1e-9
    free = model.matrix[:, rows, columns][inside]
    return columns.stop - columns.start - (int(np.linalg.matrix_rank(free)) if free.size else 0)
