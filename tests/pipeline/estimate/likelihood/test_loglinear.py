import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import fit_model, notes, rank_models
from unlisted.estimate.likelihood.loglinear import NO_MAXIMUM
from unlisted.estimate.likelihood.result import POOR_FIT
from unlisted_config import InputError

CELLS = ["001", "010", "011", "100", "101", "110", "111"]
# 10,000 people. Being on list 1 makes list 2 three times as likely; list 3 takes a fifth of all.
DEPENDENT = dict(zip(CELLS, [1440, 640, 160, 1120, 280, 480, 120], strict=True))


def test_the_ranking_finds_the_dependent_pair():
    fits = rank_models(DEPENDENT, "loglinear").fits
    assert (fits[0].model, fits[0].estimate) == ("1:2", pytest.approx(10_000))
    term = fits[0].coefficients.set_index("name").loc["1:2"]
    assert math.exp(term["estimate"]) == pytest.approx((0.3 / 0.7) / (0.1 / 0.9))
    assert term["p_value"] < 1e-6
    assert POOR_FIT in {fit.model: fit for fit in fits}["independence"].notes


@given(st.lists(st.integers(0, 60), min_size=6, max_size=6), st.integers(1, 60))
def test_all_pairs_of_three_lists_is_fienbergs_formula_or_does_not_exist(counts, everywhere):
    n = dict(zip(CELLS, [*counts, everywhere], strict=True))
    fit = fit_model(n, "loglinear", "all pairs")
    assert fit.exists == all(counts)
    if fit.exists:
        unseen = n["111"] * n["100"] * n["010"] * n["001"] / (n["110"] * n["101"] * n["011"])
        assert fit.estimate == pytest.approx(sum(n.values()) + unseen)
        assert fit.seen <= fit.lower <= fit.estimate
        assert not fit.upper < fit.estimate


def test_lists_that_share_nobody():
    table = {"100": 25, "010": 31, "001": 12, "110": 4}
    assert fit_model(table, "loglinear", "1:2").notes == (NO_MAXIMUM,)
    # Lists 1 and 2 then say all there is: 29 x 35 / 4, and those of list 3 apart.
    assert fit_model(table, "loglinear", "1:3 2:3").estimate == pytest.approx(29 * 35 / 4 + 12)
    summary = rank_models({**table, "110": 0}, "loglinear").summary
    assert set(summary["notes"]) == {notes.NO_OVERLAP}


def test_a_higher_level_widens_the_profile_interval():
    usual, wide = (fit_model(DEPENDENT, "loglinear", "1:2", level=level) for level in (0.95, 0.99))
    assert wide.lower < usual.lower < 10_000 < usual.upper < wide.upper


@pytest.mark.parametrize("model", ["1:4", "1:1", "Mth", "p~list", " "])
def test_a_model_that_cannot_be_read(model):
    with pytest.raises(InputError, match=r"cannot read|must name different lists"):
        fit_model(DEPENDENT, "loglinear", model)


def test_two_lists_are_refused():
    with pytest.raises(InputError, match="3 to 15 lists"):
        rank_models({"10": 5, "01": 5, "11": 5}, "loglinear")


def test_a_bad_fit_is_flagged_even_where_most_cells_are_thin():
    counts = {"100000": 900, "010000": 700, "110000": 200, "001000": 5}
    counts |= {"000100": 4, "000010": 3, "000001": 2}
    assert POOR_FIT in fit_model(counts, "loglinear", "M0").notes
