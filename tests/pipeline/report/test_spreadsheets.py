import csv
import io
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unlisted.report.spreadsheets import csv_text, write_csv


def read_back(frame):
    return list(csv.reader(io.StringIO(csv_text(frame), newline="")))


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1+1", "@A1", " =1", "\t1", "\r1", "＝1", "\xa0=1"]
)
@pytest.mark.parametrize("dtype", [object, "category", "string"])
def test_text_like_a_formula_gets_an_apostrophe(text, dtype):
    assert read_back(pd.DataFrame({text: [text]}, dtype=dtype)) == [[f"'{text}"]] * 2


def test_negative_numbers_are_left_alone():
    frame = pd.DataFrame({"number": [-1.5, -2], "mixed": [-3, "a-b"]})
    assert read_back(frame)[1:] == [["-1.5", "-3"], ["-2", "a-b"]]


@given(st.lists(st.text(), min_size=1))
def test_any_text_comes_back(texts):
    cells = [cell for (cell,) in read_back(pd.DataFrame({"text": texts}))[1:]]
    assert all(cell in (text, f"'{text}") for cell, text in zip(cells, texts, strict=True))


@given(st.lists(st.floats(), min_size=1))
def test_numbers_are_unrounded_and_never_nan_or_inf(numbers):
    cells = [cell for (cell,) in read_back(pd.DataFrame({"number": numbers}))[1:]]
    assert [float(cell) if cell else None for cell in cells] == [
        number if math.isfinite(number) else None for number in numbers
    ]


def test_categories_sort_by_their_text(tmp_path):
    frame = pd.DataFrame(
        {"state": pd.Categorical(["Yobe", "Ɓauchi", "Abia"], ["Yobe", "Ɓauchi", "Abia"])}
    )
    write_csv(frame, tmp_path / "states.csv", sort_by=["state"])
    assert (tmp_path / "states.csv").read_bytes() == "state\nAbia\nYobe\nƁauchi\n".encode()
