import pytest

from tests.pipeline.ingest.exports import CLEAN, HEADER, ROWS, column, read, save, values, without
from unlisted_config import InputError

TITLES = [["NATIONAL DRUG LAW ENFORCEMENT AGENCY"], ["State:", "Various", "Year:", "2007-08"], []]


@pytest.mark.parametrize(
    "rows",
    [
        [*TITLES, HEADER, *ROWS],
        [TITLES[1], HEADER, *ROWS],
        [["Office of the Registrar", "Confidential"], HEADER, *ROWS],
        [HEADER, ["---"] * 9, *ROWS],
        [HEADER, [], ROWS[0], [""] * 9, [" "], *ROWS[1:]],
        [HEADER, *ROWS, ["TOTAL", "", "", "", "", "119"]],
        [HEADER, *ROWS[:2], ["", "Gombe", "", "Sub-total", "2"], *ROWS[2:], ["Grand Total: 4"]],
        [HEADER, *ROWS, [], ["Male", "2"], ["Female", "2"], ["Dr A. Bello"]],
        [HEADER, *ROWS, ["Prepared by:", "A. Bello", "Date:", "3/4/2009"], ["(4 rows affected)"]],
        [*TITLES, HEADER, *ROWS[:2], ["Page 1 of 2"], *TITLES, HEADER, *ROWS[2:]],
        [HEADER, *ROWS[:2], [name.upper() for name in HEADER], *ROWS[2:]],
        [HEADER, *ROWS[:2], *(row[::-1] for row in (HEADER, *ROWS[2:]))],
        [HEADER, *ROWS, [], ["Substance", "Number"], ["Cannabis", "2"]],
        [["S/N", *HEADER], *([str(n), *row] for n, row in enumerate(ROWS)), ["5"], ["6"]],
        [HEADER, ["GOMBE STATE"], *ROWS[:2], ["BORNO STATE"], *ROWS[2:]],
    ],
)
@pytest.mark.parametrize("name", ["list.csv", "list.xlsx"])
def test_what_surrounds_the_records_is_neither_read_nor_rejected(tmp_path, rows, name):
    register = read(save(tmp_path / name, rows))
    assert values(register) == CLEAN
    assert register.files[["rows_read", "rows_rejected"]].values.tolist() == [[4, 0]]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    two_lines = [*ROWS[0][:7], "12 Biu Road,\nPantami", "Cannabis"]
    register = read(save(tmp_path / "list.csv", [*TITLES, HEADER, two_lines, [], ROWS[1]]))
    assert column(register, "row") == [5, 7]


@pytest.mark.parametrize(
    "record",
    [
        ["", "Gombe", "2007", "Total", "Page", "25", "Islam", "Total filling station", "Drug"],
        ["", "Gombe", "2007", "", "", "", "", "Total filling station", "Cannabis"],
        ["", "Gombe", "2007", "", "Sum"],
    ],
)
def test_a_record_is_not_mistaken_for_a_total(tmp_path, record):
    assert len(read(save(tmp_path / "list.csv", [HEADER, *ROWS, record])).records) == 5


@pytest.mark.parametrize(
    "form", [["State", "Gombe"], ["Officer", "A. Bello"], ["Officer:", "", "A. Bello"]]
)
def test_a_form_above_the_header_is_no_part_of_it(tmp_path, form):
    rows = [form, ["Name", "Age", "Address"], ["Musa Goni", "25", "Gwange"]]
    register = read(save(tmp_path / "Gombe.csv", rows))
    assert values(register, ["state", "surname", "age"]) == [["Gombe", "Goni", "25"]]


def test_a_bare_comma_is_noticed_though_the_last_column_is_blank(tmp_path):
    path = save(tmp_path / "list.csv", [[*HEADER, "Remarks"], *([*row, ""] for row in ROWS * 2)])
    text = path.read_text().replace("Tudun Wada", "Tudun Wada,Gombe", 1)
    path.write_text(text.replace("Codeine,", "Codeine,,", 1))
    rejected = read(path).rejected[["row", "reason"]]
    assert rejected.values.tolist() == [[3, "more cells than the header"]]


def test_a_header_of_two_rows(tmp_path):
    upper = ["No", "State", "Year of", "Name", "", "Age", "Religion", "Address", "Drug"]
    lower = ["", "", "Arrest", "First", "Last", "(yrs)", "", "", ""]
    kin = [["Next of kin", ""], ["Surname", "Address"], *[["Bello", "Kano"]] * 4]
    rows = [row + extra for row, extra in zip([upper, lower, *ROWS], kin, strict=True)]
    assert values(read(save(tmp_path / "list.csv", rows))) == CLEAN


@pytest.mark.parametrize(
    ("field", "headings", "order"),
    [
        ("state", ["GOMBE STATE", "Borno"], [0, 1, 2, 3]),
        ("year", ["2007", "YEAR 2008"], [0, 2, 1, 3]),
    ],
)
def test_headings_give_their_sections_a_state_or_year(tmp_path, field, headings, order):
    header, *rows = without(field, [HEADER, *(ROWS[at] for at in order)])
    rows = [header, headings[:1], *rows[:2], [], headings[1:], *rows[2:]]
    assert values(read(save(tmp_path / "list.csv", rows))) == [CLEAN[at] for at in order]


@pytest.mark.parametrize("mark", ['"', "-do-", "Ditto"])
def test_ditto_marks_repeat_the_cell_above(tmp_path, mark):
    rows = [[row[0], mark, *row[2:]] if at % 2 else row for at, row in enumerate(ROWS)]
    assert values(read(save(tmp_path / "list.csv", [HEADER, *rows]))) == CLEAN


def test_blanks_left_by_merged_cells_are_filled_only_on_request(tmp_path):
    rows = [[row[0], "", *row[2:]] if at % 2 else row for at, row in enumerate(ROWS)]
    path = save(tmp_path / "list.csv", [HEADER, *rows])
    with pytest.raises(InputError, match=r"list.csv, row 3; set fill_down"):
        read(path)
    assert values(read(path, fill_down="state")) == CLEAN


def test_a_file_with_no_header_is_read_by_column_numbers(tmp_path):
    numbers = {name: number for number, name in enumerate(HEADER, 1)}
    assert values(read(save(tmp_path / "list.csv", ROWS), header_row=0, columns=numbers)) == CLEAN


def test_the_header_row_can_be_set(tmp_path):
    path = save(tmp_path / "list.csv", [HEADER[::-1], ROWS[0][::-1], HEADER, *ROWS])
    assert values(read(path, header_row=3)) == CLEAN
