import json

import pandas as pd
import pytest

from unlisted_flows.cli.main import main


def test_several_values_give_every_combination(tmp_path, capsys):
    words = "study --population 250 500 --n1 100 --n2 50 100 --estimator petersen --format json"
    assert main([*words.split(), "--plot", str(tmp_path / "study.svg")]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(row["population"], row["n2"]) for row in rows[1:3]] == [(250, 100), (500, 50)]
    assert rows[1]["mean"] == pytest.approx(252.3205)
    assert "<svg" in (tmp_path / "study.svg").read_text()


def test_file_of_designs(tmp_path, capsys):
    path = tmp_path / "designs.csv"
    path.write_text("name,population,n1,n2\nsmall,250,100,100\n")
    assert main(["study", str(path), "--estimator", "mingoti", "--format", "json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)
    assert (row["name"], row["mean"]) == ("small", pytest.approx(193.8437))


def test_paper_is_written_as_tables_and_a_plot(tmp_path):
    assert main(["study", "jibasen2012", "--out", str(tmp_path)]) == 0
    names = sorted(path.name.removeprefix("jibasen2012_") for path in tmp_path.iterdir())
    assert names == ["designs.csv", "designs.png", "estimates.csv", "mad.csv"]
    assert pd.read_csv(tmp_path / "jibasen2012_mad.csv")["cpm"][1] == pytest.approx(4.91)


def test_json_holds_one_table_and_names_the_rest(capsys):
    assert main(["study", "jibasen2016", "--format", "json"]) == 0
    printed = capsys.readouterr()
    assert len(json.loads(printed.out)) == 26
    assert "tag_loss_mad" in printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "give one of"),
        ("jibasen", "nor one of the papers"),
        ("all", "need --out"),
        ("jibasen2012 --table 3", "estimates, mad, designs"),
        ("jibasen2012 --seed 3", "--seed is for your own designs"),
        ("--n1 5 --n2 5", "population is missing"),
        ("--population 4 --n1 5 --n2 2", "unlisted: n1 must be from 1 to 4"),
        ("--population 9 --n1 5 --n2 2 --draws 0", "draws must be"),
        ("--population 9 --n1 5 --n2 2 --plot a.txt", "--plot must end"),
    ],
)
def test_bad_input_exits_with_2(words, message, capsys):
    assert main(["study", *words.split()]) == 2
    assert message in capsys.readouterr().err
