import numpy as np
import pandas as pd
import pytest

import unlisted
from tests.crafted_lists import People, stack
from unlisted.estimate import notes
from unlisted.estimate.categories import ALIKE, ALL_REFERRED, BORROWED, estimate_by_category

COLUMNS = ["state", "year", "category", "list_1", "overlap", "list_2_only"]
WALLEYE = {"M": (5107, 40, 41), "F": (1584, 33, 237), "": (41, 1, 3075)}


def table(counts, state="Yobe"):
    return pd.DataFrame(
        [(state, "2024", name, *row) for name, row in counts.items()], columns=COLUMNS
    )


def test_the_published_sizes_by_sex():
    found = estimate_by_category(table(WALLEYE))
    assert " ".join(found) == "state year category estimate se lower upper model notes"
    assert list(found["estimate"]) == pytest.approx([137720.0, 67782.6], rel=1e-5)
    assert list(found["se"]) == pytest.approx([23729.5, 13391.1], rel=1e-4)
    assert set(found["model"]) == {"p~category*list"}


def test_doubt_about_the_overlap_widens_the_errors():
    sure = estimate_by_category(table(WALLEYE))
    unsure = estimate_by_category(table(WALLEYE).assign(overlap_variance=[16, 0, 0]))
    added = unsure["se"] ** 2 - sure["se"] ** 2
    assert list(added) == pytest.approx([0, (0.1 * sure["estimate"][1]) ** 2])


def test_a_category_with_next_to_no_overlap_borrows_and_says_so():
    counts = {"M": (500, 50.4, 200), "F": (80, 20.2, 90), "U": (3, 0.01, 4), "": (9, 1.1, 30)}
    found = estimate_by_category(table(counts)).set_index("category")
    assert list(found["notes"]) == ["", "", BORROWED]
    assert 7 < found.loc["U", "estimate"] < 100


def test_a_field_that_list_2_lacks():
    found = estimate_by_category(table({"M": (300, 30, 0), "F": (100, 30, 0), "": (0, 0, 140)}))
    assert set(found["notes"]) == {ALIKE}
    assert found["estimate"].sum() == pytest.approx(400 * 200 / 60, rel=0.01)


@pytest.mark.parametrize(
    ("counts", "reason"), [((50, 0.2, 9), notes.NO_OVERLAP), ((0, 0, 9), notes.ONE_LIST)]
)
def test_a_stratum_with_no_estimate_says_why(counts, reason):
    found = estimate_by_category(table({"M": counts}))
    assert found[["estimate", "se", "lower", "upper"]].isna().all(axis=None)
    assert list(found["notes"]) == [reason]


@pytest.mark.parametrize("counts", [{}, {"": (50, 10, 20)}])
def test_no_known_category_gives_no_rows(counts):
    assert estimate_by_category(table(counts)).empty


def test_intervals_cover_simulated_sizes():
    rng, sizes = np.random.default_rng(1), {"F": 600, "M": 2400}
    strata = []
    for state in range(150):
        counts = {"": np.zeros(3)}
        for name, p1, p2 in (("F", 0.15, 0.35), ("M", 0.3, 0.15)):
            cells = rng.multinomial(sizes[name], [p1 * (1 - p2), p1 * p2, (1 - p1) * p2, 0])[:3]
            counts[name] = rng.binomial(cells, [0.8, 0.8, 0.4])
            counts[""] += cells - counts[name]
        strata.append(table({name: (a + m, m, b) for name, (a, m, b) in counts.items()}, state))
    found = estimate_by_category(pd.concat(strata))
    truth = found["category"].map(sizes)
    assert 0.92 < truth.between(found["lower"], found["upper"]).mean() < 0.985
    assert (found["estimate"] / truth).mean() == pytest.approx(1, abs=0.03)


def test_the_referred_are_added_back_and_the_unknown_among_them_shared_out():
    without = estimate_by_category(table(WALLEYE))
    found = estimate_by_category(table(WALLEYE).assign(referred=[900, 100, 100]))
    for figure in ("estimate", "lower", "upper"):
        assert list(found[figure] - without[figure]) == pytest.approx([110, 990], abs=0.1)
    assert list(found["se"]) == list(without["se"])
    assert set(found["notes"]) == {notes.REFERRALS}


def test_a_category_seen_only_among_the_referred_says_so():
    found = estimate_by_category(table({"F": (0, 0, 0), "M": (90, 30, 50)}).assign(referred=[4, 0]))
    assert list(found["notes"]) == [ALL_REFERRED, ""]


@pytest.mark.parametrize("marked_on", [(0,), (1,), (0, 1)])
def test_a_run_gives_referred_men_back_to_the_men(marked_on):
    people = People()
    men, women = people.lists(m_ab=40, n1=200, n2=100), people.lists(m_ab=40, n1=100, n2=100)
    sent = people.lists(m_ab=80, n1=80, n2=80)
    lists = [
        stack(
            men[side].assign(sex="M", referred="no"),
            women[side].assign(sex="F", referred="no"),
            sent[side].assign(sex="M", referred="yes" if side in marked_on else "no"),
        )
        for side in (0, 1)
    ]
    sizes = unlisted.run(*lists, config={"estimate": {"by": "sex"}}).categories
    assert list(sizes["estimate"]) == pytest.approx([250, 500 + 80], rel=0.02)
