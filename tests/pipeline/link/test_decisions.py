import pandas as pd
import pytest

from tests.crafted_lists import People, decide, only, stack
from unlisted.ingest import read_lists
from unlisted.job import analyse
from unlisted_config import load_settings

N1 = 150


def run(lists, decisions=None):
    settings = load_settings()
    return analyse(read_lists(lists, settings), settings, decisions=decisions)


@pytest.fixture(scope="module")
def lists():
    return People(2).lists(m_ab=30, m_a=12, m_b=10, n1=N1, n2=120)


@pytest.fixture(scope="module")
def before(lists):
    return run(lists)


def linked(results):
    pairs = results.pairs[(results.pairs["kind"] == "link") & results.pairs["accepted"]]
    return set(zip(pairs["record_1"], pairs["record_2"], strict=True))


def test_keys_never_change():
    """Stored decisions find their records by these numbers."""
    row = {"first_name": "Ɗanjuma", "surname": "Bello", "age": "25", "religion": "Islam"}
    row |= {"address": "4 Kano Road", "substance": "Cannabis", "state": "Gombe", "year": "2007"}
    rows = pd.DataFrame([row, row, row | {"address": None}])
    assert run((rows, rows[:1])).records["key"].tolist() == [
        5715644525886434296,
        -8072204378191225817,
        -4269857613022186593,
        5645059737287252582,
    ]


def test_confirming_links_changes_nothing(lists, before):
    after = run(lists, decide(before, *((row, N1 + row, "same") for row in range(25, 50))))
    assert only(after.counts).m2 == pytest.approx(only(before.counts).m2, abs=0.02)
    assert (after.pairs["decision"] == "same").sum() == 25


def test_a_rejected_link_leaves_the_links_and_the_loss_rate(lists, before):
    after = run(lists, decide(before, (45, N1 + 45, "different")))
    assert linked(before) - linked(after) == {(45, N1 + 45)}
    assert only(after.counts).m2 == pytest.approx(51 + 12 * 9 / 30, abs=0.1)
    assert only(after.pairs[after.pairs["decision"] == "different"]).probability == 0


@pytest.mark.parametrize(("found", "m2"), [(3, 56), (9, 61)])
def test_people_found_by_hand_are_not_corrected_for_twice(lists, before, found, m2):
    joined = [(row, N1 + row, "same") for row in range(100, 100 + found)]
    after = run(lists, decide(before, *joined))
    assert only(after.counts).m2 == pytest.approx(m2, abs=0.1)
    assert (after.links["tags"] == "").sum() == found


def test_a_known_link_displaces_its_rivals_and_the_later_decision_holds(lists, before):
    after = run(lists, decide(before, (0, N1 + 100, "same"), (0, N1 + 101, "same")))
    assert {pair for pair in linked(after) if pair[0] == 0} == {(0, N1 + 101)}
    assert any("a later one" in warning for warning in after.warnings)


def test_a_rejection_is_listed_even_beside_a_known_link(lists, before):
    after = run(lists, decide(before, (0, N1, "same"), (0, N1 + 1, "different")))
    assert sorted(after.pairs["decision"][after.pairs["decision"] != ""]) == ["different", "same"]


def test_decisions_outlive_rows_and_ids(lists, before):
    decisions = decide(before, (45, N1 + 45, "different"))
    moved = [rows[::-1].assign(id=range(len(rows))) for rows in lists]
    assert only(run(moved, decisions).counts).m2 == only(run(lists, decisions).counts).m2


def test_decisions_outlive_the_order_of_the_lists(lists, before):
    decisions = decide(before, (45, N1 + 45, "different"), (100, 101, "same"))
    counts = only(run(lists[::-1], decisions).counts)
    assert (counts.n2, counts.links) == (N1 - 1, 51)


def test_a_decision_whose_record_is_gone_is_reported(lists, before):
    after = run((lists[0][1:], lists[1]), decide(before, (0, N1, "different")))
    assert any("not applied" in warning for warning in after.warnings)


def test_repeat_visits_can_be_joined_and_parted(lists):
    first, second = lists
    near = first[:1].assign(surname=first["surname"][0][:-1])
    lists = stack(first, first[1:2], near, near.assign(age=None)), second
    before = run(lists)
    assert only(before.counts).n1 == N1
    for decision, n1 in (
        ((100, 101, "same"), N1 - 1),
        ((1, N1, "different"), N1 + 1),
        # The third visit agrees with both, and must not join them again.
        ((0, N1 + 1, "different"), N1 + 1),
        ((0, N1 + 1, "unsure"), N1),
    ):
        assert only(run(lists, decide(before, decision)).counts).n1 == n1
