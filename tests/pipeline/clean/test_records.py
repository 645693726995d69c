"""What holds for every kind of field."""

import unicodedata

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.pipeline.clean.cleaning import clean
from unlisted.clean import clean_records, words
from unlisted.clean.folding import fold
from unlisted_config import load_settings

CONFIG = load_settings(
    {"tags": {"b": {"address": "address", "substance": "category", "job": "text"}}}
)
FIELDS = pytest.mark.parametrize("field", ["surname", "address", "substance", "job"])
# Words that act on their neighbours, so that a value's edge is tested too.
TRICKY = [
    "abdul",
    "rahman",
    "abd",
    "al",
    "dan",
    "juma",
    "alhaji",
    "imam",
    "sabon",
    "gari",
    "no",
    "",
]
PHRASES = st.lists(st.sampled_from(TRICKY), max_size=3).map(" ".join)
LATIN = st.text("abdhlmuy ɗƙẹọṣé.,/-'12")


@FIELDS
@given(values=st.lists(st.none() | PHRASES | st.text(), max_size=5))
def test_a_value_is_cleaned_alike_whatever_is_beside_it(field, values):
    together = clean(field, values, CONFIG)
    assert together == [clean(field, [value], CONFIG)[0] for value in values]
    assert all(value.split(" ") == value.split() for value in together if value is not None)


@FIELDS
@given(text=LATIN | PHRASES)
def test_case_spacing_and_unicode_form_make_no_difference(field, text):
    forms = [text, text.upper(), f" {text.replace(' ', '  ')} ", unicodedata.normalize("NFD", text)]
    assert len(set(clean(field, forms, CONFIG))) == 1


@given(st.text())
def test_folding_twice_changes_nothing(text):
    assert fold(fold(text)) == fold(text)


def test_hooked_and_dotted_letters_become_plain_ones():
    assert fold("ƁɓƊɗƘƙƳƴ ẸẹỌọṢṣỊịỤụṄṅ") == "bbddkkyy eeoossiiuunn"


def test_only_tag_fields_come_back_and_ages_are_as_read():
    records = pd.DataFrame({"age": ["25", None], "phone": "0803", "surname": "Umaru"}, index=[7, 3])
    cleaned = clean_records(records, load_settings())
    assert cleaned.astype(object).fillna("").to_dict("index") == {
        7: {"surname": "umar", "age": "25"},
        3: {"surname": "umar", "age": ""},
    }


@FIELDS
def test_a_long_column_is_cleaned_as_a_short_one(field, monkeypatch):
    values = [f"{one}, {other} 12" for one in TRICKY for other in TRICKY]
    records = pd.DataFrame({field: [*values, None, "-"]})
    whole = clean_records(records, CONFIG)
    monkeypatch.setattr(words, "_AT_ONCE", 7)
    pd.testing.assert_frame_equal(clean_records(records, CONFIG), whole)


@pytest.mark.parametrize(
    ("typed", "cleaned"),
    [
        (["0803 123 4567", "8031234567", "+234 (0) 803-123-4567", "002348031234567"], "8031234567"),
        (["AB-0012", "ab 0012", "AB/0012"], "ab0012"),
        (["2345", "002345"], "2345"),
        (["Taxi driver", "TAXI-DRIVER"], "taxi driver"),
    ],
)
def test_the_ways_of_writing_one_number_agree(typed, cleaned):
    assert set(clean("job", typed, CONFIG)) == {cleaned}
