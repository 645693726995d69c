"""With unique tags the model must be Seber's estimator."""

import numpy as np
import pytest

import unlisted
from tests.crafted_lists import TAG_B, People, headline, only, stack
from unlisted.estimate.methods.seber import TagMatches
from unlisted.link import notes


@pytest.mark.parametrize(
    ("m_ab", "m_a", "m_b", "n1", "n2"),
    [
        (60, 20, 10, 300, 200),
        (30, 30, 25, 400, 500),
        (40, 0, 0, 100, 100),
        (9, 4, 3, 40, 120),
        (50, 15, 0, 200, 150),
        (300, 100, 60, 600, 2000),
    ],
)
def test_unique_tags_give_sebers_closed_form(m_ab, m_a, m_b, n1, n2):
    lists = People().lists(m_ab=m_ab, m_a=m_a, m_b=m_b, n1=n1, n2=n2)
    results, seber = unlisted.run(*lists), TagMatches(m_a, m_b, m_ab)
    counts = only(results.counts)
    assert (counts.n1, counts.n2) == (n1, n2)
    assert [counts.m_a, counts.m_b, counts.m_ab] == pytest.approx([m_a, m_b, m_ab], abs=0.05)
    assert [counts.pi_a, counts.pi_b] == pytest.approx([seber.pi_a, seber.pi_b], abs=0.002)
    assert counts.m2 == pytest.approx(seber.m2, rel=0.001)
    assert counts.m2_variance == pytest.approx(seber.m2_variance, rel=0.35, abs=0.5)
    tags = results.links["tags"].value_counts()
    assert [tags.get(name, 0) for name in ("A", "B", "AB")] == [m_a, m_b, m_ab]
    assert only(headline(results)).estimate == pytest.approx(
        (n1 + 1) * (n2 + 1) / (seber.m2 + 1) - 1, rel=0.001
    )


def test_a_blank_tag_is_a_lost_tag():
    first, second = People().lists(m_ab=80, m_b=20, n1=300, n2=200)
    second.loc[::4, "address"] = None
    counts = only(unlisted.run(first, second).counts)
    assert (counts.m_a, counts.m_b, counts.m_ab) == pytest.approx((20, 15, 60), abs=0.3)
    assert counts.pi_b == pytest.approx(0.25, abs=0.01)
    assert counts.m2 == pytest.approx(100, abs=1)


def test_a_state_keeps_its_own_loss_rate_when_its_data_say_so():
    people = People()
    careful = people.lists(m_ab=190, m_a=10, n1=500, n2=400, state="Gombe")
    careless = people.lists(m_ab=100, m_a=100, n1=500, n2=400, state="Yobe")
    counts = unlisted.run(*map(stack, careful, careless)).counts
    assert counts["pi_b"].tolist() == pytest.approx([0.05, 0.5], abs=0.03)


def test_a_tiny_stratum_borrows_its_loss_rate():
    people = People()
    large = people.lists(m_ab=150, m_a=50, m_b=30, n1=500, n2=400, year="2007")
    tiny = people.lists(m_ab=1, m_a=2, n1=8, n2=80, year="2008")
    counts = unlisted.run(*map(stack, large, tiny)).counts
    assert counts["pi_b"][1] == pytest.approx(0.25, abs=0.03)


def test_one_tag_goes_on_uncorrected_and_says_so():
    lists = People().lists(m_ab=30, m_a=10, m_b=10, n1=120, n2=100)
    results = unlisted.run(*(rows.drop(columns=TAG_B) for rows in lists))
    counts = only(results.counts)
    assert counts.m2 == pytest.approx(40, abs=0.05) == counts.m_a
    assert notes.ONE_TAG in results.warnings
    assert notes.ONE_TAG in only(headline(results)).notes


def test_no_match_on_both_tags_is_flagged():
    results = unlisted.run(*People().lists(m_ab=0, m_a=12, m_b=9, n1=120, n2=100))
    assert notes.NO_BOTH in only(headline(results)).notes
    assert 21 <= only(results.counts).m2 <= 100


def test_odd_strata_get_notes_and_stop_no_other():
    people = People()
    usual = people.lists(m_ab=30, m_a=8, m_b=4, n1=120, n2=100, state="Bauchi")
    disjoint = people.lists(m_ab=0, n1=30, n2=40, state="Borno")
    lonely = people.lists(m_ab=0, n1=25, n2=0, state="Gombe")
    capped = people.lists(m_ab=6, m_a=3, m_b=3, n1=12, n2=90, state="Yobe")
    results = unlisted.run(*map(stack, usual, disjoint, lonely, capped))
    estimates = headline(results).set_index("state")
    counts = results.counts.set_index("state")
    assert counts["m2"].tolist() == pytest.approx([43.3, 0, 0, 12], abs=0.4)
    assert estimates.loc["Bauchi", "notes"] == ""
    assert "no overlap" in estimates.loc["Borno", "notes"]
    assert "one list only" in estimates.loc["Gombe", "notes"]
    assert "capped" in estimates.loc["Yobe", "notes"]


@pytest.mark.parametrize("marked_on", [(0,), (1,), (0, 1)])
def test_referred_people_leave_both_lists_and_are_added_back(marked_on):
    people = People()
    rest = people.lists(m_ab=40, m_a=10, m_b=8, n1=200, n2=150)
    sent = people.lists(m_ab=20, m_a=5, m_b=4, n1=30, n2=30)
    lists = [
        stack(others.assign(referred="no"), referred.assign(referred="yes"))
        if side in marked_on
        else stack(others, referred)
        for side, (others, referred) in enumerate(zip(rest, sent, strict=True))
    ]
    results = unlisted.run(*lists)
    counts = only(results.counts)
    assert (counts.n1, counts.n2, counts.referred) == (200, 150, 30)
    assert only(headline(results)).estimate == pytest.approx(201 * 151 / 61 - 1 + 30, rel=0.005)


def numbered(rows, tag_a, tag_b):
    return rows.assign(
        first_name=[f"Person{number:04}" for number in tag_a],
        surname=[f"Family{number:04}" for number in tag_a],
        address=[f"{number} Kano Road, Gombe" for number in tag_b],
    )


def test_numbered_names_and_houses_on_one_road_are_unique_tags():
    rows = People().new(200, age="25", religion="Islam", substance="Cannabis")
    first = numbered(rows, range(1, 201), range(1, 201))
    second = numbered(
        rows,
        [*range(1, 81), *range(201, 321)],
        [*range(401, 421), *range(21, 91), *range(201, 311)],
    )
    counts = only(unlisted.run(first, second).counts)
    assert (counts.m_a, counts.m_b, counts.m_ab) == pytest.approx((20, 10, 60), abs=0.1)


@pytest.mark.parametrize(
    "names", [("Aminu", "Amina"), ("Sani", "Sanusi"), ("Anonymous", "Anonymous")]
)
def test_different_or_withheld_names_do_not_make_a_link(names):
    people = People()
    lists = people.lists(m_ab=30, m_a=10, n1=150, n2=120)
    surname = None if names[0] == names[1] else "Garba"
    same = {"surname": surname, "age": "25", "religion": "Islam", "state": "Gombe", "year": "2007"}
    namesakes = people.new(3, surname="Garba", state="Gombe", year="2007")
    first, second = (
        stack(rows, people.new(1, first_name=name, **same))
        for rows, name in zip(lists, names, strict=True)
    )
    assert len(unlisted.run(stack(first, namesakes), second).links) == 40


def named(given, family, age="25"):
    return {"first_name": given, "surname": family, "age": age, "religion": "Islam"}


def links_added_by(one, other):
    people = People(3)
    lists = people.lists(m_ab=30, m_a=10, m_b=5, n1=150, n2=120)
    extended = (
        stack(rows, people.new(1, state="Gombe", year="2007", **details))
        for rows, details in zip(lists, (one, other), strict=True)
    )
    return len(unlisted.run(*extended).links) - 45


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (named("Aminu", "Garba"), named("Amina", "Garba")),
        (named("Musa", "Garba"), named("Musa", "Lawal")),
        (named("Musa", "Garba", age="19"), named("Musa", "Garba", age="58")),
        (named("Person1", "Family1"), named("Person2", "Family2")),
        ({"address": "4 Tumfure Road"}, {"address": "71 Tumfure Road"}),
    ],
)
def test_relatives_namesakes_and_neighbours_are_not_linked(one, other):
    assert links_added_by(*(each | {"substance": "Cannabis"} for each in (one, other))) == 0


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (named("伟", "王"), named("伟", "王")),
        (named("Musa", "Garba"), named("Musa", "Garb4")),
    ],
)
def test_a_name_of_one_character_or_with_a_stray_digit_links(one, other):
    assert links_added_by(one, other) == 1


def test_neighbouring_serial_numbers_do_not_agree():
    first, second = People(1).lists(m_ab=40, m_b=10, n1=150, n2=120)
    cards = np.array([f"NG{number:06}" for number in np.random.default_rng(0).permutation(240)])
    results = unlisted.run(
        first.assign(card=cards[:150]),
        second.assign(card=[*cards[230:], *cards[10:50], *cards[150:220]]),
        config={"tags": {"b": {"card": "text"}}},
    )
    counts = only(results.counts)
    assert (counts.m_a, counts.m_b, counts.m_ab) == pytest.approx((10, 10, 30), abs=1.5)


def test_a_fit_settles_when_nearly_everyone_is_on_both_lists():
    results = unlisted.run(*People(1).lists(m_ab=8, m_a=8, m_b=11, n1=34, n2=35))
    assert not any("converge" in warning for warning in results.warnings)
