"""What a fitted model returns, and the rules on intervals and warnings that all methods share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from unlisted.estimate import notes
from unlisted.estimate.counts import ENOUGH_MATCHES, LEAST_OVERLAP
from unlisted.estimate.intervals.lognormal import lognormal_limits
from unlisted.estimate.likelihood.newton import Array
from unlisted.estimate.likelihood.sizes import Size
from unlisted.estimate.numerics import normal_quantile

FIGURES = ["estimate", "se", "lower", "upper"]

UNDETERMINED = (
    "this estimate does not exist: under this model the counts fit equally well, or ever better, "
    "as the size changes, as when a group has nobody on more than one list"
)
NOT_CONVERGED = "no estimate: the search for the maximum did not settle"
NOBODY_UNSEEN = "uninformative: the fit leaves nobody unseen, and gives no standard error"
RAISED = "lower limit raised to the number of people seen"
VAGUE = "the standard error exceeds the estimate, which is not fit to report"
POOR_FIT = "this model fits the table badly (p < 0.01), so its interval cannot be trusted"


class Goodness(NamedTuple):
    """The deviance from a perfect fit. `p_value` is NaN if the table is too thin for the test."""

    deviance: float
    df: int
    p_value: float


@dataclass(frozen=True)
class Options:
    level: float = 0.95
    interval: str = "log"
    likelihood: str | None = None
    by: str | None = None

    @property
    def z(self) -> float:
        return normal_quantile(self.level)


@dataclass(frozen=True, eq=False)
class Fit:
    """One model's estimate of the population. One that does not exist is NaN; `notes` say why."""

    model: str
    estimate: float
    se: float
    lower: float
    upper: float
    parameters: int
    loglik: float
    aicc: float
    notes: tuple[str, ...]
    seen: float
    goodness: Goodness = field(repr=False)
    sizes: pd.DataFrame = field(repr=False)
    """`category, seen, share, estimate, se, lower, upper, notes`."""
    chances: pd.DataFrame = field(repr=False)
    """`name, estimate, se, lower, upper`."""
    coefficients: pd.DataFrame = field(repr=False)
    """`name, estimate, se, lower, upper, p_value`, on the logit or log scale."""
    cells: pd.DataFrame = field(repr=False)
    """`history, observed, expected, residual`."""

    @property
    def exists(self) -> bool:
        return not math.isnan(self.estimate)


@dataclass(frozen=True)
class Solution:
    """What a method found. `reason` explains a `total` that does not exist."""

    total: Size
    groups: Mapping[str, Size]
    parameters: int
    loglik: float
    goodness: Goodness
    chances: pd.DataFrame
    coefficients: pd.DataFrame
    cells: pd.DataFrame
    reason: str
    remarks: Sequence[str] = ()
    limits: tuple[float, float] | None = None


def conclude(name: str, found: Solution, options: Options) -> Fit:
    figures, remarks = _figures(found.total, options, found.reason, found.limits)
    if found.total.exists:
        remarks += [*found.remarks, *[POOR_FIT] * _fits_badly(found)]
    sizes = []
    for category, size in found.groups.items():
        own, flags = _figures(size, options, found.reason)
        share = size.estimate / found.total.estimate
        sizes.append((category, size.seen, share, *own, notes.join(flags)))
    count, spare = found.parameters, found.cells["observed"].sum() - found.parameters - 1
    penalty = 2 * count + 2 * count * (count + 1) / spare if spare > 0 else math.nan
    return Fit(
        name,
        *figures,
        parameters=count,
        loglik=float(found.loglik),
        aicc=float(penalty - 2 * found.loglik),
        notes=tuple(remarks),
        seen=found.total.seen,
        goodness=found.goodness,
        sizes=pd.DataFrame(sizes, columns=["category", "seen", "share", *FIGURES, "notes"]),
        chances=found.chances,
        coefficients=found.coefficients,
        cells=found.cells,
    )


def _fits_badly(found: Solution) -> bool:
    if not math.isnan(found.goodness.p_value):
        return found.goodness.p_value < 0.01
    # Too thin pattern by pattern: test the summed table, with all the freedom that it could have.
    observed, expected = (found.cells[name].to_numpy() for name in ("observed", "expected"))
    whole = math.isclose(observed.sum(), expected.sum(), rel_tol=1e-6)
    deviance = assess(observed, expected, 0, len(observed)).deviance
    return whole and bool(chdtrc(len(observed) - 1, deviance) < 0.01)


def _figures(
    size: Size, options: Options, reason: str, limits: tuple[float, float] | None = None
) -> tuple[tuple[float, float, float, float], list[str]]:
    nan, estimate, seen = math.nan, size.estimate, size.seen
    if not size.exists:
        return (nan, nan, nan, nan), [reason]
    if estimate < seen * (1 - 1e-6):
        return (estimate, nan, nan, nan), [notes.BELOW_SEEN]
    if estimate - seen < 1e-3 or size.variance < 1e-4:
        return (max(estimate, seen), nan, *(limits or (seen, nan))), [NOBODY_UNSEEN]
    se = math.sqrt(size.variance)
    remarks = [VAGUE] if se > estimate else []
    if limits is None and options.interval == "lognormal":
        limits = lognormal_limits(estimate, size.variance, seen, options.z)
    elif limits is None:
        spread = options.z * se / estimate
        # Past a factor of a million the upper limit says nothing.
        limits = estimate * math.exp(-spread), estimate * math.exp(spread) if spread < 14 else nan
    lower, upper = limits
    remarks += [RAISED] * (lower < seen) + [notes.NO_UPPER_LIMIT] * math.isnan(upper)
    return (estimate, se, max(lower, seen), upper), remarks


def failure(matches: float, converged: bool) -> str:
    if matches < LEAST_OVERLAP:
        return notes.NO_OVERLAP
    return UNDETERMINED if converged else NOT_CONVERGED


def few_matches(matches: float) -> list[str]:
    return [notes.FEW_MATCHES] if matches < ENOUGH_MATCHES else []


def assess(observed: Array, expected: Array, df: int, cells: float) -> Goodness:
    """`expected` is for the same total as `observed`, which may leave out empty `cells`."""
    terms = xlogy(observed, observed) - xlogy(observed, np.maximum(expected, 1e-300))
    deviance = max(2 * float(terms.sum()), 0.0)
    testable = df > 0 and observed.sum() >= 5 * cells and np.median(expected) >= 1
    return Goodness(deviance, df, float(chdtrc(df, deviance)) if testable else math.nan)


def cell_table(histories: Iterable[str], observed: Array, expected: Array) -> pd.DataFrame:
    """Summed over the patterns, with Pearson's residuals."""
    table = pd.DataFrame(
        {"history": list(histories), "observed": observed.sum(0), "expected": expected.sum(0)}
    )
    spread = np.sqrt(table["expected"].clip(lower=1e-6))
    return table.assign(residual=(table["observed"] - table["expected"]) / spread)
