"""Poisson regression on the histories of three lists or more. The unseen are exp(intercept)."""

import math
import warnings
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from unlisted.estimate.counts import LEAST_OVERLAP
from unlisted.estimate.likelihood.details import coefficient_table
from unlisted.estimate.likelihood.histories import Histories
from unlisted.estimate.likelihood.loglinear_profile import poisson_fit, profile_limits
from unlisted.estimate.likelihood.loglinear_terms import (
    CHAO_PREFIX,
    design_table,
    determined,
    emptied_by_fit,
    emptied_by_terms,
)
from unlisted.estimate.likelihood.newton import Array, orthogonalise
from unlisted.estimate.likelihood.result import (
    FIGURES,
    Options,
    Solution,
    assess,
    cell_table,
    failure,
    few_matches,
)
from unlisted.estimate.likelihood.sizes import Size, no_size
from unlisted.estimate.likelihood.specification import Model
from unlisted_config.errors import InputError

NOT_IDENTIFIABLE = "no estimate: this model is not identifiable, as any size fits equally well"
NO_MAXIMUM = (
    "this estimate does not exist: too many histories are empty, so the likelihood has no maximum"
)
LOWER_BOUND = "Chao's model gives a lower bound for the size"

_MOST_LISTS = 15
_MOST_LISTS_FOR_EACH_PAIR = 5


def usual_loglinear(histories: Histories, options: Options) -> list[str]:
    models = ["independence", "M0", "Mth Chao", "Mth Darroch", "all pairs"]
    if histories.lists <= _MOST_LISTS_FOR_EACH_PAIR:
        models += [f"{a}:{b}" for a, b in combinations(range(1, histories.lists + 1), 2)]
    return models


def fit_loglinear(histories: Histories, model: Model, options: Options) -> Solution:
    histories.require_plain()
    if not 3 <= histories.lists <= _MOST_LISTS:
        raise InputError(
            f"log-linear models take 3 to {_MOST_LISTS} lists, and these histories have "
            f"{histories.lists}: use the conditional method"
        )
    if not isinstance(model, str) or options.by is not None:
        raise InputError("log-linear models take neither a design matrix nor a column to group by")
    marks = np.array(list(product((0.0, 1.0), repeat=histories.lists))[1:])
    cells = ["".join(cell) for cell in product("01", repeat=histories.lists)][1:]
    counts = histories.patterns([], cells).counts[0]
    design = design_table(model, marks)
    bounded = np.asarray(design.columns.str.startswith(CHAO_PREFIX))
    chao = bool(bounded.any())
    if chao:
        # Chao's terms cannot be negative. Those that this holds at 0 leave the model.
        used = ~bounded | (poisson_fit(design.to_numpy(), counts, bounded) > 0)
        design, bounded = design.loc[:, used], bounded[used]
    matrix, seen = design.to_numpy(), float(counts.sum())

    live = ~emptied_by_fit(matrix, counts)
    kept, _ = orthogonalise(matrix[live])
    known = determined(matrix[live])
    values, errors = np.full((2, len(known)), np.nan)
    expected = np.zeros(len(counts))
    reduced = matrix[live][:, kept]
    values[kept], errors[kept], expected[live] = _regress(reduced, counts[live])
    errors[~known] = np.nan

    matches = float(counts[marks.sum(axis=1) > 1].sum())
    total, limits = no_size(seen), None
    if matches < LEAST_OVERLAP:
        reason = failure(matches, converged=True)
    else:
        identifiable = determined(matrix[~emptied_by_terms(matrix, counts)])[0]
        reason = NO_MAXIMUM if identifiable else NOT_IDENTIFIABLE
    if matches >= LEAST_OVERLAP and known[0]:
        unseen = math.exp(values[0])
        total = Size(seen + unseen, unseen + (unseen * errors[0]) ** 2, seen)
        if options.interval == "profile":
            limits = profile_limits(reduced, counts[live], bounded[kept], unseen, options.z)
    return Solution(
        total,
        {},
        len(orthogonalise(matrix)[0]),
        float(np.sum(xlogy(counts, expected) - expected - gammaln(counts + 1))),
        assess(counts[live], expected[live], int(live.sum()) - len(kept), live.sum()),
        _list_chances(counts @ marks, total.estimate),
        coefficient_table(list(design.columns), values, errors, options.z),
        cell_table(cells, counts[None], expected[None]),
        reason,
        few_matches(matches) + [LOWER_BOUND] * chao,
        limits,
    )


def _regress(matrix: Array, counts: Array) -> tuple[Array, Array, Array]:
    """Coefficients, their standard errors, and fitted counts."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings():
        # It takes a saturated model's perfect fit for a fault.
        warnings.simplefilter("ignore")
        fit = GLM(counts, matrix, family=Poisson()).fit(tol=1e-10)
        return fit.params, fit.bse, fit.fittedvalues


def _list_chances(list_sizes: Array, size: float) -> pd.DataFrame:
    names = [f"p{number + 1}" for number in range(len(list_sizes))]
    table = pd.DataFrame({"name": names, "estimate": list_sizes / size})
    return table.reindex(columns=["name", *FIGURES])
