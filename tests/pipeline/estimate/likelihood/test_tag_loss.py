import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import fit_model, notes, rank_models
from unlisted.estimate.likelihood.result import UNDETERMINED
from unlisted.estimate.likelihood.tag_loss import NO_BOTH_TAG_MATCH, TOO_MANY_LOST
from unlisted_config import InputError


@given(st.integers(10, 200), st.integers(0, 50), st.integers(0, 50))
def test_two_distinguishable_tags_give_sebers_closed_form(both, first, second):
    table = {"1111": both, "1110": first, "1101": second, "1100": 900, "0010": 700}
    fit = fit_model(table, "tag-loss", "p~1; retention~tag")
    found = both + first + second
    m2 = (both + first) * (both + second) / both
    assert fit.estimate == pytest.approx((900 + found) * (700 + found) / m2, rel=1e-6)


@pytest.mark.parametrize("single", [{"1110": 10, "1101": 10}, {"111X": 20}, {"1110": 20}])
def test_no_match_on_both_tags_gives_no_estimate(single):
    for fit in rank_models({"1100": 280, "0010": 200, **single}, "tag-loss").fits:
        assert np.isnan([fit.estimate, fit.se, fit.lower, fit.upper]).all()
        assert fit.notes == (NO_BOTH_TAG_MATCH,)


def test_a_known_retention_makes_single_tags_enough():
    table = {"1000": 80, "1010": 20, "0010": 80}
    assert not fit_model(table, "tag-loss", "p~1").exists
    assert fit_model(table, "tag-loss", "retention=0.8").estimate == pytest.approx(400)


def test_a_corrected_overlap_beyond_a_list_is_not_reported_as_precise():
    table = {"1100": 280, "1111": 1, "1110": 20, "1101": 20, "0010": 200}
    assert rank_models(table, "tag-loss").best.notes == (TOO_MANY_LOST,)


def test_an_estimate_below_the_people_seen_is_flagged_and_has_no_interval():
    table = {"1100": 5, "1111": 4, "1110": 10, "1101": 10, "0010": 200}
    fit = rank_models(table, "tag-loss").best
    assert fit.estimate < 224
    assert notes.BELOW_SEEN in fit.notes
    assert np.isnan([fit.lower, fit.upper]).all()


def test_no_overlap():
    assert rank_models({"1100": 50, "0010": 40}, "tag-loss").best.notes == (notes.NO_OVERLAP,)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"1100": 5, "1011": 2, "0010": 3}, "row 1: a tag-loss history"),
        ({"111X": 5, "1110": 2, "0010": 3}, "alike"),
        ({"1100": 5}, "list 2 is empty"),
        ({"0010": 5}, "list 1 is empty"),
    ],
)
def test_impossible_tables_are_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        rank_models(table, "tag-loss")


def test_a_group_with_nobody_on_list_1_is_not_counted_as_nobody():
    table = pd.DataFrame(
        {
            "history": ["1100", "1111", "0010", "0010"],
            "sex": ["M", "M", "M", "F"],
            "frequency": [200, 50, 200, 100],
        }
    )
    fit = fit_model(table, "tag-loss", "p~sex", by="sex")
    assert fit.notes == (UNDETERMINED,)
    assert fit.sizes["estimate"].tolist() == pytest.approx([np.nan, 1250], nan_ok=True)


def test_a_loss_rate_learned_from_one_match_says_so():
    table = {"1100": 2000, "1111": 1, "111X": 30, "0010": 2000}
    assert notes.FEW_ON_BOTH_TAGS in fit_model(table, "tag-loss", "p~1").notes
    assert not fit_model(table, "tag-loss", "retention=0.1").notes


def test_the_full_likelihood_has_baileys_variance_when_no_tag_is_lost():
    table = {"1100": 80, "1111": 20, "0010": 80}
    full = fit_model(table, "tag-loss", "retention=1", likelihood="full")
    assert full.se**2 == pytest.approx(100**2 * 100 * 80 / 20**3)
    conditional = fit_model(table, "tag-loss", "retention=1")
    assert conditional.se**2 - full.se**2 == pytest.approx(500 * 0.8 / 0.2)
