import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import fit_model, notes, rank_models
from unlisted.estimate.likelihood.details import SEPARATED
from unlisted.estimate.likelihood.fitting import BETTER_HAS_NONE
from unlisted.estimate.likelihood.result import NOBODY_UNSEEN, RAISED

counts = st.integers(1, 100_000)


@pytest.fixture(scope="module")
def people():
    """One row a person: 3,000 on three lists, whose chances fall with age."""
    rng = np.random.default_rng(1)
    age = rng.uniform(15, 60, 3000).round()
    chances = 1 / (1 + np.exp(0.06 * age[:, None] - [1.5, 1.0, 0.5]))
    histories = ["".join(row) for row in np.where(rng.random(chances.shape) < chances, "1", "0")]
    table = pd.DataFrame({"history": histories, "age in years": age})
    return table.assign(id=table.index).query("history != '000'")


@given(counts, counts, counts)
def test_two_lists_give_petersen_within_an_interval_above_those_seen(only_1, m, only_2):
    fit = fit_model({"10": only_1, "11": m, "01": only_2}, "conditional", "p~list")
    n1, n2 = only_1 + m, only_2 + m
    assert fit.estimate == pytest.approx(n1 * n2 / m, rel=1e-6)
    if NOBODY_UNSEEN not in fit.notes:
        assert fit.se == pytest.approx(math.sqrt(n1 * n2 * only_1 * only_2 / m**3), rel=1e-3)
        assert only_1 + m + only_2 <= fit.lower <= fit.estimate <= fit.upper


def test_no_overlap_gives_no_estimate_and_no_interval():
    for fit in rank_models({"10": 18, "01": 17}, "conditional").fits:
        assert np.isnan([fit.estimate, fit.se, fit.lower, fit.upper]).all()
        assert fit.notes == (notes.NO_OVERLAP,)


def test_a_limit_never_falls_below_the_people_seen():
    fit = fit_model({"10": 6, "01": 15, "11": 81}, "conditional", "p~list")
    assert (fit.lower, fit.notes) == (102, (RAISED,))
    chao = fit_model({"10": 36, "01": 16, "11": 24}, "conditional", "p~list", interval="lognormal")
    assert (chao.lower, chao.upper) == pytest.approx((86.956, 128.576), abs=1e-3)


def test_one_list_inside_the_other_is_flagged():
    fit = fit_model({"10": 30, "11": 20}, "conditional", "p~list")
    assert (fit.estimate, fit.notes) == (pytest.approx(50), (NOBODY_UNSEEN, SEPARATED))
    assert math.isnan(fit.upper)


def test_the_usual_models_find_a_covariate_and_remove_its_bias(people):
    ranking = rank_models(people, "conditional")
    assert ranking.best.model == "p~list+`age in years`"
    assert ranking.best.lower < 3000 < ranking.best.upper
    assert {fit.model: fit for fit in ranking.fits}["p~list"].upper < 3000


def test_a_covariates_units_do_not_matter(people):
    table = people.assign(age=people["age in years"], born=(2026 - people["age in years"]) * 365)
    by_age, by_birth = (
        fit_model(table, "conditional", f"p~list+{x}+{x}^2") for x in ("age", "born")
    )
    assert by_age.parameters == by_birth.parameters == 5
    assert (by_age.estimate, by_age.se) == pytest.approx((by_birth.estimate, by_birth.se))
    assert fit_model(table, "conditional", "p~list+bs(age, df=4)").parameters == 7


def test_a_better_model_with_no_estimate_is_mentioned():
    table = pd.DataFrame(
        {
            "history": ["10", "11", "01", "10", "01"],
            "sex": list("MMMFF"),
            "count": [50, 30, 20, 9, 60],
        }
    )
    ranking = rank_models(table, "conditional", by="sex")
    assert ranking.best.model == "p~list"
    assert BETTER_HAS_NONE in ranking.best.notes
    assert ranking.best.sizes["estimate"].sum() == pytest.approx(ranking.best.estimate)


def test_a_covariate_that_decides_who_is_on_a_list_is_flagged(people):
    old = people["age in years"] > 40
    decided = people.assign(history=people["history"].str[:2] + np.where(old, "1", "0"))
    model = "p~list*`age in years`"
    assert SEPARATED in fit_model(decided.query("history != '000'"), "conditional", model).notes
    assert SEPARATED not in fit_model(people, "conditional", model).notes
