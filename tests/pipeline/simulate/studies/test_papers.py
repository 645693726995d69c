"""Every row of the published tables: our exact value, and the printed one unless misprinted."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from unlisted.simulate.studies import rebuild_tables
from unlisted_config import InputError

PUBLISHED = Path(__file__).parents[3] / "data/published"
SUFFIXES = {"o": "model_o", "s": "petersen", "a": "model_a_published", "b": "model_b", "c": "cpm"}
rebuilt = cache(rebuild_tables)


def published(name):
    return pd.read_csv(PUBLISHED / f"{name}.csv", dtype=str, keep_default_na=False)


def assert_rounds_to(ours, figures):
    assert len(ours) == len(figures)
    for value, figure in zip(ours, figures, strict=True):
        half_unit = 0.5 * 10 ** -len(figure.partition(".")[2])
        assert value == pytest.approx(float(figure or "nan"), abs=half_unit * 1.001, nan_ok=True)


def assert_reproduces(ours, paper, quantity):
    ours = np.asarray(ours, float)
    assert_rounds_to(ours, paper[f"{quantity}_exact"])
    printed = paper[f"{quantity}_printed"]
    sound = (printed != "") & ~paper["misprint"].str.contains(rf"\b{quantity}\b")
    assert_rounds_to(ours[sound], printed[sound])


@pytest.mark.parametrize(("name", "suffixes"), [("jibasen2012", "osc"), ("jibasen2013", "osab")])
def test_estimates_and_scores_of_each_replicate(name, suffixes):
    ours, paper = rebuilt(name)["estimates"], published(name)
    for suffix in suffixes:
        assert_reproduces(ours[SUFFIXES[suffix]], paper, f"N_{suffix}")
        assert_reproduces(ours[f"{SUFFIXES[suffix]}_score"], paper, f"aic_{suffix}")


@pytest.mark.parametrize(
    ("table", "source", "columns"),
    [
        (
            "tag_loss",
            "tag_loss",
            "m2=m2 petersen_tag_loss=N_petersen petersen_score=aic_petersen cpm=N_c "
            "cpm_score=aic_c cptlm=N_m2 cptlm_score=aic_m2",
        ),
        ("losses", "losses", "cpm_after_losses=N_m2 cpm=N_c petersen=N_petersen"),
        (
            "north_east",
            "addicts",
            "cpm_losses_0=N_c cpm_losses_1=N_k1 cpm_losses_2=N_k2 cpm_losses_5=N_k5 "
            "paper_lower=lcl paper_upper=ucl",
        ),
    ],
)
def test_tables_of_2016(table, source, columns):
    ours, paper = rebuilt("jibasen2016")[table], published(f"jibasen2016_{source}")
    for column, quantity in (pair.split("=") for pair in columns.split()):
        assert_reproduces(ours[column], paper, quantity)


def test_what_the_field_table_prints_as_five_losses():
    ours, paper = rebuilt("jibasen2016")["north_east"], published("jibasen2016_addicts")
    assert_rounds_to(ours["paper_centre"], paper["N_k5_printed"])
    assert_rounds_to(ours["paper_centre"], paper["interval_centre"])
    assert_rounds_to(ours["paper_variance"], paper["interval_variance"])


def rebuilt_mad(row):
    _, suffix, *losses = row.estimator.replace("_k", "_").split("_")
    if row.paper != "jibasen2016":
        table, column = rebuilt(row.paper)["mad"], SUFFIXES[suffix]
    elif int(row.table) <= 5:
        table = rebuilt(row.paper)["tag_loss_mad"]
        column = {"petersen": "petersen_tag_loss", "c": "cpm", "m2": "cptlm"}[suffix]
    else:
        table = rebuilt(row.paper)["losses_mad"].query(f"block == {row.block}")
        table = table.query(f"losses == {losses[0]}") if losses else table
        column = {"petersen": "petersen", "c": "cpm", "m2": "cpm_after_losses"}[suffix]
    return table.loc[table["table"] == int(row.table), column].iloc[0]


def test_mean_absolute_deviations():
    paper = published("jibasen_mad")
    assert_reproduces([rebuilt_mad(row) for row in paper.itertuples()], paper, "mad")


def test_mingotis_example():
    ours = rebuilt("mingoti2002")["example"].replace("mingoti", "bayes").set_index("estimator")
    paper = published("mingoti2002_example").rename(columns=lambda name: f"N_{name}")
    paper["misprint"] = paper["N_misprint"].replace("printed", "N")
    assert_reproduces(ours.loc[paper["N_estimator"], "estimate"], paper, "N")


def test_mingotis_simulation():
    ours, paper = rebuilt("mingoti2002")["designs"], published("mingoti2002_simulation")
    assert ours["estimator"].replace("mingoti", "bayes").tolist() == paper["estimator"].tolist()
    assert_rounds_to(ours["exists"], paper["prob_m_positive"])
    assert_rounds_to(rebuilt("mingoti2002")["moments"]["mean_m"].repeat(4), paper["mean_m_exact"])
    for column, quantity in (("mean", "mean"), ("mean_error", "me"), ("rmse", "rmse")):
        assert_rounds_to(ours[column], paper[f"{quantity}_exact"])
        error = paper["rmse_mc_se" if quantity == "rmse" else "mean_mc_se"].astype(float)
        distance = (ours[column] - paper[f"{quantity}_printed"].astype(float)).abs() / error
        assert (distance[paper["reproduces"] == "1"] < 3).all()


@pytest.mark.parametrize(
    ("moment", "quantity", "equation"),
    [
        ("petersen_mean", "petersen_mean", "eq45"),
        ("petersen_variance", "petersen_var", "eq46"),
        ("mingoti_mean", "bayes_mean", "eq47"),
        ("mingoti_variance", "bayes_var", "eq48"),
    ],
)
def test_mingotis_approximations(moment, quantity, equation):
    ours, paper = rebuilt("mingoti2002")["moments"], published("mingoti2002_approximations")
    for way, suffix in (
        ("exact", "exact"),
        ("published", equation),
        ("hypergeometric", "corrected"),
    ):
        assert_rounds_to(ours[f"{moment}_{way}"], paper[f"{quantity}_{suffix}"])


@pytest.mark.parametrize(
    ("table", "key", "rows", "columns"),
    [
        ("models", "model", 6, {"estimate": "N_exact", "se": "se_exact", "aicc": "aicc_exact"}),
        ("histories", "history", 9, {"observed": "count", "expected": "fitted_full_model"}),
        ("expected_counts", "model", 5, {"estimate": "N_exact", "se": "se_exact"}),
        (
            "parameters",
            "parameter",
            12,
            {"estimate": "mle_exact", "se": "se_exact", "se_fixed_shares": "se_fixed_lambda_exact"},
        ),
    ],
)
def test_walleye_tables(table, key, rows, columns):
    ours = rebuilt("premarathna2014")[table]
    paper = pd.read_csv(PUBLISHED / f"premarathna2014_{table}.csv")
    names = (
        paper[key]
        .str.replace("lambda_", "share_")
        .str.replace(r"theta(\d)", r"theta_\1", regex=True)
    )
    paper = paper.set_index(names).loc[ours[key]]
    assert len(ours) == rows
    for column, figures in columns.items():
        assert ours[column].tolist() == pytest.approx(
            paper[figures].tolist(), rel=1e-3, nan_ok=True
        )


def test_walleye_allocation():
    ours = rebuilt("premarathna2014")["allocation"]
    paper = pd.read_csv(PUBLISHED / "premarathna2014_allocation.csv").query("c2_star == 2")
    assert ours["se"].tolist() == pytest.approx(paper["se_refit"].tolist(), rel=1e-3)
    assert ours["cost"].tolist() == paper["cost"].tolist()


def test_unknown_paper_is_refused():
    with pytest.raises(InputError, match="use jibasen2012"):
        rebuild_tables("seber1982")
