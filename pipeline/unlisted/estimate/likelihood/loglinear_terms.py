"""The design matrices of the log-linear models, and whether their estimates exist."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from unlisted.estimate.likelihood.newton import Array, Mask
from unlisted_config.errors import InputError

CHAO_PREFIX = "beyond "

_WORDS = re.compile(
    r"(?:(?P<alike>m0|mh(?= ))|independence|mth(?= )|mt)?\s*(?P<unequal>chao|darroch)?"
    r"\s*(?P<all>all pairs)?(?P<terms>(?:[\s,+]*\d+(?:[:*]\d+)+)*)"
)


def design_table(model: str, marks: Array) -> pd.DataFrame:
    """A row for each history in `marks`. Every term but the intercept is 0 for the unseen."""
    lists, listings = marks.shape[1], marks.sum(axis=1)
    words = _WORDS.fullmatch(" ".join(model.casefold().replace("_", " ").split()))
    if words is None or not model.strip() or re.match(r"(?i)\s*mt?h\b(?! +(chao|darroch))", model):
        raise InputError(
            f"cannot read the model {model!r}: write independence, M0, all pairs, Mth Chao, "
            "Mth Darroch, or dependent lists like '1:2 2:3'"
        )
    columns = {"intercept": np.ones(len(marks))}
    if words["alike"]:
        columns["any list"] = listings
    else:
        columns |= {str(number + 1): marks[:, number] for number in range(lists)}
    terms: set[tuple[int, ...]] = set(combinations(range(lists), 2)) if words["all"] else set()
    for term in re.findall(r"\d+(?:[:*]\d+)+", words["terms"]):
        terms |= _with_lower_terms(term, lists)
    for members in sorted(terms, key=lambda members: (len(members), members)):
        columns[":".join(str(number + 1) for number in members)] = marks[:, members].prod(axis=1)
    if words["unequal"] == "darroch":
        columns["heterogeneity"] = listings**2 / 2
    elif words["unequal"] == "chao":
        columns |= {f"{CHAO_PREFIX}{k}": np.maximum(listings - k, 0) for k in range(2, lists)}
    return pd.DataFrame(columns)


def _with_lower_terms(term: str, lists: int) -> set[tuple[int, ...]]:
    numbers = sorted(int(number) - 1 for number in re.split("[:*]", term))
    if len(set(numbers)) < len(numbers) or numbers[0] < 0 or numbers[-1] >= lists:
        raise InputError(f"the term {term} must name different lists, from 1 to {lists}")
    return {part for size in range(2, len(numbers) + 1) for part in combinations(numbers, size)}


def emptied_by_terms(matrix: Array, counts: Array) -> Mask:
    """The cells under a term that holds nobody, such as two lists with no overlap."""
    return np.count_nonzero(matrix[:, counts @ matrix == 0], axis=1) > 0


def emptied_by_fit(matrix: Array, counts: Array) -> Mask:
    """The cells whose fitted counts go to zero (Fienberg and Rinaldo 2012).

    They are those that some change of the coefficients lowers, while it raises no cell and leaves
    every occupied one alone.
    """
    from scipy.optimize import linprog
    from scipy.sparse import hstack, identity

    empty = counts == 0
    changes = matrix[empty] @ _null_space(matrix[~empty])
    emptied = np.zeros(len(counts), bool)
    if changes.size:
        cells, directions = changes.shape
        found = linprog(
            np.append(np.zeros(directions), -np.ones(cells)),
            A_ub=hstack([changes.round(10), identity(cells)]),
            b_ub=np.zeros(cells),
            bounds=[(None, None)] * directions + [(0, 1)] * cells,
        )
        emptied[empty] = found.x[directions:] > 0.5
    return emptied


def determined(matrix: Array) -> Mask:
    """The coefficients that these rows pin down."""
    return np.linalg.norm(_null_space(matrix), axis=1) < 1e-6


def _null_space(matrix: Array) -> Array:
    from scipy.linalg import null_space

    return null_space(np.linalg.qr(matrix, mode="r"), rcond=1e-10)
