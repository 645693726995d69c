"""The overlap by a category, such as sex, that only some records give."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, totals
from unlisted.link.overlap import Overlap


def category_histories(
    overlap: Overlap, counts: pd.DataFrame, values: pd.Series, person_of_row: Array
) -> pd.DataFrame:
    """`state, year, category, list_1, overlap, list_2_only, overlap_variance`; "" is unknown.

    People on the first list take their category from it alone. Filling its gaps from the second
    would make a known category a sign of being on both.
    """
    mixture, strata = overlap.mixture, len(counts)
    units, ends = mixture.pairs.units, mixture.pairs.evidence
    codes, names = pd.factorize(values.astype(object), sort=True)
    category = np.zeros(len(units.side), np.intp)
    np.maximum.at(category, person_of_row, codes + 1)
    width = len(names) + 1

    def table(people: Array, weights: Array) -> Array:
        cell = units.stratum[people] * width + category[people]
        return totals(cell, weights * (units.referred[people] == 0), strata * width).reshape(
            -1, width
        )

    def scaled(parts: Array, whole: pd.Series) -> Array:
        return parts * (whole.to_numpy() / np.maximum(parts.sum(axis=1), 1e-12))[:, None]

    everyone = np.arange(len(units.side))
    first = scaled(table(everyone, units.side == 0), counts["n1"])
    second = scaled(table(everyone, units.side == 1), counts["n2"])
    unreferred = mixture.probability * (overlap.matching.cell % 4 == 0)
    both = np.minimum(scaled(table(ends.left, unreferred), counts["m2"]), first)
    second_only = (second - scaled(table(ends.right, unreferred), counts["m2"])).clip(0)
    return pd.DataFrame(
        {
            "state": np.repeat(counts["state"].to_numpy(), width),
            "year": np.repeat(counts["year"].to_numpy(), width),
            "category": np.tile(["", *names], strata),
            "list_1": first.ravel(),
            "overlap": both.ravel(),
            "list_2_only": second_only.ravel(),
            "overlap_variance": scaled(both, counts["m2_variance"]).ravel(),
        }
    )
