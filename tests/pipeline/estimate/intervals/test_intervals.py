import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.estimate import Frequencies, Overlap, chapman, confidence_interval, cpm, notes
from unlisted.estimate.catalogue import ON_REQUEST, UNCORRECTED
from unlisted.estimate.intervals import METHODS
from unlisted_config import InputError

ESTIMATORS = UNCORRECTED | ON_REQUEST


def width(*arguments):
    interval = confidence_interval(*arguments)
    return interval.upper - interval.lower


@pytest.mark.parametrize("method", METHODS)
@given(
    st.integers(1, 40) | st.integers(1, 10**7),
    st.integers(1, 400),
    st.floats(0, 1),
    st.just(0) | st.floats(0, 50),
    st.sampled_from([0.5, 0.95, 0.999]),
)
def test_limits_hold_the_estimate_and_the_people_seen(method, n1, n2, share, variance, level):
    counts = Overlap(n1, n2, share * min(n1, n2), variance)
    for estimator in ESTIMATORS.values():
        estimate = estimator(counts)
        interval = confidence_interval(estimate, method, level, draws=100)
        if estimate.size >= counts.seen:
            assert counts.seen <= interval.lower <= estimate.size
            assert (
                estimate.size <= interval.upper < math.inf or notes.NO_UPPER_LIMIT in interval.notes
            )
        else:
            assert not interval.lower < counts.seen


@pytest.mark.parametrize("method", METHODS)
def test_widens_with_the_level_and_with_doubt_about_the_overlap(method):
    sure, doubtful = chapman(Overlap(300, 200, 60)), chapman(Overlap(300, 200, 60, 30))
    assert width(sure, method, 0.8) < width(sure, method) < width(sure, method, 0.99)
    assert width(doubtful, method) == pytest.approx(
        width(sure, method) * (1 + 30 / 33.6) ** 0.5, 0.1
    )


@pytest.mark.parametrize("method", ["score", "profile", "bootstrap"])
@pytest.mark.parametrize("name", ["petersen", "bailey", "model_o", "model_b", "model_a"])
def test_methods_agree_on_large_counts(name, method):
    estimate = ESTIMATORS[name](Overlap(40_000, 40_000, 16_000))
    if (name, method) == ("bailey", "bootstrap"):  # People are drawn without replacement.
        assert width(estimate, method) < width(estimate, "wald")
    else:
        assert width(estimate, method) == pytest.approx(width(estimate, "wald"), rel=0.04)


def test_wald_limit_is_never_negative():
    estimate = chapman(Overlap(18, 17, 0))
    assert estimate.size - 1.96 * estimate.se < 0
    assert confidence_interval(estimate, "wald").lower == 35


@pytest.mark.parametrize("method", ["score", "profile", "bootstrap"])
def test_no_overlap_sets_no_upper_limit(method):
    interval = confidence_interval(chapman(Overlap(18, 17, 0)), method)
    assert math.isnan(interval.upper)
    assert interval.notes == (notes.NO_UPPER_LIMIT,)


def test_score_interval_keeps_its_width_when_one_list_lies_within_the_other():
    estimate = chapman(Overlap(10, 100, 10))
    assert confidence_interval(estimate).notes == (notes.POINT_INTERVAL,)
    assert 110 < confidence_interval(estimate, "score").upper < 140


def test_score_interval_becomes_wilsons_when_list_2_is_a_small_sample():
    interval = confidence_interval(chapman(Overlap(10**8, 50, 10)), "score")
    # The marked share is known from a binomial sample, as 10^8 people hardly deplete.
    assert (1e8 / interval.upper, 1e8 / interval.lower) == pytest.approx((0.1124, 0.3304), abs=1e-4)


def test_bootstrap_repeats_with_its_seed():
    estimate = cpm(Frequencies((60, 25, 15)))
    one, same, other = (confidence_interval(estimate, "bootstrap", seed=s) for s in (1, 1, 2))
    assert one == same != other


def test_method_that_does_not_apply_gives_way_and_says_so():
    assert confidence_interval(cpm(Overlap(60, 40, 24)), "profile").method == "lognormal"


@pytest.mark.parametrize(
    "options",
    [{"level": 95}, {"level": math.nan}, {"method": "exact"}, {"draws": 1}, {"seed": -1}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        confidence_interval(chapman(Overlap(60, 40, 24)), **{"method": "bootstrap", **options})


def test_bootstrap_of_a_population_too_large_for_an_integer():
    estimate = chapman(Overlap(10**12, 10**12, 10_000))
    assert width(estimate, "bootstrap") == pytest.approx(width(estimate, "wald"), rel=0.04)
