import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import fit_model, rank_models
from unlisted_config import InputError

PLAIN = {"10": 80, "01": 80, "11": 20}
AGES = pd.DataFrame({"history": [*PLAIN] * 5, "frequency": 9, "age": range(15)})


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({**PLAIN, "11": -2}, "row 2: the frequency cannot be negative"),
        ({**PLAIN, "11": "Musa"}, "row 2: the frequency must be a number$"),
        ({**PLAIN, "11": float("inf")}, "row 2: the frequency must be a number"),
        ({**PLAIN, "11": 1e15}, "too large"),
        ({**PLAIN, "00": 4}, "row 3: people on no list"),
        ({**PLAIN, "12": 4}, "row 3: a history must be a 0 or 1"),
        ({10: 80, 1: 80, 11: 20}, "row 1: .* leading zeros"),
        ({**PLAIN, "Total": 180}, "row 3: this history's length"),
        ({"10": 80, "01": 0}, "list 2 is empty"),
        ({}, "holds nobody"),
        (pd.DataFrame({"frequency": [1]}), "no column named 'history'"),
        (pd.DataFrame({"history": [*PLAIN], "people": 5}), "no column named 'frequency'"),
    ],
)
def test_impossible_tables_are_refused_by_name(table, cause):
    with pytest.raises(InputError, match=cause):
        rank_models(table, "conditional")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"M0": 5, "MF": 2}, "row 1: a person on both lists keeps"),
        ({"U0": 5, "UU": 2}, "there are 0"),
        (PLAIN, "no category"),
        ({"M00": 5}, "two lists"),
    ],
)
def test_impossible_partial_tables(table, cause):
    with pytest.raises(InputError, match=cause):
        rank_models(table, "partial")


def test_tables_as_spreadsheets_save_them():
    table = pd.DataFrame(
        {" History": ["10", "'01", "11 ", "11", "00"], "COUNT": ["8,000", "80", "12,5", 7.5, 0]}
    )
    assert fit_model(table, "conditional", "p~list").estimate == pytest.approx(8020 * 100 / 20)


@pytest.mark.parametrize(("value", "cause"), [("", "is empty"), ("adult", "is not a number")])
def test_a_bad_covariate_stops_only_the_models_that_use_it(value, cause):
    table = AGES.assign(age=[*range(14), value])
    with pytest.raises(InputError, match=f"row 14: 'age' {cause}"):
        fit_model(table, "conditional", "p~age")
    assert len(rank_models(table, "conditional").fits) == 2


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("p~height", "no column named 'height'"),
        ("p~log(age)", "no value for some rows"),
        ("p~open(age)", "functions are"),
        ("p~I(age.max)", "cannot read"),
        ("p~list*", "cannot read"),
        ("q~1", "write it like 'p~list'"),
        ("p~1; p~list", "twice"),
        ("p1=2", "fixed above 0"),
    ],
)
def test_bad_models(model, cause):
    with pytest.raises(InputError, match=cause):
        fit_model(AGES, "conditional", model)


@pytest.mark.parametrize(
    "option", [{"level": 95}, {"interval": "profile"}, {"likelihood": "full"}, {"by": "sex"}]
)
def test_bad_options(option):
    with pytest.raises(InputError):
        rank_models(PLAIN, "conditional", **option)


@given(st.lists(st.sampled_from(["list", "age", *"01+-*:^() ;"]), max_size=6).map("".join))
def test_any_formula_is_fitted_or_refused(formula):
    try:
        fit = fit_model(AGES, "conditional", f"p~{formula}")
    except InputError:
        return
    assert fit.estimate >= fit.seen or fit.notes
