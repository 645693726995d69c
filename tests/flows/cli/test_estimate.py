import csv
import io
import json

import pytest

from unlisted_flows.cli.main import main


@pytest.fixture
def estimate(capsys):
    def rows(words, *paths):
        assert main(["estimate", *map(str, paths), *words.split(), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return rows


@pytest.fixture
def counts(tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text("state,year,n1,n2,m\n=Yobe,2020,60,40,24\nBorno,2020,18,17,0\n")
    return path


def test_counts_as_flags(estimate):
    rows = estimate("--n1 60 --n2 40 --m 24")
    assert len(rows) == 9
    assert (rows[0]["estimator"], rows[0]["estimate"], rows[0]["se"]) == ("petersen", 100, 10)
    assert (rows[0]["lower"], rows[0]["upper"]) == pytest.approx((86.956, 128.576), abs=1e-3)


def test_tag_counts_put_the_headline_first(estimate):
    row = estimate("--n1 50 --n2 10 --m-a 2 --m-b 1 --m-ab 4")[0]
    assert (row["estimator"], row["m2"], row["estimate"]) == ("chapman_tag_loss", 7.5, 65)


def test_interval_level_and_referrals(estimate):
    options = "--estimator petersen --interval wald --level 0.9 --referred 5"
    (row,) = estimate(f"--n1 60 --n2 40 --m 24 {options}")
    assert (row["upper"], row["interval"]) == (pytest.approx(121.4485), "wald")


def test_frequencies_and_losses(estimate):
    assert estimate("--frequencies 60 25 15")[0]["estimate"] == pytest.approx(193.5484)
    assert [row["m_left"] for row in estimate("--n1 150 --n2 10 --m 7 --losses")] == [7, 6, 5, 2]


def test_file_keeps_its_columns_and_leaves_what_does_not_exist_empty(counts, capsys):
    assert main(["estimate", str(counts), "--estimator", "petersen", "--format", "csv"]) == 0
    sound, disjoint = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert (sound["state"], sound["n1"], float(sound["estimate"])) == ("'=Yobe", "60", 100)
    assert (disjoint["estimate"], disjoint["upper"]) == ("", "")
    assert "no overlap" in disjoint["notes"]


def test_totals_and_pooling(estimate, counts):
    summed, _ = estimate("--total --by year --estimator chapman", counts)
    assert (summed["year"], summed["estimate"]) == ("2020", pytest.approx(99.04 + 341))
    assert [row["df"] for row in estimate("--pooling", counts)] == [1, 1]


def test_bad_row_is_named_with_its_file(counts, capsys):
    counts.write_text("n1,n2,m\n60,40,24\n5,40,7\n")
    assert main(["estimate", str(counts)]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "counts.csv: row 3: m (7) is larger than n1 (5)" in printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "give one of"),
        ("counts.csv --n1 5", "give one of"),
        ("missing.csv", "missing.csv"),
        ("--n1 5 --n2 10 --m 7", "unlisted: m (7) is larger than n1"),
        ("--n1 -5 --n2 10 --m 0", "n1 cannot be negative"),
        ("--n1 5 --n2 inf --m 0", "n2 must be a number"),
        ("--n1 5 --m 1", "n2 is missing"),
        ("--n1 5 --n2 10 --m-a 1", "m_b and m_ab are missing"),
        ("--n1 5 --n2 10 --m 1 --m-a 1", "not both"),
        ("--n1 5 --n2 10 --m 1 --level 95", "such as 0.95"),
        ("--n1 5 --n2 10 --m 1 --by year", "--by goes with"),
    ],
)
def test_bad_input_exits_with_2(words, message, capsys):
    assert main(["estimate", *words.split()]) == 2
    assert message in capsys.readouterr().err
