import pytest

from unlisted.estimate import TagMatches, chapman, confidence_interval, cpm, notes, petersen
from unlisted_config import InputError


def test_loss_rates_and_corrected_overlap():
    tags = TagMatches(2, 1, 4)
    assert (tags.pi_a, tags.pi_b, tags.m2, tags.m2_variance) == (0.2, 1 / 3, 7.5, 0.9375)


@pytest.mark.parametrize(
    ("estimator", "figures"),
    [(petersen, (66.6667, 200, 55.276, 124.788)), (cpm, (91.875, 95.4639, 76.886, 116.076))],
)
def test_worked_values_carry_the_doubt_about_m2(estimator, figures):
    estimate = estimator(TagMatches(2, 1, 4).corrected(50, 10))
    interval = confidence_interval(estimate)
    found = estimate.size, estimate.variance, interval.lower, interval.upper
    assert found == pytest.approx(figures, rel=3e-5)


def test_tag_that_is_never_lost_needs_no_correction():
    counts = TagMatches(3, 0, 4).corrected(50, 10)
    assert (counts.m, counts.m_variance, counts.notes) == (7, 0, ())


def test_m2_is_capped_at_the_smaller_list():
    tags = TagMatches(3, 3, 4)
    estimate = petersen(tags.corrected(50, 10))
    assert (tags.m2, estimate.size) == (12.25, 50)
    assert notes.CAPPED in estimate.notes


@pytest.mark.parametrize("estimator", [petersen, chapman, cpm])
@pytest.mark.parametrize("each", [10, 50])
def test_no_match_on_both_tags_is_never_precise_nor_below_the_longer_list(estimator, each):
    estimate = estimator(TagMatches(each, each, 0).corrected(300, 220))
    assert notes.NO_BOTH_TAG_MATCH in estimate.notes
    assert estimate.size >= 300
    assert estimate.se > estimate.size / 2


def test_more_matches_than_people_are_refused():
    with pytest.raises(InputError, match=r"m_a \+ m_b \+ m_ab \(12\) is larger than n2"):
        TagMatches(4, 4, 4).corrected(50, 10)
    with pytest.raises(InputError, match="m_b cannot be negative"):
        TagMatches(4, -4, 4)


def test_a_correction_that_rests_on_few_matches_says_so():
    assert TagMatches(30, 30, 1).corrected(3000, 2200).notes == (notes.FEW_ON_BOTH_TAGS,)
    assert TagMatches(30, 30, 30).corrected(3000, 2200).notes == ()


def test_a_sliver_of_a_match_on_both_tags_counts_as_none():
    counts = TagMatches(10, 10, 0.01).corrected(300, 220)
    assert (counts.m, counts.notes) == (pytest.approx(119.02, abs=0.01), (notes.NO_BOTH_TAG_MATCH,))
