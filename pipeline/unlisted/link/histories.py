"""The overlap by a category, such as sex, that only some records give."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, totals
from unlisted.link.overlap import Overlap

_REWEIGHINGS = 12


def category_histories(
    overlap: Overlap, counts: pd.DataFrame, values: pd.Series, person_of_row: Array
) -> pd.DataFrame:
    """`state, year, category, list_1, overlap, list_2_only, overlap_variance, referred`.

    The category is "" if unknown. People on the first list take theirs from it alone. Filling its
    gaps from the second would make a known category a sign of being on both.
    """
    units, strata = overlap.mixture.pairs.units, len(counts)
    codes, names = pd.factorize(values.astype(object), sort=True)
    category = np.zeros(len(units.side), np.intp)
    np.maximum.at(category, person_of_row, codes + 1)
    width, referred = len(names) + 1, _chance_of_referral(overlap)
    cell = units.stratum * width + category

    def on_list(side: int) -> tuple[Array, Array]:
        """People, and the matched among them, by stratum and category."""
        rows = np.flatnonzero((units.side == side) & (referred < 1))
        weight = 1 - referred[rows]
        chance = ((overlap.matching.matched[rows] - referred[rows]) / weight).clip(0, 1)
        people = totals(cell[rows], weight, strata * width).reshape(-1, width)
        matched = _matched_by_cell(chance, weight, cell[rows], people)
        return _scaled(people, counts[f"n{side + 1}"]), _scaled(matched, counts["m2"])

    (first, both), (second, second_matched) = on_list(0), on_list(1)
    both, second_only = np.minimum(both, first), (second - second_matched).clip(0)
    set_aside = totals(cell, referred, strata * width).reshape(-1, width)
    return pd.DataFrame(
        {
            "state": np.repeat(counts["state"].to_numpy(), width),
            "year": np.repeat(counts["year"].to_numpy(), width),
            "category": np.tile(["", *names], strata),
            "list_1": first.ravel(),
            "overlap": both.ravel(),
            "list_2_only": second_only.ravel(),
            "overlap_variance": _scaled(both, counts["m2_variance"]).ravel(),
            "referred": _scaled(set_aside, counts["referred"]).ravel(),
        }
    )


def _chance_of_referral(overlap: Overlap) -> Array:
    """That a person is marked as referred, on their own list or as their match on the other."""
    pairs = overlap.mixture.pairs
    marked, ends = pairs.units.referred, (pairs.evidence.left, pairs.evidence.right)
    chance = marked.astype(float)
    for end, other in (ends, ends[::-1]):
        chance += totals(end, overlap.mixture.probability * marked[other], len(marked))
    return chance.clip(max=1)


def _matched_by_cell(chance: Array, weight: Array, cell: Array, people: Array) -> Array:
    """The chances assume one rate of matching, which would hide how categories differ.

    So each category's prior odds are moved until they agree with its own matches.
    """

    def odds(matched: Array, among: Array) -> Array:
        return (matched + 0.25) / (among - matched + 0.25)

    matched = totals(cell, weight * chance, people.size).reshape(people.shape)
    assumed = odds(matched.sum(axis=1), people.sum(axis=1))[:, None]
    for _ in range(_REWEIGHINGS):
        moved = chance * (odds(matched, people) / assumed).ravel()[cell]
        moved /= moved + 1 - chance
        matched = totals(cell, weight * moved, people.size).reshape(people.shape)
    return matched


def _scaled(parts: Array, whole: pd.Series) -> Array:
    return parts * (whole.to_numpy() / np.maximum(parts.sum(axis=1), 1e-12))[:, None]
