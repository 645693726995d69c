"""Any register, written in any of the accepted forms, reads back the same."""

import datetime as dt
from contextlib import suppress

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pipeline.ingest.exports import FIELDS, HEADER, ROWS, as_csv, read, save, values
from unlisted_config import InputError
from unlisted_config.vocabulary import word_list

NAMES = st.sampled_from(["Musa", "Na'omi", "Nana", "Null", "Zoë", "O’Neil", "Abdul-Aziz", "Page"])
PLACES = st.from_regex(r'[1-9] [A-Z][a-z]{3}(, |; | "| \| | é)[a-z]{3} Road', fullmatch=True)
RECORDS = st.tuples(
    st.sampled_from(list(word_list("states"))),
    st.dates(dt.date(1995, 1, 1), dt.date(2024, 12, 31)),
    NAMES,
    NAMES,
    st.none() | st.integers(10, 90),
    st.sampled_from([None, "Islam", "Christian"]),
    st.none() | PLACES,
    st.sampled_from([None, "Cannabis", "Codeine, Tramadol"]),
)
HEADERS = st.tuples(
    *map(
        st.sampled_from,
        [
            ["State", "STATE COMMAND"],
            ["Date of Admission", "arrest_date"],
            ["First Name", "Other Names"],
            ["Surname", "Family Name"],
            ["Age", "Age (yrs)"],
            ["Religion", "Faith"],
            ["Address", "Residential\nAddress"],
            ["Substance", "Drug of Abuse"],
        ],
    )
)
DATES = st.sampled_from(
    [
        dt.date.isoformat,
        "{:%d/%m/%Y}".format,
        "{:%m/%d/%Y} 10:15".format,
        "{:%d-%b-%y}".format,
        "{:%Y}".format,
        lambda date: str((date - dt.date(1899, 12, 30)).days),
    ]
)


@st.composite
def written(draw, records):
    """The records as rows of text, under a header."""
    date, blank = draw(DATES), draw(st.sampled_from(["", "NIL", "N/A", "-", "unknown"]))
    state = draw(st.sampled_from([str, str.lower, lambda name: f"{name.upper()} STATE "]))
    age = draw(st.sampled_from(["{}", "{}yrs", "{}.0"])).format
    rows = [[*draw(HEADERS), "State of Origin", "Remarks"]]
    for region, day, first, last, years, *rest in records:
        cells = [state(region), date(day), first, last, years and age(years), *rest, "Kano", ""]
        rows.append([blank if cell is None else cell for cell in cells])
    if draw(st.booleans()):
        whole = draw(st.sampled_from(["{0} {1}", "{1}, {0}"])).format
        rows = [[*row[:2], whole(*row[2:4]), *row[4:]] for row in rows]
        rows[0][2] = "Name of Patient"
    order = draw(st.permutations(range(len(rows[0]))))
    return [[row[at] for at in order] for row in rows]


@st.composite
def laid_out(draw, rows):
    header, *body = rows
    page = draw(st.integers(1, 8))
    top = [*draw(st.sampled_from([[], [[]], [["Register of admissions, by date"], []]])), header]
    between = draw(st.sampled_from([[], [[]], top, [["Page 1"], header]]))
    pages = [row for at in range(0, len(body), page) for row in [*between, *body[at : at + page]]]
    return [*top, *pages, *draw(st.sampled_from([[], [["Total", str(len(body))]]]))]


@settings(max_examples=120)
@given(records=st.lists(RECORDS, min_size=1, max_size=8), data=st.data())
def test_a_register_reads_back_the_same(tmp_path_factory, records, data):
    rows = data.draw(written(records))
    suffix = data.draw(st.sampled_from(["csv", "tsv", "txt", "xlsx", "xls", "ods", "parquet"]))
    path = tmp_path_factory.getbasetemp() / f"register.{suffix}"
    if suffix == "parquet":
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(path)
    else:
        save(
            path,
            data.draw(laid_out(rows)),
            encoding=data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
            separator=data.draw(st.sampled_from(",;\t|")),
            line_end=data.draw(st.sampled_from(["\n", "\r\n"])),
        )
    register = read(path)
    assert values(register, FIELDS) == [
        [state, str(day.year), first, last, age and str(age), *rest]
        for state, day, first, last, age, *rest in records
    ]
    assert register.rejected.empty


@settings(max_examples=60)
@given(start=st.integers(0, 330), length=st.integers(0, 330), junk=st.binary(max_size=6))
def test_damaged_text_is_accounted_for_or_refused(tmp_path_factory, start, length, junk):
    content = as_csv([HEADER, *ROWS]).encode()
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content[:start] + junk + content[start + length :])
    with suppress(InputError):
        register = read(path)
        assert register.files.rows_read.sum() == len(register.records) + len(register.rejected)
