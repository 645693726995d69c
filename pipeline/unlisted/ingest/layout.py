"""Finding the header, and telling records from the titles, totals and notes around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from unlisted.ingest.grid import Grid
from unlisted.ingest.headers import is_elsewhere, role_of, squash
from unlisted.ingest.mapping import Wanted

Row = tuple[str, ...]

_SEARCHED_ROWS = 100
_FEW_VALUES = 2000
_TOTAL = r"^\W*((grand|sub|page|overall|state|annual|monthly|yearly)\W*)?totals?\b"
_NOTE = re.compile(
    r"\W*(page \d|\d+ (rows?|records?)\b|end of|(notes?|nb|source|key|count|date|sign\w*)\s*[:.]"
    r"|(prepared|compiled|checked|approved|signed|printed|generated|exported|certified)\b"
    r"|(no\.?|number) of\b|signature|confidential|continued|sum\b)|.*\btotals?\b|\W*$",
    re.IGNORECASE,
)


@dataclass(frozen=True, repr=False)
class Block:
    """Rows that share a header. Places count from 0."""

    header_place: int
    headers: Row
    places: np.ndarray

    titles: list[str]
    """The text above the header."""

    headings: dict[int, str]
    """The text of each row that is no record, and so may head the rows below it."""


def find_blocks(grid: Grid, wanted: Wanted) -> list[Block]:
    """Usually one; more where exports with different columns were pasted together."""
    top = np.flatnonzero(grid.filled)[:_SEARCHED_ROWS]
    found = _find_header(grid, top, wanted)
    if found is None:
        return []
    first, last, headers = found
    above = grid.rows(top[top <= last])
    titles = [_text(row) for row in grid.rows(top[top < first])]
    body = np.flatnonzero(grid.filled[last + 1 :]) + last + 1
    starts, repeats = _later_headers(grid, body, headers, above, wanted)
    body = np.setdiff1d(body, repeats, assume_unique=True)
    headings = _find_furniture(grid, body, headers, set(above))
    body = np.setdiff1d(body, list(headings), assume_unique=True)
    starts = {last: headers} | starts
    pieces = np.split(body, np.searchsorted(body, list(starts)[1:]))
    return [
        Block(place, row, places, titles, headings)
        for (place, row), places in zip(starts.items(), pieces, strict=True)
    ]


def _text(row: Row) -> str:
    return " ".join(filter(None, row))


def _score(row: Sequence[str], wanted: Wanted) -> int:
    return len({squash(cell) for cell in row if wanted.recognises(cell)})


def _find_header(grid: Grid, top: np.ndarray, wanted: Wanted) -> tuple[int, int, Row] | None:
    """The header's first and last rows, and its text."""
    if not len(top):
        return None
    if (number := wanted.source.header_row) and not grid.has_schema:
        place = number - 1
        return (place, place, grid.rows(np.array([place]))[0]) if place < grid.height else None
    rows = grid.rows(top)
    scores = [_score(row, wanted) for row in rows]
    if grid.has_schema and scores[0]:
        return 0, 0, rows[0]
    if max(scores) < min(2, len(wanted.tags), int(grid.filled.max())):
        return None
    # The first good one: a better one further down heads another table.
    at = next(at for at, score in enumerate(scores) if score > 0.6 * max(scores))
    for upper in (at, at - 1):
        if 0 <= upper < len(rows) - 1 and top[upper + 1] == top[upper] + 1:
            stacked = _stack(rows[upper], rows[upper + 1])
            lower_is_header = scores[upper + 1] >= 2 or rows[upper + 1] == stacked
            groups = len(set(rows[upper]) - {""}) > 1
            qualified = any(map(is_elsewhere, rows[upper])) and upper < at
            if lower_is_header and groups and (qualified or _score(stacked, wanted) >= scores[at]):
                return int(top[upper]), int(top[upper + 1]), stacked
    return int(top[at]), int(top[at]), rows[at]


def _stack(upper: Row, lower: Row) -> Row:
    """One header from two rows, as where "Name" spans "Surname" and "Other names"."""
    headers, group = [], ""
    for over, under in zip(upper, lower, strict=True):
        group = over or (group if under else "")
        both = f"{group} {under}".strip() if under != group else under
        keeps_group = not under or is_elsewhere(group) or not role_of(under)
        headers.append(
            both if keeps_group and (role_of(both) or is_elsewhere(group)) else under or over
        )
    return tuple(headers)


def _later_headers(
    grid: Grid, body: np.ndarray, headers: Row, above: list[Row], wanted: Wanted
) -> tuple[dict[int, Row], list[int]]:
    """The headers that start a new block, and the places of all repeated headers."""
    known = pa.array(list({cell for row in above[-2:] for cell in row if cell}), pa.large_string())
    hits = np.zeros(grid.height, np.int32)
    for column in grid.columns:
        flags = pa.compute.is_in(column.values, known)
        if len(column.values) <= _FEW_VALUES:
            texts = column.values.to_pylist()
            worded = [
                bool(text) and text[0].isalpha() and wanted.recognises(text) for text in texts
            ]
            flags = pa.compute.or_(flags, pa.array(worded, pa.bool_()))
        hits += column.where(flags)
    needed = max(min(2, len(grid.columns)), _score(headers, wanted) // 2)
    places = body[hits[body] >= min(2, needed)]
    original = {tuple(map(squash, row)) for row in above[-2:]}
    starts, repeats, current = {}, [], headers
    for place, row in zip(places.tolist(), grid.rows(places), strict=True):
        if tuple(map(squash, row)) in original:
            row = headers
        elif _score(row, wanted) < max(needed, grid.filled[place] / 2):
            continue
        repeats.append(place)
        if row != current:
            starts[place] = current = row
    return starts, repeats


def _find_furniture(grid: Grid, body: np.ndarray, headers: Row, above: set[Row]) -> dict[int, str]:
    """Totals, page numbers, signatures, repeated titles and rows that hold only their number."""
    if grid.has_schema and len(grid.columns) < 3:
        return {}
    width = sum(map(bool, headers))
    totals = np.zeros(grid.height, bool)
    for column in grid.columns[:4]:
        totals |= column.matches(_TOTAL)
    sparse = grid.filled[body] <= max(1, width // 2)
    places = body[sparse | totals[body]]
    full = body[~sparse & ~totals[body]]
    end = _end_of_table(grid, int(full[-1])) if len(full) else grid.height
    furniture = {}
    for place, row in zip(places.tolist(), grid.rows(places), strict=True):
        cells = [cell for cell in row if cell]
        lone = len(cells) == 1 and width > 2
        if (
            row in above
            or place >= end
            or _is_total(cells)
            or (len(cells) < width and grid.filled[place] <= 4 and _is_note(cells))
            or (lone and _is_heading(row, headers))
        ):
            furniture[place] = _text(row)
    return furniture


def _end_of_table(grid: Grid, last_full: int) -> int:
    """A blank row after the last full one ends the table, if little comes after it."""
    tail = grid.filled[last_full:]
    blanks = np.flatnonzero(tail == 0)
    if len(blanks) and tail[blanks[0] :].max() <= 2 and np.count_nonzero(tail[blanks[0] :]) <= 60:
        return last_full + int(blanks[0])
    return grid.height


def _is_total(cells: list[str]) -> bool:
    words = [cell for cell in cells if re.search(r"[^\W\d]", cell)]
    return 0 < len(words) <= 2 and any(re.match(_TOTAL, cell, re.IGNORECASE) for cell in words)


def _is_note(cells: list[str]) -> bool:
    return bool(_NOTE.match(cells[0])) and (
        any(map(str.isalnum, cells[0])) or not any(map(str.isalnum, "".join(cells)))
    )


def _is_heading(row: Row, headers: Row) -> bool:
    """A lone cell that cannot be the start of a record."""
    from unlisted.ingest.values.states import state_named

    at, text = next((at, cell) for at, cell in enumerate(row) if cell)
    role = role_of(headers[at])
    if role == "serial_number" or not headers[at] or state_named(text):
        return True
    return (
        at == 0
        and bool(re.fullmatch(r"(\D+ )?(19|20)\d\d", text) or len(text.split()) > 4)
        and role != "address"
    )
