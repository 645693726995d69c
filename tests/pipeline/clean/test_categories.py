import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.pipeline.clean.cleaning import all_differ, are_one, clean
from unlisted_config.vocabulary import FILLER, word_list

DRUGS = {name: others for name, others in word_list("substance").items() if name != FILLER}
TERMS = [(term, name) for name, others in DRUGS.items() for term in (name, *others)]


@pytest.mark.parametrize(
    ("typed", "cleaned"),
    [
        *((name, "cannabis") for name in ("Indian Hemp", "I/Hemp", "wee-wee", "Igbo", "canabis")),
        ("Benylin with codeine", "codeine"),
        ("Valium 10", "diazepam"),
        ("Tramadol 225mg & Indian hemp", "cannabis tramadol"),
        ("1. Tramol 2. Wiwi", "cannabis tramadol"),
        ("Suck & die, cannabis abuse", "cannabis suck_and_die"),
        ("codeine/cocaine", "cocaine codeine"),
        ("Lizard dung and weed", "cannabis lizard_dung"),
        ("2, 1", "1 2"),
        ("tablets", None),
    ],
)
def test_a_cell_of_drugs(typed, cleaned):
    assert clean("substance", [typed]) == [cleaned]


@pytest.mark.parametrize("vocabulary", ["substance", "religion", "sex"])
def test_every_listed_term_gives_its_own_headword(vocabulary):
    table = word_list(vocabulary)
    table.pop(FILLER, None)
    terms = [(term, name) for name, others in table.items() for term in (name, *others)]
    config = {"tags": {"a": {}, "b": {vocabulary: "category"}}}
    found = clean(vocabulary, [term for term, _ in terms], config)
    assert found == [name.replace(" ", "_") for _, name in terms]


@given(
    st.lists(st.sampled_from(TERMS), min_size=1, max_size=4),
    st.sampled_from([", ", ";", " / ", " & ", "+", " and ", "\n"]),
)
def test_several_drugs_in_any_order_with_any_separator(terms, separator):
    (cleaned,) = clean("substance", [separator.join(term for term, _ in terms)])
    assert cleaned.split() == sorted({name.replace(" ", "_") for _, name in terms})


def test_religions():
    assert are_one("religion", "Islam|MOSLEM|M|Isalm|Muslim (Sunni)")
    assert are_one("religion", "Christian|X-tian|C|Catholic|Christain")
    assert all_differ("religion", "Muslim|Non-Muslim|Christian|Trad.")


def test_a_fields_name_chooses_its_vocabulary():
    config = {"tags": {"b": {"main_drug": "category", "tribe": "category"}}}
    assert clean("main_drug", ["Igbo"], config) == ["cannabis"]
    assert clean("tribe", ["Igbo", "Tiv & Hausa Fulani"], config) == ["igbo", "hausa_fulani tiv"]


def test_codes_of_an_unknown_field_stay_apart():
    assert all_differ("code", "A+|A-|AB+|OR|5mg|10mg", {"tags": {"b": {"code": "category"}}})
