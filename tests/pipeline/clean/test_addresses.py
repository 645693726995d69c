import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.pipeline.clean.cleaning import all_differ, are_one, clean

PARTS = ["No. 12", "Ahmadu Bello Way", "S/Gari", "Ung. Rimi", "behind Old Mkt", "G.R.A.", "Yola"]


@pytest.mark.parametrize(
    "spellings",
    [
        "No. 12 Ahmadu Bello Way, Yola|#12, Ahmad Bello Rd Yola Town|No012 Ahmadu Bello St. Yola",
        "Sabon Gari|S/Gari|Sabon-Gari|Sabongari|S. Gari area",
        "Unguwar Rimi|Ung. Rimi|U/Rimi|Angwan Rimi",
        "Ƙofar Mata|K/Mata",
        "GRA|G.R.A.|Govt. Reserved Area",
        "Behind Central Mosque|Opp. central mosque|B/H Central Mosque",
        "Federal Low Cost Quarters|Fed. Lowcost Qtrs",
        "12B Kano Rd|12-B Kano Road|12/b, Kano R/D",
    ],
)
def test_abbreviations_and_filler_make_no_difference(spellings):
    assert are_one("address", spellings)


def test_what_tells_addresses_apart_is_kept():
    assert all_differ("address", "12 Kano Rd|21 Kano Rd|12b Kano Rd|Kano Rd|Old Kano Rd|12 Jos Rd")


def test_an_address_that_says_nothing_is_missing():
    assert clean("address", ["No fixed address", "NFA", "Street", "?"]) == [None] * 4


@given(st.permutations(PARTS), st.integers(1, len(PARTS)))
def test_parts_in_any_order_give_the_same_words_and_fewer_parts_a_subset(parts, kept):
    whole, shuffled, part = (
        set(address.split())
        for address in clean("address", [", ".join(each) for each in (PARTS, parts, parts[:kept])])
    )
    assert part <= shuffled == whole
