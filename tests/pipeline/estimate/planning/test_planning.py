import math
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import (
    Costs,
    Effort,
    Population,
    plan_allocation,
    plan_list_sizes,
    plan_precision,
)
from unlisted.estimate.planning.allocation import UNSPENT
from unlisted.estimate.planning.expectation import THIN, Expectation
from unlisted_config import InputError

PUBLISHED = Path(__file__).parents[3] / "data" / "published"
ALLOCATIONS = list(pd.read_csv(PUBLISHED / "premarathna2014_allocation.csv").itertuples())
WALLEYE = Population(205505, {"M": 0.33, "F": 0.67}, p1=(6.55, 1), p2=(0.376, 1))


def petersen_se(size, n1, n2):
    return math.sqrt(size * (size - n1) * (size - n2) / (n1 * n2))


def test_bias_and_precision_of_each_walleye_model():
    best = pd.read_csv(PUBLISHED / "premarathna2014_parameters.csv", index_col="parameter")[
        "mle_exact"
    ]
    shares = {"M": best["lambda_M"], "F": best["lambda_F"]}
    truth = Population(best["N"], shares, best[["p1_M", "p1_F"]], best[["p2_M", "p2_F"]])
    rows = pd.read_csv(PUBLISHED / "premarathna2014_expected_counts.csv", index_col="model")
    found = plan_precision(truth, truth.effort(best["theta1"], best["theta2"]), list(rows.index))
    found = found.set_index("model").loc[rows.index]
    assert list(found["estimate"]) == pytest.approx(list(rows["N_exact"]), rel=1e-4)
    assert list(found["se"]) == pytest.approx(list(rows["se_exact"]), rel=1e-3)
    assert list(found["relative_bias"]) == pytest.approx(list(rows["relative_bias"]), abs=1e-4)


@pytest.mark.parametrize("row", ALLOCATIONS)
def test_the_published_allocations(row):
    effort = Effort(row.n1, row.n2, row.n1_star, row.n2_star)
    assert Expectation(WALLEYE, effort).se == pytest.approx(row.se_information, rel=1e-5)
    refitted = plan_precision(WALLEYE, effort, "p~category*list")
    assert refitted.loc[0, "se"] == pytest.approx(row.se_refit, rel=1e-4)
    if row.is_optimum:
        costs = Costs(row.c1, row.c2, row.c1_star, row.c2_star)
        found = plan_allocation(WALLEYE, costs, row.budget).iloc[0]
        assert found["se"] == pytest.approx(row.se_information, rel=1e-4)
        assert found["cost"] <= row.budget


@given(st.integers(100, 10**7), st.floats(0.02, 0.5))
def test_the_equal_lists_found_are_the_smallest_that_will_do(size, cv):
    n = plan_list_sizes(Population(size), cv=cv).loc[0, "n1"].item()
    assert petersen_se(size, n, n) <= cv * size * (1 + 1e-6)
    assert petersen_se(size, n - 1, n - 1) > cv * size * (1 - 1e-6)


def test_a_margin_with_one_list_given():
    found = plan_list_sizes(Population(5000), margin=0.2, level=0.9, n1=400).iloc[0]
    assert (found["n1"], found["margin"]) == (400, pytest.approx(0.2, abs=1e-3))
    assert found["se"] == pytest.approx(petersen_se(5000, 400, found["n2"]))


def test_lost_tags_add_sebers_variance():
    population = Population(2000, p1=0.382, p2=0.382, loss_a=0.4, loss_b=0.4)
    # The standard deviation over 200,000 simulated studies is 107.5.
    assert Expectation(population, population.effort()).se == pytest.approx(107.5, rel=0.02)


def test_without_categories_the_money_is_split_about_evenly():
    found = plan_allocation(Population(10**6), Costs(4, 1), 20_000).iloc[0]
    assert (found["n1"], found["n2"]) == pytest.approx((2500, 10_000), rel=0.01)


def test_a_near_census_still_has_ten_matches():
    assert plan_allocation(Population(1000), Costs(4, 1), 1000).loc[0, "matches"] >= 9.5


def test_budgets_too_large_and_too_small_are_flagged():
    assert plan_allocation(Population(500), Costs(1, 1), 10**5).loc[0, "notes"] == UNSPENT
    assert plan_allocation(WALLEYE, Costs(2, 1, 4, 2), 2000).loc[0, "notes"] == THIN


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (lambda: Population(-5), "negative"),
        (lambda: Population(100, {"M": 0.5, "F": 0.6}), "add up to 1"),
        (lambda: Population(100, p1=(0.1, 0.2)), "one for each category"),
        (lambda: Population(100).effort(), "give n1"),
        (lambda: plan_precision(Population(100), Effort(150, 20)), "n1 must be below 100"),
        (lambda: plan_precision(WALLEYE, Effort(500, 500, 501)), "labelled_1 exceeds"),
        (lambda: plan_list_sizes(Population(100), cv=10), "between 0 and 1"),
        (lambda: plan_list_sizes(WALLEYE, cv=0.01, n1=100), "the best cv is"),
        (lambda: plan_list_sizes(WALLEYE, cv=0.1, theta_1=0), "too few are labelled"),
        (lambda: plan_allocation(WALLEYE, Costs(2, 1, 4, 2), 4), "too small"),
        (lambda: Costs(0, 1), "more than 0"),
    ],
)
def test_impossible_plans_are_refused(plan, cause):
    with pytest.raises(InputError, match=cause):
        plan()


@pytest.mark.parametrize("other", ["m", "unknown", "0"])
def test_a_category_that_a_fit_would_merge_or_take_as_unknown_is_refused(other):
    with pytest.raises(InputError, match="a name of its own"):
        Population(1000, {"M": 0.5, other: 0.5})
