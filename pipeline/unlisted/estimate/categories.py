"""The main run's sizes by category, for a field that is only partly filled."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from unlisted.estimate import notes
from unlisted.estimate.counts import ENOUGH_MATCHES, LEAST_OVERLAP
from unlisted.estimate.intervals.lognormal import lognormal_limits
from unlisted.estimate.likelihood.choices import Design
from unlisted.estimate.likelihood.newton import Array
from unlisted.estimate.likelihood.partial_model import PartialModel, solve_partial
from unlisted.estimate.likelihood.sizes import Size
from unlisted.estimate.numerics import normal_quantile

FIGURES = ["estimate", "se", "lower", "upper"]
# With fewer matches than this, a category's own chances are little more than noise.
OWN_CHANCES_FROM = 2.5
# Counts are scaled, and doubtful links leave slivers of people.
_SOMEBODY = 0.1

BORROWED = (
    "too few matches in this category, so it is assumed to be listed with the same chances as "
    "the best-matched one, which the interval takes on trust"
)
ALIKE = (
    "the records cannot tell the categories' chances of being listed apart, so they are assumed "
    "equal, which the interval takes on trust"
)
ALL_REFERRED = "everyone seen in this category was referred, so there is no estimate"
UNDETERMINED = "the counts do not determine this size"
NOBODY_UNSEEN = "uninformative: the fit leaves nobody unseen, and gives no standard error"

Row = tuple[float, float, float, float, str, str]


def estimate_by_category(histories: pd.DataFrame) -> pd.DataFrame:
    """Partial stratification in each state and year, with 95% log-normal intervals.

    In: `state, year, category, list_1, overlap, list_2_only` and perhaps `overlap_variance` and
    `referred`. The category is "" if unknown, and is list 1's for everyone on that list. `list_1`
    includes the overlap, which may be fractional. The referred are in no other count, and are added
    back. Out: a row for each known category of each stratum.
    """
    counted = ["list_1", "overlap", "list_2_only", "overlap_variance", "referred"]
    table = histories.reindex(columns=["state", "year", "category", *counted])
    table["category"] = table["category"].astype(object).where(table["category"].notna(), "")
    table[counted] = table[counted].astype(float).fillna(0.0).clip(lower=0.0)
    rows = []
    for place, stratum in table.groupby(["state", "year"], observed=True):
        counts = stratum.groupby("category")[counted].sum()
        named = counts.drop(index="", errors="ignore")
        found = dict.fromkeys(named.index[named["referred"] >= _SOMEBODY], _no_row(ALL_REFERRED))
        if known := list(named.index[named["list_1"] + named["list_2_only"] >= _SOMEBODY]):
            columns = counts.reindex([*known, ""], fill_value=0.0).to_numpy().T
            found |= zip(known, _estimate_stratum(*columns), strict=True)
        rows += [(*place, category, *found[category]) for category in sorted(found)]
    result = pd.DataFrame(rows, columns=["state", "year", "category", *FIGURES, "model", "notes"])
    return result.astype(dict.fromkeys(FIGURES, float))


def _estimate_stratum(
    list_1: Array, overlap: Array, second_only: Array, variance: Array, referred: Array
) -> list[Row]:
    """Each array has an entry for each category, then one for the unknown."""
    categories = len(list_1) - 1
    overlap = np.minimum(overlap, list_1)
    if not list_1.any() or not (overlap + second_only).any():
        return [_no_row(notes.ONE_LIST)] * categories
    if overlap.sum() < LEAST_OVERLAP:
        return [_no_row(notes.NO_OVERLAP)] * categories
    counts = np.column_stack([list_1 - overlap, overlap, second_only]).reshape(1, -1)
    for groups in _groupings(overlap[:-1]):
        sizes = _fit(counts, groups)
        if all(size.exists for size in sizes):
            break
    else:
        return [_no_row(UNDETERMINED)] * categories
    distinct = len(set(groups))
    model = "list" if distinct == 1 else "category*list" if distinct == categories else "group*list"
    rows, added = [], _share_out(referred, np.array([size.estimate for size in sizes]))
    for category, size in enumerate(sizes):
        members = np.append(groups == groups[category], distinct == 1)
        matches = overlap[members].sum()
        remarks = [notes.FEW_MATCHES] if matches < ENOUGH_MATCHES else []
        if distinct == 1 < categories:
            remarks.append(ALIKE)
        elif groups[category] != category:
            remarks.append(BORROWED)
        # A size is inversely proportional to the overlap that it rests on.
        linkage = size.estimate**2 * variance[members].sum() / matches**2
        remarks += [notes.REFERRALS] * bool(referred.any())
        whole = Size(size.estimate + added[category], size.variance, size.seen + added[category])
        rows.append(_row(whole, linkage, f"p~{model}", remarks))
    return rows


def _share_out(referred: Array, sizes: Array) -> Array:
    """Those of unknown category are divided like the other referred, or else like everyone."""
    weights = referred[:-1] + sizes / sizes.sum()
    return referred[:-1] + referred[-1] * weights / weights.sum()


def _groupings(matches: Array) -> Iterator[NDArray[np.intp]]:
    """For each category, the one whose chances it has: the freest such scheme first."""
    best = np.full(len(matches), np.argmax(matches))
    own = np.where(matches >= OWN_CHANCES_FROM, np.arange(len(matches)), best)
    if (own != best).any():
        yield own
    yield best


def _fit(counts: Array, groups: NDArray[np.intp]) -> list[Size]:
    members = (groups[:, None] == np.unique(groups)).astype(float)
    matrix = np.kron(np.eye(2), members)
    design = Design(matrix[None], [str(column) for column in range(matrix.shape[1])])
    model = PartialModel([f"c{number}" for number in range(len(groups))], {"p": design})
    starts = model.starts(counts, thorough=False)
    return solve_partial(model, counts, full=True, starts=starts).by_category


def _row(size: Size, linkage: float, model: str, remarks: list[str]) -> Row:
    # The fitted share is a chance, so it can fall just short of the people counted.
    estimate, variance = max(size.estimate, size.seen), size.variance + linkage
    if estimate - size.seen < 1e-3 or variance < 1e-6:
        return estimate, math.nan, size.seen, math.nan, model, notes.join([*remarks, NOBODY_UNSEEN])
    lower, upper = lognormal_limits(estimate, variance, size.seen, normal_quantile(0.95))
    return estimate, math.sqrt(variance), lower, upper, model, notes.join(remarks)


def _no_row(reason: str) -> Row:
    return math.nan, math.nan, math.nan, math.nan, "", reason
