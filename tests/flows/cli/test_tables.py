import csv
import io
import json
import math

import pandas as pd
import pytest

from unlisted_flows.cli.tables import print_table


@pytest.fixture
def frame():
    return pd.DataFrame(
        {
            "state": ["=1+1", "Ɗan\x1b[2Jbatta", None],
            "year": [2006, 2007, 2008],
            "estimate": [1234.56789, math.nan, math.inf],
            "error": [-2.5, 0.25, 1.0],
            "notes": ["few matches; no overlap", "no overlap", ""],
        }
    )


def test_csv_is_unrounded_and_keeps_formulas_as_text(frame, capsys):
    print_table(frame, "csv")
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["estimate"] for row in rows] == ["1234.56789", "", ""]
    assert (rows[0]["state"], rows[0]["error"]) == ("'=1+1", "-2.5")


def test_json_has_null_for_what_is_missing(frame, capsys):
    print_table(frame, "json")
    rows = json.loads(capsys.readouterr().out)
    assert [row["estimate"] for row in rows] == [1234.56789, None, None]
    assert (rows[0]["state"], rows[0]["year"], rows[2]["state"]) == ("=1+1", 2006, None)


def test_table_rounds_and_gives_each_note_once(frame, capsys):
    print_table(frame)
    text = capsys.readouterr().out
    assert text.splitlines()[1].split() == ["=1+1", "2006", "1234.6", "-2.50", "[1][2]"]
    assert text.count("no overlap") == 1
    assert not any(word in text for word in ("nan", "inf", "None", "\x1b"))


@pytest.mark.parametrize(("form", "expected"), [("table", "a"), ("csv", "a"), ("json", "[]")])
def test_no_rows(form, expected, capsys):
    print_table(pd.DataFrame({"a": []}), form)
    assert capsys.readouterr().out.strip() == expected
