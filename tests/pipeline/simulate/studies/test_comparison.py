import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from unlisted.simulate.studies import Design, compare_estimators, plot_comparison
from unlisted.simulate.studies.design import joint_chances
from unlisted.simulate.studies.outcomes import overlap_chances
from unlisted_config import InputError


def performance(design, name, **options):
    return compare_estimators(design, [name], **options).iloc[0]


@given(st.integers(1, 3000), st.floats(0, 1), st.floats(0, 1), st.sampled_from([0.01, 1, 3]))
def test_chances_of_each_overlap_agree_with_scipy(size, share_1, share_2, odds):
    n1, n2 = (max(1, round(share * size)) for share in (share_1, share_2))
    m, chances = overlap_chances(Design(size, n1, n2, odds_ratio=odds))
    assert chances == pytest.approx(stats.nchypergeom_fisher.pmf(m, size, n1, n2, odds), abs=1e-9)


@given(st.floats(0.01, 0.99), st.floats(0.01, 0.99), st.floats(0.01, 100))
def test_joint_chances_keep_the_margins_and_the_odds_ratio(first, second, odds):
    both, only_1, only_2, neither = joint_chances(first, second, odds)
    found = both + only_1, both + only_2, both * neither / (only_1 * only_2)
    assert found == pytest.approx((first, second, odds))


def test_measures_of_a_design_small_enough_to_sum_by_hand():
    # The overlap is 0, 1 or 2, with chances 1/6, 4/6 and 1/6; Petersen gives none, 4 or 2.
    row = performance(Design(4, 2, 2), "petersen")
    figures = row[["exists", "mean", "mean_error", "bias", "mad", "rmse", "coverage"]].tolist()
    assert figures == pytest.approx([5 / 6, 3.6, -0.4, -0.1, 0.4, math.sqrt(0.8), 0.8])
    assert (row["error_score"], row["method"]) == (4, "exact")


def test_chapman_is_exactly_unbiased_when_the_lists_must_overlap():
    assert performance(Design(10**7, 6 * 10**6, 5 * 10**6), "chapman")["bias"] == pytest.approx(0)


@pytest.mark.parametrize(("p1", "p2", "bias"), [(0.1, 0.1, -0.639), (0.3, 0.5, 0.056)])
def test_bias_of_the_coverage_estimator(p1, p2, bias):
    assert performance(Design(2000, p1=p1, p2=p2), "cpm")["bias"] == pytest.approx(bias, abs=0.003)


def test_published_model_a_is_low_under_its_own_model():
    table = compare_estimators(Design(2000, p1=0.5, p2=0.5), ["model_a_published", "model_a"])
    assert table["mean"].tolist() == pytest.approx([1751, 2000], abs=8)
    assert table["coverage"].tolist() == pytest.approx([0, 0.95], abs=0.015)


@pytest.mark.parametrize("name", ["chapman_tag_loss", "petersen_tag_loss", "cptlm"])
def test_correction_removes_the_bias_of_lost_tags(name):
    design = Design(2000, p1=0.382, p2=0.382, loss_a=0.4, loss_b=0.4)
    row = performance(design, name)
    assert (row["bias"], row["coverage"]) == pytest.approx((0, 0.95), abs=0.015)
    assert performance(design, "chapman", draws=200)["bias"] == pytest.approx(0.19, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "least", "most"),
    [
        ({"referrals": 0.2}, -0.01, 0.01),
        ({"referrals": 0.2, "recorded": 0}, -0.32, -0.30),
        ({"referrals": 0.2, "recorded": 0.5}, -0.225, -0.205),
        ({"odds_ratio": 2}, -0.32, -0.26),
        ({"loss_a": 0.3, "loss_b": 0.3, "tag_odds_ratio": 3}, 0.05, 0.12),
    ],
)
def test_bias_from_referrals_and_dependence(changes, least, most):
    row = performance(Design(2000, p1=0.3, p2=0.2, **changes), "chapman_tag_loss", draws=500)
    assert least < row["bias"] < most


def test_simulation_repeats_with_its_seed():
    design = Design(100, p1=0.02, p2=0.3)
    one, same, other = (performance(design, "chapman", seed=s, draws=200) for s in (1, 1, 2))
    assert one["rmse"] == same["rmse"] != other["rmse"]
    assert one["exists"] == pytest.approx(1 - 0.98**100, abs=0.06)


def test_estimator_that_never_exists_has_no_figures():
    row = performance(Design(1000, 10, 500), "model_b")
    assert row["exists"] == 0
    assert np.isnan(row["rmse"])


def test_table_of_designs_keeps_its_labels_and_can_be_plotted():
    designs = pd.DataFrame(
        {"name": ["a", "b"], "Population": "200", "n1": ["50", ""], "n2": ["40", ""]}
    ).assign(p1=["", "0.2"], p2=["", "0.3"])
    table = compare_estimators(designs, ["chapman", "cpm"], draws=50)
    assert table["name"].tolist() == ["a", "a", "b", "b"]
    assert table["method"].tolist() == ["exact", "exact", "simulated", "simulated"]
    bias = plot_comparison(table).axes[0]
    assert bias.get_yticklabels()[1].get_text() == "population 200, p1 0.2, p2 0.3"
    assert list(bias.lines[1].get_xdata()) == list(100 * table["bias"][1::2])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n1": 50}, "give the list sizes"),
        ({"n1": 50, "n2": 50, "p1": 0.1, "p2": 0.1}, "give the list sizes"),
        ({"n1": 101, "n2": 50}, "n1 must be from 1 to 100"),
        ({"n1": 1.5, "n2": 50}, "n1 must be a whole"),
        ({"p1": 0.5, "p2": 0}, "p2 must be above 0"),
        ({"p1": 0.5, "p2": 0.5, "loss_a": 30}, "loss_a must be from 0 to 1"),
        ({"p1": 0.5, "p2": 0.5, "odds_ratio": 0}, "odds_ratio must be from"),
    ],
)
def test_impossible_designs_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Design(100, **settings)
