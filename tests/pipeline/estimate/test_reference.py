"""Against the output of the R packages recapr, CARE1, Rcapture and Petersen."""

import math

import pandas as pd
import pytest

from unlisted.estimate import estimate_table, pooling_tests, stratified_total
from unlisted.estimate.numerics import normal_quantile

ESTIMATOR = {"profile": "petersen_likelihood"}
INTERVAL = {"chao": "lognormal"}


def expected_rows(shared, *methods):
    expected = pd.read_csv(shared("reference/expected.csv"))
    rows = list(expected[expected["method"].isin(methods)].itertuples())
    assert rows
    return rows


def histories(shared, row):
    table = pd.read_csv(shared(f"reference/{row.data}"), dtype=str)
    if "=" in row.subset:
        column, value = row.subset.split("=")
        return table[table[column] == value]
    if row.subset.startswith("lists"):
        spans = [side.split("-") for side in row.subset.removeprefix("lists ").split(" v ")]
        on = [table["history"].str[int(s[0]) - 1 : int(s[-1])].str.contains("1") for s in spans]
        table["history"] = on[0].astype(int).astype(str) + on[1].astype(int).astype(str)
    return table[table["history"] != "00"]


@pytest.mark.parametrize("method", ["petersen", "chapman", "bailey", "profile"])
def test_closed_forms_and_their_limits(shared, method):
    for row in expected_rows(shared, method):
        column, _, kind = row.quantity.partition("_")
        name = "petersen_binomial" if kind == "binomial" else ESTIMATOR.get(method, method)
        interval = INTERVAL.get(kind, kind) if column in ("lower", "upper") else "auto"
        counts = histories(shared, row)[["history", "frequency"]]
        found = estimate_table(counts, [name], interval=interval).iloc[0]
        found["N"], found["estimable"] = found["estimate"], not math.isnan(found["estimate"])
        seen = found["n1"] + found["n2"] - found["m"]
        if column == "lower" and row.value < seen:  # We raise such a limit to the people seen.
            assert found["lower"] == seen
            found["lower"] = found["estimate"] - normal_quantile(0.95) * found["se"]
        assert float(found[column]) == pytest.approx(row.value, abs=row.tolerance), row


def test_stratified_totals(shared):
    for row in expected_rows(shared, "chapman_stratified"):
        summed = stratified_total(histories(shared, row), ["chapman"]).iloc[0]
        found = summed["estimate" if row.quantity == "N" else row.quantity]
        assert found == pytest.approx(row.value, abs=row.tolerance), row


def test_pooling_tests(shared):
    for row in expected_rows(shared, "test_equal_marked_fraction", "test_equal_recapture"):
        tests = pooling_tests(histories(shared, row)).set_index("test")
        found = tests.loc[row.method.removeprefix("test_"), row.quantity]
        assert found == pytest.approx(row.value, abs=row.tolerance), row
