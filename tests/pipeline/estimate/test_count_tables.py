import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unlisted.estimate
from unlisted.estimate import estimate_table, losses_table, notes
from unlisted.estimate.catalogue import UNCORRECTED, USUAL
from unlisted.estimate.columns import number
from unlisted_config import InputError


def table(text):
    rows = pd.read_csv(io.StringIO(text.replace("|", "\n")), dtype=str, keep_default_na=False)
    return rows.set_axis(rows.index + 2)


def test_every_public_name_exists():
    for name in unlisted.estimate.__all__:
        assert getattr(unlisted.estimate, name).__name__ == name


def test_other_columns_are_carried_through_untouched():
    counts = table("code,N1, n2 ,m,notes,estimate|007,60,40,24,mine,x")
    before = counts.copy()
    row = estimate_table(counts, ["petersen"]).iloc[0]
    assert list(row[:7]) == ["007", 60, 40, 24, "mine", "x", "petersen"]
    assert (row["input_notes"], row["input_estimate"], row["estimate"]) == ("mine", "x", 100)
    pd.testing.assert_frame_equal(counts, before)


def test_each_row_gets_the_estimators_that_its_counts_allow():
    results = estimate_table(table("id,n1,n2,m,m_A,m_B,m_AB|a,60,40,24,,,|b,50,10,,2,1,4"))
    plain, tagged = (rows.set_index("estimator") for _, rows in results.groupby("id"))
    assert (tuple(plain.index), tuple(tagged.index)) == (tuple(UNCORRECTED), USUAL)
    assert tagged.loc["petersen", "estimate"] == 500 / 7
    assert tagged.loc["petersen_tag_loss", ["m2", "estimate"]].tolist() == [7.5, 500 / 7.5]


def test_row_with_an_empty_list_gets_a_note_beside_sound_rows():
    results = estimate_table(table("n1,n2,m|0,40,0|60,40,24"), ["petersen"])
    assert results["notes"].tolist() == [notes.ONE_LIST, ""]


def test_histories_are_counted_within_the_other_columns():
    histories = "history,sex,frequency|10,F,30|11,F,24|01,F,16|10,F,6|11,M,5|01,M,5"
    results = estimate_table(table(histories), ["petersen"])
    assert results[["sex", "n1", "n2", "m"]].to_numpy().tolist() == [
        ["F", 60, 40, 24],
        ["M", 5, 10, 5],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "history,count|10,2|01,1|11,3",
        "History,Freq|10,2|1,1|11,3|0,0",
        "id,history|1,10|2,10|3,'01|4,11|5,11|6,11",
    ],
)
def test_histories_are_read_as_the_likelihood_models_read_them(text):
    assert estimate_table(table(text), ["petersen"])["estimate"].tolist() == [5 * 4 / 3]


def test_tag_loss_histories_are_two_lists_and_not_four():
    histories = table("history,frequency|1100,43|1110,2|1101,1|1111,4|0010,3")
    counts = table("n1,n2,m_a,m_b,m_ab|50,10,2,1,4")
    pd.testing.assert_frame_equal(estimate_table(histories), estimate_table(counts))


def test_sparse_histories_of_four_lists_stay_four_lists():
    results = estimate_table(table("history,frequency|1000,9|0100,8|0010,7|0001,6|1100,5"))
    assert results[["f1", "f2", "f3", "f4"]].to_numpy().tolist() == [[30, 5, 0, 0]]


@pytest.mark.parametrize(
    "text", ["history,frequency|100,35|001,25|101,25|111,15", "f1,f2,f3,f4|60,25,15,"]
)
def test_three_lists_get_the_coverage_estimator(text):
    (row,) = estimate_table(table(text)).itertuples()
    assert (row.estimator, row.estimate) == ("cpm", pytest.approx(193.5484))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n1,n2,m|60,40,24|60,40,41", r"row 3: m \(41\) is larger than n2"),
        ("n1,n2,m|60,forty,24", "row 2: n2 must be a number"),
        ("n1,n2,m|60,40,", "row 2: m is missing"),
        ("n1,n2,m|0,40,3", r"row 2: m \(3\) is larger than n1"),
        ("n1,n2,m|60,0,0", "n2 is 0"),
        ("n1,n2,m,referred|60,40,3,-1", "referred cannot be negative"),
        ("n1,n2,m_a,m_b|60,40,2,1", "m_ab is missing"),
        ("n1,N1,n2,m|60,60,40,24", "two columns are called n1"),
        ("a,b|1,2", "n1 and n2 are missing"),
        ("f1,f3|1,2", "f2 is missing"),
        ("n1,n2,m", "no row"),
        ("history,frequency|10,5|01,5|1,5", "row 4: this history's length"),
        ("history,frequency|1100,5|111X,5", "row 3: .* `unlisted fit` takes"),
        ("history,frequency|1100,9|1111,5|1000,5|1010,2|0010,9", "--method tag-loss"),
        ("history,sex,people|10,F,9|11,F,5|10,M,7|11,M,2", "no column named 'frequency'"),
        ("history,frequency|10,5|11,2.5", "row 3: the frequency must be a whole number"),
        ("history,frequency|00,5", "on no list"),
        ("history,frequency|10,", "frequency must be a number"),
    ],
)
def test_bad_tables_are_refused_with_row_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        estimate_table(table(text))


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("n1,n2,m|60,40,24", "cptlm", "needs m_a"),
        ("f1,f2|60,40", "chapman", "needs two lists"),
        ("n1,n2,m|60,40,24", "lincoln", "no estimator is called"),
    ],
)
def test_estimator_that_does_not_suit_the_counts_is_refused(text, name, message):
    with pytest.raises(InputError, match=message):
        estimate_table(table(text), [name])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (" 60 ", 60),
        ("6,732", 6732),
        ("6\xa0732", 6732),
        ("7,5", 7.5),
        ("0,125", 0.125),
        ("NA", None),
    ],
)
def test_numbers_as_people_type_them(cell, value):
    assert number("m", cell) == value


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_printed_number_reads_back(value):
    assert number("m", repr(value)) == value


def test_losses_take_matches_away_until_none_is_left():
    results = losses_table(table("n1,n2,m|150,10,7"), [0, 1, 2, 5, 9])
    assert results["cpm"].tolist() == pytest.approx([292.6125, 296.45, 300.3125, 312.05, 320])
    assert results["petersen"].isna().tolist() == [False] * 4 + [True]
    with pytest.raises(InputError, match="losses cannot be negative"):
        losses_table(table("n1,n2,m|150,10,7"), [-1])


def test_a_capped_petersen_estimate_keeps_a_wide_interval():
    counts = pd.DataFrame([{"n1": 50, "n2": 10, "m_a": 3, "m_b": 3, "m_ab": 4}])
    (row,) = estimate_table(counts, ["petersen_tag_loss"]).itertuples()
    assert (row.estimate, row.lower, row.upper) == pytest.approx((50, 50, 95.1), abs=0.1)
