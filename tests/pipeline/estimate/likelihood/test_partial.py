import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import fit_model, notes, rank_models
from unlisted.estimate.likelihood.details import SEPARATED
from unlisted.estimate.likelihood.partial import SHARES_ASSUMED
from unlisted.estimate.likelihood.result import POOR_FIT, UNDETERMINED
from unlisted_config import InputError

PUBLISHED = Path(__file__).parents[3] / "data" / "published"
FULL = "p(k*t) theta(t) lambda(k)"
SMALL = {"M0": 50, "MM": 12, "0M": 20, "F0": 15, "FF": 9, "0F": 30, "U0": 20, "UU": 5, "0U": 40}


def published(name):
    return pd.read_csv(PUBLISHED / f"premarathna2014_{name}.csv")


@pytest.fixture(scope="module")
def walleye():
    return published("histories")


def test_the_papers_models(walleye):
    rows = published("models").sort_values("aicc_exact")
    ranking = rank_models(walleye, "partial", sorted(rows["model"]))
    assert [fit.model for fit in ranking.fits] == list(rows["model"])
    for fit, row in zip(ranking.fits, rows.itertuples(), strict=True):
        assert fit.parameters == row.np
        assert (-fit.loglik, fit.aicc) == pytest.approx((row.nll_exact, row.aicc_exact), abs=1e-3)
        assert fit.estimate == pytest.approx(row.N_exact, rel=1e-6)
        assert fit.se == pytest.approx(row.se_exact, rel=1e-3)
        assert list(fit.sizes["estimate"]) == pytest.approx(
            [row.N_F_exact, row.N_M_exact], rel=1e-4
        )


@pytest.mark.parametrize(
    ("model", "errors"),
    [(FULL, "se_exact"), ("p~category*list; share_M=0.3298381", "se_fixed_lambda_exact")],
)
def test_the_papers_parameters(walleye, model, errors):
    fit = fit_model(walleye, "partial", model)
    found = {row.name: row for row in fit.chances.itertuples()}
    found |= {"N": fit, **{f"N_{row.category}": row for row in fit.sizes.itertuples()}}
    for row in published("parameters").query("parameter != 'N_petersen'").to_dict("records"):
        ours = found[row["parameter"].replace("lambda", "share").replace("theta", "theta_")]
        assert ours.estimate == pytest.approx(row["mle_exact"], rel=1e-4)
        assert ours.se == pytest.approx(row[errors], rel=1e-3)


def test_the_papers_fitted_counts(walleye):
    fit = fit_model(walleye, "partial", FULL)
    expected = fit.cells.set_index("history")["expected"][walleye["history"]]
    assert list(expected) == pytest.approx(list(walleye["fitted_full_model"]), abs=1e-3)
    assert fit.goodness.df == 1
    assert fit.goodness.p_value == pytest.approx(0.48, abs=0.02)


def test_a_column_that_follows_from_the_history_is_no_covariate(walleye):
    best, *others = rank_models(walleye, "partial").fits
    assert (best.model, round(best.estimate), best.notes) == ("p~category*list", 205503, ())
    assert POOR_FIT in others[-1].notes


def test_a_design_matrix_with_an_offset_equals_its_formula():
    design = pd.DataFrame(
        {
            "first": [1, 1, 0, 0, 0],
            "second": [0, 0, 1, 1, 0],
            "offset": [0] * 4 + [math.log(4 / 6)],
        },
        index=["p1_F", "p1_M", "p2_F", "p2_M", "share_M"],
    )
    by_matrix, by_text = (fit_model(SMALL, "partial", m) for m in (design, "p~list; share_M=0.4"))
    assert by_matrix.parameters == by_text.parameters == 5
    assert (by_matrix.estimate, by_matrix.se) == pytest.approx((by_text.estimate, by_text.se))
    assert list(by_matrix.sizes["share"]) == pytest.approx([0.6, 0.4])


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        ({"parameter": ["p1_M"], "a": [1]}, "no row for p1_F"),
        ({"parameter": ["p3"], "a": [1]}, "name each row"),
        ({"parameter": ["theta_1", "theta_2"], "a": [1, "x"]}, "only numbers"),
        ({"parameter": ["theta_1", "share_M"], "a": [1, 1]}, "different kinds"),
    ],
)
def test_a_bad_design_is_refused(design, cause):
    with pytest.raises(InputError, match=cause):
        fit_model(SMALL, "partial", pd.DataFrame(design))


def expected_table(size, shares, p1, p2, theta_1, theta_2, **covariates):
    rows = []
    for name, share, a, b in zip(shares, shares.values(), p1, p2, strict=True):
        cells = {"10": a * (1 - b), "11": a * b, "01": (1 - a) * b}
        for (history, chance), theta in zip(
            cells.items(), (theta_1, theta_1, theta_2), strict=True
        ):
            people = size * share * chance
            rows += [(history, name, people * theta), (history, "", people * (1 - theta))]
    return pd.DataFrame(rows, columns=["history", "category", "frequency"]).assign(**covariates)


@pytest.mark.parametrize(("size", "theta"), [(1e4, 0.4), (1e8, 0.4), (1e8, 1.0)])
def test_five_named_categories_are_recovered(size, theta):
    shares = {"alcohol": 0.1, "cannabis": 0.4, "codeine": 0.2, "glue": 0.05, "tramadol": 0.25}
    table = expected_table(
        size, shares, [0.1, 0.3, 0.2, 0.4, 0.1], [0.3, 0.1, 0.2, 0.2, 0.4], theta, theta
    )
    fit = fit_model(table, "partial", "p~category*list", likelihood="conditional")
    assert dict(zip(fit.sizes["category"], fit.sizes["estimate"] / size, strict=True)) == (
        pytest.approx(shares)
    )
    assert fit.parameters == (14 if theta == 1 else 16)
    assert fit_model(table, "partial", "p~category*list").estimate == pytest.approx(size, rel=0.01)


def test_chances_and_shares_can_follow_a_continuous_covariate():
    def logistic(x):
        return 1 / (1 + math.exp(-x))

    parts = [
        expected_table(
            1000,
            {"F": logistic(1 - age / 20), "M": logistic(age / 20 - 1)},
            [logistic(-age / 20), logistic(1 - age / 20)],
            [logistic(-1 - age / 20), logistic(-0.5 - age / 20)],
            0.7,
            0.3,
            age=age,
        )
        for age in range(15, 45, 2)
    ]
    fit = fit_model(pd.concat(parts), "partial", "p~category*list+age; share~age")
    assert fit.estimate == pytest.approx(15000)
    assert fit.coefficients.set_index("name").loc["p: age", "estimate"] == pytest.approx(-0.05)


def test_one_model_with_covariates_puts_all_on_the_conditional_likelihood():
    table = pd.concat(
        pd.DataFrame({"history": list(SMALL), "frequency": list(SMALL.values()), "town": town})
        for town in "ab"
    )
    plain, by_town = rank_models(table, "partial", ["p~list", "p~list+town"]).fits
    assert plain.loglik == pytest.approx(by_town.loglik)
    with pytest.raises(InputError, match="only the conditional"):
        fit_model(table, "partial", "p~town", likelihood="full")


def test_a_category_with_no_match_has_no_size_and_the_other_keeps_its_own():
    fit = fit_model({"M0": 40, "MM": 10, "0M": 30, "F0": 9, "0F": 7}, "partial", FULL)
    assert fit.notes == (UNDETERMINED,)
    assert list(fit.sizes["estimate"]) == pytest.approx([np.nan, 200], nan_ok=True)


def test_no_labels_on_list_2_leaves_the_full_model_open_and_a_simpler_one_first():
    table = {**SMALL, "0M": 0, "0F": 0}
    assert not fit_model(table, "partial", FULL).exists
    assert rank_models(table, "partial", [FULL, "p~list"]).best.model == "p~list"


def test_no_overlap_gives_no_estimate():
    summary = rank_models({"M0": 40, "0M": 3, "F0": 9, "0F": 70}, "partial").summary
    assert summary[["estimate", "se", "lower", "upper"]].isna().all(axis=None)
    assert set(summary["notes"]) == {notes.NO_OVERLAP}


@given(st.lists(st.integers(1, 3000), min_size=6, max_size=6))
def test_with_everyone_labelled_each_category_gets_petersens_estimate(counts):
    table = dict(zip(["F0", "FF", "0F", "M0", "MM", "0M"], counts, strict=True))
    fit = fit_model(table, "partial", FULL, likelihood="conditional")
    wanted = [(a + m) * (b + m) / m for a, m, b in (counts[:3], counts[3:])]
    assert list(fit.sizes["estimate"]) == pytest.approx(wanted, rel=1e-5)


@given(
    st.lists(st.integers(1, 1000), min_size=9, max_size=9),
    st.sampled_from([["0M", "0F"], ["M0", "MM", "F0", "FF"]]),
)
def test_a_list_with_no_labels_never_gives_the_full_model_a_size(counts, unlabelled):
    table = dict(zip(SMALL, counts, strict=True)) | dict.fromkeys(unlabelled, 0)
    full, alike = (fit_model(table, "partial", model) for model in (FULL, "p~list"))
    assert (full.exists, alike.exists) == (False, True)
    assert full.sizes["estimate"].isna().all()
    assert alike.sizes["estimate"].notna().all()


@pytest.mark.parametrize(
    ("model", "assumed"), [("share~1", True), ("share_M=0.6", True), ("p~list", False)]
)
def test_sizes_that_rest_on_assumed_shares_say_so(model, assumed):
    assert (SHARES_ASSUMED in fit_model(SMALL, "partial", model).notes) == assumed


def test_a_category_that_seems_wholly_listed_is_flagged_and_full_labelling_is_not():
    labelled = {"M0": 50, "MM": 12, "0M": 20, "F0": 15, "FF": 9, "0F": 30}
    assert not fit_model(labelled, "partial", FULL).notes
    assert SEPARATED in fit_model({**labelled, "0F": 0}, "partial", FULL).notes
