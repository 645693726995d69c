import json
from pathlib import Path

import pytest

from unlisted_flows.cli.main import main

WALLEYE = Path(__file__).parents[2] / "data" / "published" / "premarathna2014_histories.csv"
COLUMNS = ["model", "estimate", "se", "lower", "upper", "parameters", "loglik", "aicc", "notes"]


@pytest.fixture
def fit(capsys):
    def rows(path, *words):
        assert main(["fit", str(path), "--format", "json", *map(str, words)]) == 0
        return json.loads(capsys.readouterr().out)

    return rows


def test_the_usual_models_are_ranked(fit):
    rows = fit(WALLEYE, "--method", "partial")
    assert list(rows[0]) == COLUMNS
    assert (rows[0]["model"], round(rows[0]["estimate"])) == ("p~category*list", 205503)
    assert [row["aicc"] for row in rows] == sorted(row["aicc"] for row in rows)


def test_the_table_for_reading_ends_with_the_sizes(capsys):
    assert main(["fit", str(WALLEYE), "--method", "partial"]) == 0
    assert "137720.0" in capsys.readouterr().out.split("Sizes by category")[1]


@pytest.mark.parametrize(
    ("table", "rows"),
    [("sizes", 2), ("chances", 8), ("coefficients", 5), ("cells", 9), ("goodness", 1)],
)
def test_each_detail(fit, table, rows):
    found = fit(WALLEYE, "--method", "partial", "--model", "p~list", "--show", table)
    assert [row["model"] for row in found] == ["p~list"] * rows


def test_a_design_file_is_ranked_beside_a_formula(fit, tmp_path):
    design = tmp_path / "design.csv"
    design.write_text("parameter,first,second\np1_F,1,\np1_M,1,\np2_F,,1\np2_M,,1\n")
    first, second = fit(WALLEYE, "--method", "partial", "--model", "p~list", "--design", design)
    assert second["model"] == str(design)
    assert first["estimate"] == pytest.approx(second["estimate"])


def test_the_posterior_comes_with_diagnostics(fit):
    (row,) = fit(WALLEYE, "--method", "partial", "--bayes", "--draws", 200, "--prior", "share_M=2")
    assert list(row) == [*COLUMNS, "rhat", "ess", "divergences"]
    assert row["lower"] < 205503 < row["upper"]


def test_leading_zeros_survive_and_a_missing_estimate_is_empty(fit, tmp_path):
    path = tmp_path / "histories.csv"
    path.write_text("history;frequency\n01;17\n10;18\n", "utf-16")
    row = fit(path, "--method", "conditional")[0]
    assert row["estimate"] is None
    assert "no overlap" in row["notes"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "histories.csv: row 3: the frequency cannot be negative"),
        (["--bayes"], "needs --method partial"),
        (["--draws", "500"], "--draws needs --bayes"),
    ],
)
def test_bad_input_exits_2(tmp_path, capsys, words, cause):
    path = tmp_path / "histories.csv"
    path.write_text("history,frequency\n01,17\n10,-18\n")
    assert main(["fit", str(path), "--method", "conditional", *words]) == 2
    assert cause in capsys.readouterr().err
