import math

import pandas as pd
import pytest

from unlisted.estimate import notes, pooling, pooling_tests, stratified_total
from unlisted.estimate.methods import cpm, model_a
from unlisted_config import InputError


def strata(*rows):
    return pd.DataFrame(rows, columns=["year", "n1", "n2", "m"])


def test_summed_and_pooled_totals_for_each_year():
    counts = strata((1, 100, 100, 50), (1, 100, 100, 10), (2, 60, 40, 24))
    totals = stratified_total(counts, ["petersen"], by=["Year"])
    assert totals[["year", "total", "strata", "estimate"]].to_numpy().tolist() == [
        [1, "summed", 2, 1200],
        [1, "pooled", 2, 200 * 200 / 60],
        [2, "summed", 1, 100],
        [2, "pooled", 1, 100],
    ]
    assert totals["se"][0] == pytest.approx(math.sqrt(200 + 81_000))
    assert totals["notes"].tolist() == ["", pooling.DO_NOT_POOL, "", ""]


def test_one_even_list_is_enough_to_pool():
    counts = strata((1, 500, 200, 100), (1, 100, 200, 20))
    assert (pooling_tests(counts)["p_value"] < 0.05).tolist() == [True, False]
    totals = stratified_total(counts, ["petersen"])
    assert (totals["estimate"].tolist(), totals["notes"].tolist()) == ([2000, 2000], ["", ""])


def test_stratum_with_no_overlap_spoils_the_sum():
    totals = stratified_total(strata((1, 18, 17, 0), (1, 60, 40, 24)), ["petersen", "chapman"])
    petersen, chapman = totals[totals["total"] == "summed"].itertuples()
    assert (math.isnan(petersen.estimate), petersen.notes) == (True, notes.NO_TOTAL)
    assert math.isnan(chapman.upper)
    assert notes.NOT_FIT in chapman.notes


def test_strata_on_one_list_are_left_out_in_the_open():
    counts = strata((1, 0, 17, 0), (1, 60, 40, 24), (2, 0, 5, 0))
    totals = stratified_total(counts, ["petersen"], by=["year"])
    assert totals["strata"].tolist() == [1, 2, 0, 0]
    assert totals["notes"].tolist() == [pooling.LEFT_OUT, ""] + [notes.ONE_LIST] * 2
    assert totals["estimate"][:2].tolist() == pytest.approx([60 * 40 / 24, 60 * 57 / 24])


def test_adding_up_a_runs_years_is_flagged():
    counts = strata((1, 60, 40, 24), (2, 60, 40, 24)).assign(m2=25, m2_variance=1)
    assert pooling.ADDS_YEARS in stratified_total(counts, ["chapman"])["notes"][0]
    assert pooling.ADDS_YEARS not in stratified_total(counts, ["chapman"], by=["year"])["notes"][0]


def test_pooled_tag_counts_keep_their_correction():
    counts = pd.DataFrame([{"n1": 50, "n2": 10, "m_a": 2, "m_b": 1, "m_ab": 4}] * 2)
    summed, pooled = stratified_total(counts, ["petersen_tag_loss"]).itertuples()
    assert (summed.estimate, summed.se) == pytest.approx((1000 / 7.5, 20))
    assert (pooled.estimate, pooled.se) == pytest.approx((1000 / 7.5, 20))


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([(1, 60, 40, 24)], pooling.UNTESTABLE),
        ([(1, 60, 40, 0), (1, 5, 5, 0)], pooling.UNTESTABLE),
        ([(1, 60, 40, 3), (1, 5, 5, 1)], pooling.ROUGH),
    ],
)
def test_weak_tests_say_so(rows, note):
    assert pooling_tests(strata(*rows))["notes"].tolist() == [note, note]


def test_unknown_column_is_refused():
    with pytest.raises(InputError, match="no column called zone"):
        stratified_total(strata((1, 60, 40, 24)), by=["zone"])


def test_row_of_totals_is_not_added_again():
    with pytest.raises(InputError, match="would count twice"):
        stratified_total(strata((1, 60, 40, 24), ("Total", 60, 40, 24)))


@pytest.mark.parametrize(
    ("estimator", "warning"), [("cpm", cpm.OUT_OF_RANGE), ("model_a_published", model_a.RUNS_LOW)]
)
def test_a_sum_keeps_the_warnings_of_its_strata(estimator, warning):
    totals = stratified_total(strata((1, 100, 100, 10), (1, 100, 100, 15)), [estimator])
    assert totals["notes"][0] == f"in one stratum or more: {warning}"
