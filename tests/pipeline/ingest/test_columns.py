import numpy as np
import pandas as pd
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from unlisted.ingest import cells, read_lists
from unlisted.ingest.columns import TEXT, categorical, stack_categoricals, text_of
from unlisted.ingest.formats.decoding import to_utf8
from unlisted.simulate import Scenario, simulate_registers
from unlisted_config import load_settings

TEXTS = st.lists(st.none() | st.sampled_from(["", "nan", "ɗan", "a\0"]) | st.text(max_size=2))


def test_values_that_repeat_or_are_null_make_no_category():
    column = categorical(np.array([2, 1, -1, 0, 3]), pa.array(["a", None, "b", "a"], TEXT))
    assert list(column.categories) == ["a", "b"]
    assert column.codes.tolist() == [1, -1, -1, 0, 0]


@given(TEXTS, TEXTS)
def test_stacked_columns_keep_every_value(upper, lower):
    parts = [
        pd.Series(categorical(np.arange(len(texts)), pa.array(texts, TEXT)))
        for texts in (upper, lower)
    ]
    assert text_of(pd.Series(stack_categoricals(parts))).to_pylist() == upper + lower


def test_codes_outgrow_the_narrow_type_of_each_part():
    parts = [pd.Series([f"{side}{n}" for n in range(120)], dtype="category") for side in "ab"]
    assert list(stack_categoricals(parts)) == [*parts[0], *parts[1]]


def test_columns_that_hardly_repeat_are_read_like_the_others(tmp_path, monkeypatch):
    exports = simulate_registers(Scenario(states=1, years=(2006,), population=600)).exports
    paths = [tmp_path / "one.csv", tmp_path / "two.csv"]
    for export, path in zip(exports, paths, strict=True):
        pd.concat([export, export[:5]]).to_csv(path, index=False)
    usual = read_lists(paths, load_settings(None))
    monkeypatch.setattr(cells, "_SAMPLE_ROWS", 1)
    for one, other in zip(usual, read_lists(paths, load_settings(None)), strict=True):
        pd.testing.assert_frame_equal(one.records, other.records)


@given(st.lists(st.sampled_from(b"\x80\x90\xa0\xbf\xc0\xc3\xe0\xed\xf0\xf4a"), max_size=6))
def test_only_sound_utf8_is_taken_for_it(tail):
    content = b"name " + bytes(tail)
    sound = content.decode(errors="ignore").encode() == content
    assert (to_utf8(content, None, "a.csv")[1] == "utf-8") == sound
