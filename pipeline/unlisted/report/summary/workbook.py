"""The summary as a workbook: one plain table on each sheet, then notes on them."""

from collections.abc import Collection, Sequence
from pathlib import Path

import xlsxwriter

from unlisted.report.summary import wording
from unlisted.report.summary.release import Line, Release
from unlisted.report.summary.tables import COLUMNS, Cell, cells, odds_ratios

_RATES = ("population", "rate", "rate_lower", "rate_upper")
_OF_TOTALS = ("year", "estimate", "lower", "upper", "seen", *_RATES, "states_lacking", "notes")
_ASSUMPTIONS = {"lists": "Lists dependent", "tags": "Details lost together"}
_WIDE = (COLUMNS["notes"], COLUMNS["states_lacking"])
_A4 = 9


def write_workbook(release: Release, path: Path) -> None:
    unused = [] if release.has_rates else list(_RATES)
    if not release.is_corrected:
        unused.append("uncorrected")
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        started = release.provenance.started.replace(tzinfo=None)
        book.set_properties({"title": release.title, "created": started})
        of_states = [name for name in COLUMNS if name not in (*unused, "states_lacking")]
        _add_table(book, "Estimates", *_chosen(release, release.lines, of_states))
        if release.totals:
            of_totals = [name for name in _OF_TOTALS if name not in unused]
            _add_table(book, "Totals", *_chosen(release, release.totals, of_totals))
        _add_table(book, "Sensitivity", *_sensitivity(release))
        _add_about(book, release)


def _chosen(
    release: Release, lines: Sequence[Line], names: Collection[str]
) -> tuple[list[str], list[list[Cell]]]:
    first, second = release.list_names
    headings = COLUMNS | {"n1": f"On list 1: {first}", "n2": f"On list 2: {second}"}
    rows = [[row[name] for name in names] for row in map(cells, lines)]
    return [headings[name] for name in names], rows


def _sensitivity(release: Release) -> tuple[list[str], list[list[Cell]]]:
    tried = [(name, odds) for name in _ASSUMPTIONS for odds in odds_ratios(release, name)]
    headings = [f"{_ASSUMPTIONS[name]}, odds ratio {odds:g}" for name, odds in tried]
    rows: list[list[Cell]] = [
        [line.state, line.year, *map(line.sensitivity.get, tried)]
        for line in release.lines
        if line.sensitivity
    ]
    return ["State", "Year", *headings], rows


def _add_table(
    book: xlsxwriter.Workbook, name: str, headings: list[str], rows: list[list[Cell]]
) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format(
        {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#E8EFF5"}
    )
    whole, fraction = (book.add_format({"num_format": code}) for code in ("#,##0", "#,##0.0#"))
    # Formatted as text, so that a cell stays text even after someone edits it.
    text = book.add_format({"num_format": "@"})
    for column, title in enumerate(headings):
        sheet.write_string(0, column, title, heading)
        sheet.set_column(column, column, 70 if title in _WIDE else 14)
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            if isinstance(cell, int | float):
                sheet.write_number(
                    number, column, cell, whole if isinstance(cell, int) else fraction
                )
            elif cell:
                sheet.write_string(number, column, cell, text)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 2 if headings[0] == "State" else 1)
    sheet.autofilter(0, 0, len(rows), len(headings) - 1)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _add_about(book: xlsxwriter.Workbook, release: Release) -> None:
    provenance = release.provenance
    corrected = "corrected" if release.is_corrected else "not corrected"
    rows = [
        ("Title", release.title),
        ("Publisher", release.publisher),
        ("Counted", release.people),
        ("Lists", wording.listing(release.list_names)),
        ("Method", f"The {release.method} estimator, {corrected} for missed matches."),
        ("Limits", "95% confidence intervals. They assume that the two lists are independent."),
        ("Totals", "Only states with a published estimate are added. Never add up years."),
        ("Sensitivity", "The estimate if an assumption fails. An odds ratio of 1 is the headline."),
        ("Empty cells", "The figure does not exist or is withheld: see its status and notes."),
        ("Small groups", wording.suppression(release.suppress_below)),
        *(("Warning", warning) for warning in release.warnings),
        ("Produced", f"{wording.moment(provenance.started)}, by Unlisted {provenance.version}"),
        ("Run", provenance.run_id),
        ("Fingerprints", wording.listing(release.list_digests)),
    ]
    sheet = book.add_worksheet("About")
    sheet.set_column(0, 0, 16, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 100, book.add_format({"text_wrap": True, "num_format": "@"}))
    for number, (label, text) in enumerate(row for row in rows if row[1]):
        sheet.write_string(number, 0, label)
        sheet.write_string(number, 1, text)
