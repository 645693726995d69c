"""Tables of a fit's chances and coefficients."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr

from unlisted.estimate.likelihood.choices import ChoiceModel
from unlisted.estimate.likelihood.histories import Patterns, label
from unlisted.estimate.likelihood.newton import Array, Optimum
from unlisted.estimate.likelihood.result import FIGURES

FEW_PATTERNS = 12
SEPARATED = "some chances of being listed are fitted as 0 or 1 (separation), and taken on trust"


def reported_chances(model: ChoiceModel, patterns: Patterns) -> Iterator[tuple[str, int, Array]]:
    """Each one's name, outcome, and weights over the patterns.

    A chance that depends on covariates is given for each pattern if there are few, and else
    averaged over the people seen.
    """
    average = patterns.counts.sum(axis=1) / patterns.counts.sum()
    for name in (name for group in model.choices for name in group.names):
        outcome = model.outcomes.index(name)
        if np.ptp(model.matrix[:, outcome], axis=0).max(initial=0) < 1e-9:
            yield name, outcome, average
        elif len(patterns) > FEW_PATTERNS:
            yield f"{name}[mean]", outcome, average
        else:
            records = patterns.values.to_dict("records")
            for weights, values in zip(np.eye(len(patterns)), records, strict=True):
                where = ", ".join(f"{column}={label(value)}" for column, value in values.items())
                yield f"{name}[{where}]", outcome, weights


def chance_table(
    model: ChoiceModel, optimum: Optimum, patterns: Patterns, z: float
) -> pd.DataFrame:
    """With limits from the logit scale. A chance that the data leave open is empty."""
    outcomes = np.exp(model.log_outcomes(optimum.point[: model.size]))
    slopes = outcomes[..., None] * model.outcome_scores(outcomes)
    rows = []
    for name, outcome, weights in reported_chances(model, patterns):
        chance = float(weights @ outcomes[:, outcome])
        se = math.sqrt(optimum.variance(_padded(weights @ slopes[:, outcome], optimum)))
        if math.isnan(se):
            rows.append((name, *[math.nan] * 4))
        elif 1e-9 < chance < 1 - 1e-9:
            spread = z * se / (chance * (1 - chance)) * np.array([-1, 1])
            rows.append((name, chance, se, *expit(logit(chance) + spread)))
        else:
            rows.append((name, round(chance), *[math.nan] * 3))
    return pd.DataFrame(rows, columns=["name", *FIGURES])


def logit_coefficients(model: ChoiceModel, optimum: Optimum, z: float) -> pd.DataFrame:
    errors = np.sqrt(
        [optimum.variance(_padded(row, optimum), float(np.linalg.norm(row))) for row in model.basis]
    )
    values = model.basis @ optimum.point[: model.size]
    return coefficient_table(model.coefficient_names, values, errors, z)


def coefficient_table(names: Sequence[str], values: Array, errors: Array, z: float) -> pd.DataFrame:
    """With Wald's limits, and his test against zero."""
    values = np.where(np.isnan(errors), np.nan, values)
    figures = values, errors, values - z * errors, values + z * errors
    table = pd.DataFrame({"name": names, **dict(zip(FIGURES, figures, strict=True))})
    return table.assign(p_value=2 * ndtr(-np.abs(values / errors)))


def separation(model: ChoiceModel, optimum: Optimum) -> list[str]:
    """Warns if a coefficient of `p` has run off to infinity, where it has no variance to add."""
    coefficients = np.eye(len(optimum.point))[model.spans["p"][1]]
    return [SEPARATED] if any(math.isnan(optimum.variance(row)) for row in coefficients) else []


def _padded(gradient: Array, optimum: Optimum) -> Array:
    """A full likelihood has one coordinate more, for the number unseen."""
    return np.pad(gradient, (0, len(optimum.point) - len(gradient)))
