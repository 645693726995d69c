"""A small simulated register, and ways to save and read it."""

import csv
import io

import pandas as pd

from unlisted.ingest import read_lists
from unlisted_config import load_settings

HEADER = ["id", "state", "year", "first_name", "surname", "age", "religion", "address", "substance"]
ROWS = [
    ["A1", "Gombe", "2007", "Musa", "Ibrahim", "25", "Islam", "12 Biu Road, Pantami", "Cannabis"],
    ["A2", "Gombe", "2008", "Na'omi", "Bulus", "31", "Christian", "Tudun Wada", "Tramadol"],
    ["A3", "Borno", "2007", "Zoë", "Null", "19", "Christian", "3 Baga Road, Bolori", "Codeine"],
    ["A4", "Borno", "2008", "Nana", "Goni", "44", "Islam", "Gwange", "Cannabis"],
]
FIELDS = HEADER[1:]
CLEAN = [row[1:] for row in ROWS]


def as_csv(rows, separator=",", line_end="\n", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end, **options).writerows(rows)
    return text.getvalue()


def save(path, rows, encoding="utf-8", **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix in _WORKBOOKS:
        return save_workbook(path, {"Sheet1": rows})
    path.write_bytes(as_csv(rows, **options).encode(encoding))
    return path


def save_workbook(path, sheets, merged=(), hidden=()):
    """Each of `merged` is the top row, bottom row and column of a range, counted from 0."""
    _WORKBOOKS[path.suffix](path, sheets, merged, hidden)
    return path


def _save_xlsx(path, sheets, merged, hidden):
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for top, bottom, column in merged:
                sheet.merge_range(top, column, bottom, column, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()


def _save_xls(path, sheets, merged, hidden):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for top, bottom, column in merged:
            sheet.merge(top, bottom, column, column)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell != "":
                    sheet.write(number, column, cell)
    book.save(path)


def _save_ods(path, sheets, merged, hidden):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for number, row in enumerate(rows):
            line = table.TableRow()
            for column, value in enumerate(row or [""]):
                cell = table.TableCell(numberrowsspanned=spans.get((number, column), 1))
                if value != "":
                    cell.setAttribute("valuetype", "string")
                    cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(path)


_WORKBOOKS = {".xlsx": _save_xlsx, ".xls": _save_xls, ".ods": _save_ods}


def frame(rows=ROWS, header=HEADER):
    return pd.DataFrame(rows, columns=header)


def read(source, config=None, **options):
    """Reads `source` as list 1, with `options` for its settings, beside the clean register."""
    settings = load_settings({"lists": [options], **(config or {})})
    return read_lists([source, frame()], settings)[0]


def values(register, fields=FIELDS):
    cells = register.records[list(fields)].astype(object)
    return cells.where(cells.notna(), None).to_numpy().tolist()


def column(register, field):
    return [value for (value,) in values(register, [field])]


def changed(**columns):
    """The clean register with columns replaced, added or (given None) removed."""
    kept = frame().drop(columns=[name for name, cells in columns.items() if cells is None])
    return kept.assign(**{name: cells for name, cells in columns.items() if cells is not None})


def without(field, rows=(HEADER, *ROWS)):
    at = HEADER.index(field)
    return [row[:at] + row[at + 1 :] for row in rows]
