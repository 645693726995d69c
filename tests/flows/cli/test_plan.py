import json

import pytest

from unlisted_flows.cli.main import main

WALLEYE = "--population 205505 --shares M=0.33 F=0.67 --p1 6.55 1 --p2 0.376 1"


@pytest.fixture
def plan(capsys):
    def first_row(line, *words):
        assert main(["plan", *line.split(), *words, "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)[0]

    return first_row


def test_precision_of_the_published_design(plan):
    row = plan(f"precision {WALLEYE} --n1 8199 --n2 9511 --labelled-1 3003 --labelled-2 997")
    assert (row["model"], round(row["se"])) == ("p~category*list", 15905)


def test_sizes(plan):
    row = plan("sizes --population 10000 --cv 0.1")
    assert (row["n1"], row["n2"]) == (910, 910)


def test_allocation_and_its_plot(plan, tmp_path):
    path = tmp_path / "plots" / "contours.svg"
    costs = "--cost-1 2 --label-cost-1 4 --cost-2 1 --label-cost-2 2 --budget 40000"
    row = plan(f"allocate {WALLEYE} {costs} --plot", str(path))
    assert round(row["se"]) == 13493
    assert "labelled on list 2 only" in path.read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sizes --population 100 --cv 0.1 --shares 0.5 0.5", "like M=0.33"),
        ("precision --population 100 --n1 200 --n2 20", "n1 must be below 100"),
        ("allocate --population 99 --cost-1 1 --cost-2 1 --budget 50 --plot a.doc", "must end in"),
    ],
)
def test_bad_input_exits_2(capsys, line, cause):
    assert main(["plan", *line.split()]) == 2
    assert cause in capsys.readouterr().err
