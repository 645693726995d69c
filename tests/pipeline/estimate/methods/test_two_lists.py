import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import Overlap, confidence_interval, notes
from unlisted.estimate.catalogue import ESTIMATORS
from unlisted.estimate.methods import model_b, model_o
from unlisted_config import InputError


@st.composite
def overlaps(draw):
    sizes = st.integers(1, 30) | st.integers(1, 10**9)
    n1, n2 = draw(sizes), draw(sizes)
    return Overlap(n1, n2, draw(st.integers(0, min(n1, n2))))


@pytest.mark.parametrize(
    ("name", "size", "variance", "limits"),
    [
        ("petersen", 100, 100, (86.956, 128.576)),
        ("chapman", 99.04, 88.6508, (86.665, 125.773)),
        ("bailey", 98.4, 145.3292, (84.336, 136.194)),
        ("model_o", 104.1667, 122.2512, (89.412, 135.153)),
        ("model_b", 81.8182, 18.6872, (77.586, 97.338)),
        ("model_a_published", 113, 243.2483, (92.748, 157.742)),
        ("model_a", 150, 787.5, (112.075, 227.793)),
        ("cpm", 115.52, 81.9841, (101.368, 137.568)),
    ],
)
def test_worked_values(name, size, variance, limits):
    estimate = ESTIMATORS[name](Overlap(60, 40, 24))
    interval = confidence_interval(estimate)
    assert (estimate.size, estimate.variance) == pytest.approx((size, variance), abs=1e-4)
    assert (interval.lower, interval.upper) == pytest.approx(limits, rel=3e-5)  # At z = 1.96.


@pytest.mark.parametrize(
    ("name", "counts", "size"),
    [
        ("mingoti", (60, 40, 24), 65.5),
        ("bailey", (10, 40, 10), 410 / 11),
        ("model_a", (6, 80, 3), 12),
    ],
)
def test_estimate_below_the_people_seen_is_kept_and_flagged_with_no_interval(name, counts, size):
    estimate = ESTIMATORS[name](Overlap(*counts))
    assert estimate.size == pytest.approx(size)
    assert notes.BELOW_SEEN in estimate.notes
    assert math.isnan(confidence_interval(estimate).lower)


@pytest.mark.parametrize("name", sorted(ESTIMATORS.keys() - {"model_b"}))
def test_no_overlap_gives_no_estimate_or_one_marked_unfit(name):
    estimate = ESTIMATORS[name](Overlap(18, 17, 0))
    if name.startswith(("chapman", "bailey", "cp")):
        assert estimate.size <= 341
        assert notes.NOT_FIT in estimate.notes
    else:
        assert not estimate.exists
        assert estimate.notes == (notes.NO_OVERLAP,)
        assert math.isnan(confidence_interval(estimate).upper)


def test_model_b_needs_list_2_to_add_fewer_people_than_list_1_holds():
    assert model_b.model_b(Overlap(20, 25, 5)).notes == (model_b.NO_DECLINE,)
    assert model_b.model_b(Overlap(20, 24, 5)).notes == (model_b.UNSTABLE,)
    assert model_b.model_b(Overlap(100, 20, 0)).size == 125


def test_model_o_warns_only_when_the_lists_differ_in_size():
    assert model_o.UNEQUAL in model_o.model_o(Overlap(100, 50, 30)).notes
    assert model_o.model_o(Overlap(100, 95, 30)).notes == ()


def test_list_within_the_other_is_uninformative():
    estimate = ESTIMATORS["petersen"](Overlap(50, 10, 10))
    assert (estimate.size, estimate.se, estimate.notes) == (50, 0, (notes.UNINFORMATIVE,))


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ((5, 10, 7), r"m \(7\) is larger than n1 \(5\)"),
        ((10, 5, 7), r"m \(7\) is larger than n2 \(5\)"),
        ((-1, 5, 0), "n1 cannot be negative"),
        ((5, 5, -1), "m cannot be negative"),
        ((5, 0, 0), "n2 is 0"),
        ((5.5, 5, 1), "n1 must be a whole number"),
        ((5, math.inf, 1), "n2 is too large"),
        ((5, 5, math.nan), "m must be a number"),
        (("5", 5, 1), "n1 must be a number"),
        ((5, 5, 1, -1), "m_variance"),
    ],
)
def test_impossible_counts_are_refused_by_name(counts, message):
    with pytest.raises(InputError, match=message):
        Overlap(*counts)


def test_numpy_integers_do_not_overflow():
    counts = Overlap(*np.array([2_000_000, 3_000_000, 1000], np.int32))
    assert ESTIMATORS["petersen"](counts).size == 6e9


@pytest.mark.parametrize("name", ESTIMATORS)
@given(overlaps())
def test_estimate_is_a_finite_size_or_says_why_not(name, counts):
    estimate = ESTIMATORS[name](counts)
    if estimate.exists:
        assert 0 < estimate.size < math.inf
        assert 0 <= estimate.se < math.inf
        assert (estimate.size < counts.seen) == (notes.BELOW_SEEN in estimate.notes)
    else:
        assert estimate.notes


@pytest.mark.parametrize("name", ["petersen", "chapman", "model_o", "cpm"])
@given(overlaps())
def test_list_order_does_not_matter(name, counts):
    one, other = ESTIMATORS[name](counts), ESTIMATORS[name](Overlap(counts.n2, counts.n1, counts.m))
    assert (one.size, one.se) == pytest.approx((other.size, other.se), nan_ok=True)
