import numpy as np
import pandas as pd
import pytest

from benchmarks import tables
from benchmarks.accuracy import measures, simulated, trials
from benchmarks.accuracy.blanks import truth_with_blanks
from benchmarks.accuracy.datasets import febrl4
from benchmarks.accuracy.runner import Runner
from benchmarks.accuracy.scenarios import Case
from unlisted.simulate import Scenario, simulate_registers


def test_bias_error_and_coverage_by_hand():
    strata = pd.DataFrame(
        {
            "seed": [0, 0, 1, 1],
            "population": 100,
            "estimate": [130, 90, 110, np.nan],
            "lower": [101, 80, 100, np.nan],
            "upper": [160, 120, 140, np.nan],
            "perfect": [110, 90, 110, 500],
            "perfect_lower": 50,
            "perfect_upper": 150,
        }
    )
    found = measures.measure_headline(strata)
    assert (found.bias[0], found.gap[0]) == pytest.approx((0.1, 0.2 / 3))
    assert found.ratio[0] == pytest.approx((11 / 3) ** 0.5)
    assert (found.coverage[0], found.perfect_coverage[0]) == (0.5, 1)
    row = measures.headline_row(strata)
    assert row["State-years"] == "4 (1 with no estimate)"
    assert row["Targets"] == "**missed**: bias, RMSE, coverage"


def test_overconfident_probabilities_miss_the_calibration_target():
    sums = pd.DataFrame({"seed": 0, "bin": [0, 5], "pairs": 100, "expected": [5, 95]})
    low, high = measures.calibration_rows(sums.assign(right=[6, 80]))
    assert (low["Target"], high["Target"]) == ("met", "**missed**: gap")
    assert high["Probability"] == "0.9 to 0.99"


@pytest.mark.parametrize(("moved", "largest"), [(103, 0.03), (np.nan, np.inf)])
def test_the_largest_move_ignores_estimators_that_depend_on_list_order(moved, largest):
    rows = pd.DataFrame({"state": "Yobe", "year": "2006", "estimator": ["cptlm", "bailey"]})
    before, after = rows.assign(estimate=[100, 100]), rows.assign(estimate=[moved, 150])
    assert trials.largest_move(before, after) == pytest.approx(largest)


def test_neither_columns_nor_order_give_the_labels_away():
    data = febrl4(0)
    assert all("person" not in rows for rows in data.lists)
    first, second = (data.true_links[side].str[1:].astype(int) for side in ("id_1", "id_2"))
    assert len(first) == 5000
    assert abs(first.corr(second)) < 0.05


def test_a_blank_tag_counts_as_lost():
    simulation = simulate_registers(Scenario(loss_a=0, loss_b=0.5, missing=0.2, repeats=0))
    truth = truth_with_blanks(simulation)
    assert truth.pi_b.mean() == pytest.approx(1 - 0.5 * 0.8**2, abs=0.03)
    assert truth.pi_a.mean() == pytest.approx(1 - (1 - 0.05**2) ** 2, abs=0.005)
    assert truth.m_ab.sum() / truth.m.sum() == pytest.approx(0.5 * 0.8**2, abs=0.03)
    assert truth.m_a.sum() / truth.m.sum() == pytest.approx(truth.pi_b.mean(), abs=0.01)


@pytest.mark.parametrize(("deadline", "seeds"), [(np.inf, [7, 8, 9, 10]), (0, [7, 8])])
def test_two_seeds_are_run_even_when_time_is_up(deadline, seeds):
    runner = Runner(first_seed=7, deadline=deadline)
    assert runner.run("any", Case("Any", Scenario(), seeds=4), lambda _, seed: seed) == seeds


def test_a_real_run_on_faultless_records_scores_as_perfect_and_fills_the_docs(tmp_path):
    faultless = dict.fromkeys(("noise", "missing", "vague", "repeats", "loss_a", "loss_b"), 0)
    case = Case("Faultless", Scenario(states=1, years=[2006], **faultless))
    found = simulated.simulated_tables({"faultless": case}, Runner(seeds=1, order_seeds=0))
    assert float(found["links"][0]["F1"]) > 0.97
    assert abs(float(found["headline"][0]["Gap"].rstrip("%"))) < 5

    page = tmp_path / "accuracy.md"
    page.write_bytes((tables.ROOT / "docs" / "accuracy.md").read_bytes())
    tables.rewrite(page, {name: tables.markdown(rows) for name, rows in found.items()})
    assert page.read_text("utf-8").count("| Faultless |") == 3
