import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import Frequencies, Overlap, cpm, cpm_bias
from unlisted.estimate.methods.cpm import OUT_OF_RANGE
from unlisted_config import InputError


def test_three_lists():
    estimate = cpm(Frequencies((60, 25, 15)))
    assert (estimate.size, estimate.variance) == pytest.approx((193.5484, 266.4303), abs=1e-4)


def test_frequencies_of_two_lists_agree_with_their_overlap():
    one, other = cpm(Frequencies((52, 24))), cpm(Overlap(60, 40, 24))
    assert (one.size, one.se) == pytest.approx((other.size, other.se))


@given(st.lists(st.integers(0, 10**6), min_size=2, max_size=8).filter(any))
def test_lies_between_the_people_seen_and_that_many_for_each_list(people):
    estimate = cpm(Frequencies(tuple(people)))
    assert sum(people) <= round(estimate.size, 6) <= len(people) * sum(people)
    assert estimate.variance >= 0


@pytest.mark.parametrize(
    ("chances", "bias"),
    [((0.1, 0.1), -0.639), ((0.382, 0.382), 0), ((0.2, 0.478), 0), ((0.05, 0.7), 0.363)],
)
def test_bias_under_independent_lists(chances, bias):
    assert cpm_bias(chances) == pytest.approx(bias, abs=1e-3)


@pytest.mark.parametrize(
    ("counts", "warning"),
    [
        (Overlap(200, 200, 20), "-64% (too low)"),
        (Overlap(1400, 1400, 980), "+18% (too high)"),
        (Frequencies((360, 20)), "-64% (too low)"),
        (Overlap(200, 200, 0), "far too low"),
    ],
)
def test_warns_of_the_bias_to_expect(counts, warning):
    note = cpm(counts).notes[-1]
    assert note.startswith(OUT_OF_RANGE)
    assert note.endswith(warning)


def test_no_warning_on_the_unbiased_curve():
    assert cpm(Overlap(764, 764, 292)).notes == ()


@pytest.mark.parametrize(
    ("people", "message"), [((5,), "two lists"), ((0, 0), "is 0"), ((5, -1), "f2 cannot")]
)
def test_impossible_frequencies_are_refused(people, message):
    with pytest.raises(InputError, match=message):
        Frequencies(people)
