"""Every figure that the R packages, or the papers, give for the reference tables."""

import math

import pandas as pd
import pytest

from unlisted.estimate import fit_model
from unlisted.estimate.likelihood.loglinear import NO_MAXIMUM, NOT_IDENTIFIABLE
from unlisted.estimate.numerics import normal_quantile

METHODS = {
    "conditional": ("conditional", None),
    "tag_loss": ("tag-loss", None),
    "tag_loss_full_likelihood": ("tag-loss", "full"),
    "partial_stratification": ("partial", None),
    "partial_stratification_conditional": ("partial", None),
    "loglinear": ("loglinear", None),
    "loglinear_sparse": ("loglinear", None),
    "identifiability": ("loglinear", None),
}


def fold(table, subset):
    """`lists 1-5 v 6-10` makes two lists of ten."""
    sides = [side.split("-") for side in subset.removeprefix("lists ").split(" v ")]
    spans = [slice(int(side[0]) - 1, int(side[-1])) for side in sides]
    folded = ["".join("01"["1" in history[span]] for span in spans) for history in table["history"]]
    return table.assign(history=folded).query("history != '00'")


def fit_for(table, subset, method, model):
    """The fit, and the group within it that the subset means, if any."""
    name, likelihood = METHODS[method]
    column, _, group = subset.partition("=")
    by = column if group and column in model and name != "partial" else None
    if subset.startswith("lists"):
        table = fold(table, subset)
    elif group and column in table and by is None:
        table, group = table[table[column] == group], ""
    return fit_model(table, name, model, likelihood=likelihood, by=by), group


def figures(fit, group, method):
    size = fit.sizes.set_index("category").loc[group] if group else fit
    found = {"N": size.estimate, "se": size.se, "share": size.share if group else None}
    found |= {"lower_log": size.lower, "upper_log": size.upper}
    found |= {"lower_profile": size.lower, "upper_profile": size.upper}
    found |= {"loglik": fit.loglik, "n_parameters": fit.parameters, "estimable": int(fit.exists)}
    found |= {"aic": 2 * fit.parameters - 2 * fit.loglik, **fit.goodness._asdict()}
    found["code"] = (NO_MAXIMUM in fit.notes) + 2 * (NOT_IDENTIFIABLE in fit.notes)
    for chance in fit.chances.itertuples():
        for name in {chance.name.removesuffix(f"_{group}"), chance.name.split("_")[0]}:
            if name not in found and (not group or chance.name.endswith(group)):
                found |= {name: chance.estimate, f"{name}_se": chance.se}
    if method == "partial_stratification":
        found["loglik"] += sum(math.lgamma(count + 1) for count in fit.cells["observed"])
    if method == "loglinear_sparse":
        intercept = fit.coefficients.iloc[0]
        found["lower_unseen_log"] = fit.seen + math.exp(intercept["lower"])
        found["upper_unseen_log"] = fit.seen + math.exp(intercept["upper"])
    if size.lower == size.seen and not method.startswith("loglinear"):
        # The packages let this limit fall below the number of people seen.
        found["lower_log"] = size.estimate * math.exp(
            -normal_quantile(0.95) * size.se / size.estimate
        )
    return found


@pytest.mark.parametrize("method", METHODS)
def test_every_reference_figure(shared, method):
    expected = pd.read_csv(shared("reference/expected.csv")).query("method == @method")
    assert len(expected)
    misses = []
    for (data, subset, model), rows in expected.groupby(["data", "subset", "model"]):
        table = pd.read_csv(shared(f"reference/{data}"), dtype=str)
        found = figures(*fit_for(table, subset, method, model), method)
        misses += [
            (data, subset, model, row.quantity, row.value, found[row.quantity])
            for row in rows.itertuples()
            if not abs(found[row.quantity] - row.value) <= row.tolerance
        ]
    assert misses == []
