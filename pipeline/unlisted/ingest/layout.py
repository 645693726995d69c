"""Finding the header, and telling records from the titles, totals and notes around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from unlisted.ingest.columns import TEXT
from unlisted.ingest.grid import Grid
from unlisted.ingest.headers import header_pattern, is_elsewhere, role_of, squash
from unlisted.ingest.mapping import Wanted
from unlisted.ingest.values.states import state_named

Row = tuple[str, ...]

_SEARCHED_ROWS = 100
_NOTE_CELLS = 4
_TOTAL = r"^\W*((grand|sub|page|overall|state|annual|monthly|yearly)\W*)?totals?\b"
_RULE = r"^[-=_*]{3,}$"
_NOTE = re.compile(
    r"\W*(page \d|\d+ (rows?|records?)\b|end of|(notes?|nb|source|key|count|date|sign\w*)\s*[:.]"
    r"|(prepared|compiled|checked|approved|signed|printed|generated|exported|certified)\b"
    r"|(no\.?|number) of\b|signature|confidential|continued|sum\b)|.*\btotals?\b",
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
    if wanted.source.header_row is not None and not grid.has_schema:
        return _numbered_header(grid, wanted)
    rows = grid.rows(top)
    scores = [_score(row, wanted) * any(map(wanted.is_personal, row)) for row in rows]
    if grid.has_schema and scores[0]:
        return 0, 0, rows[0]
    if max(scores) < min(2, len(wanted.tags), int(grid.filled.max())):
        return None
    # The first good one: a better one further down heads another table.
    at = next(at for at, score in enumerate(scores) if score > 0.6 * max(scores))
    for upper in (at, at - 1):
        if 0 <= upper < len(rows) - 1 and top[upper + 1] == top[upper] + 1:
            stacked = _stack(rows[upper], rows[upper + 1])
            if _is_one_header(rows[upper], rows[upper + 1], stacked, wanted):
                return int(top[upper]), int(top[upper + 1]), stacked
    return int(top[at]), int(top[at]), rows[at]


def _numbered_header(grid: Grid, wanted: Wanted) -> tuple[int, int, Row] | None:
    """`header_row = 0` says that there is none, and the columns go by their numbers."""
    place = (wanted.source.header_row or 0) - 1
    if place >= grid.height:
        return None
    return (
        place,
        place,
        grid.rows(np.array([place]))[0] if place >= 0 else ("",) * len(grid.columns),
    )


def _stack(upper: Row, lower: Row) -> Row:
    """One header from two rows, as where "Name" spans "Surname" and "Other names"."""
    headers, group = [], ""
    for over, under in zip(upper, lower, strict=True):
        group = over or (group if under else "")
        both = f"{group} {under}"
        qualifies = is_elsewhere(group) or (role_of(both) and role_of(both) != role_of(under))
        headers.append(both if under and under != group and qualifies else under or over)
    return tuple(headers)


def _is_one_header(upper: Row, lower: Row, stacked: Row, wanted: Wanted) -> bool:
    above, below, together = (_score(row, wanted) for row in (upper, lower, stacked))
    if stacked == lower or len(set(upper) - {""}) < 2:
        return False
    # "Next of kin" over "Name" and "Address" rightly takes some fields away.
    return together > max(above, below) or (below >= 2 and together >= max(above, below / 2))


def _later_headers(
    grid: Grid, body: np.ndarray, headers: Row, above: list[Row], wanted: Wanted
) -> tuple[dict[int, Row], list[int]]:
    """The headers that start a new block, and the places of all repeated headers."""
    known = {cell for row in above[-2:] for cell in row if cell}
    hits = np.zeros(grid.height, np.int32)
    for column in grid.columns:
        worded = pc.match_substring_regex(column.values, header_pattern(), ignore_case=True)
        texts = known | set(filter(wanted.recognises, column.values.filter(worded).to_pylist()))
        hits += column.where(pc.is_in(column.values, pa.array(texts, TEXT)))
    places = body[hits[body] >= min(2, len(grid.columns))]
    original = {tuple(map(squash, row)) for row in above[-2:]}
    starts, repeats, current = {}, [], headers
    for place, row in zip(places.tolist(), grid.rows(places), strict=True):
        if tuple(map(squash, row)) in original:
            row = headers
        elif _score(row, wanted) < 3 and 3 * _score(row, wanted) < 2 * grid.filled[place]:
            continue
        repeats.append(place)
        if row != current:
            starts[place] = current = row
    return starts, repeats


def _find_furniture(grid: Grid, body: np.ndarray, headers: Row, above: set[Row]) -> dict[int, str]:
    """Totals, page numbers, signatures, repeated titles and rows that hold only their number."""
    width = sum(map(bool, headers)) or len(headers)
    sparse = grid.filled <= min(max(1, width // 2), _NOTE_CELLS)
    odd = sparse.copy()
    for column in grid.columns:
        odd |= column.matches(f"{_TOTAL}|{_RULE}")
    places, full = body[odd[body]], body[~odd[body]]
    end = _end_of_table(grid, int(full[-1])) if len(full) else grid.height
    furniture = {}
    for place, row in zip(places.tolist(), grid.rows(places), strict=True):
        cells = [cell for cell in row if cell]
        if (
            row in above
            or place >= end
            or _is_total(cells)
            or (sparse[place] and _NOTE.match(cells[0]))
            or not any(map(str.isalnum, "".join(cells)))
            or (len(cells) == 1 and width > 2 and _is_heading(row, headers))
        ):
            furniture[place] = _text(row)
    return furniture


def _end_of_table(grid: Grid, last_full: int) -> int:
    """A blank row after the last full one ends the table, if only a few notes come after it."""
    tail = grid.filled[last_full:]
    notes = tail[np.argmin(tail) :]
    if notes[0] == 0 and notes.max() <= 2 and np.count_nonzero(notes) <= _SEARCHED_ROWS / 2:
        return grid.height - len(notes)
    return grid.height


def _is_total(cells: list[str]) -> bool:
    """A label, perhaps with the state that it is for, and figures."""
    words = [cell for cell in cells if re.search(r"[^\W\d]", cell) and not state_named(cell)]
    if len(words) > 1:
        return len(words) == 2 and bool(re.match(rf"{_TOTAL}\W*$", words[0], re.IGNORECASE))
    return bool(words and re.match(_TOTAL, words[0], re.IGNORECASE))


def _is_heading(row: Row, headers: Row) -> bool:
    """A lone cell that cannot be the start of a record."""
    at, text = next((at, cell) for at, cell in enumerate(row) if cell)
    role = role_of(headers[at])
    if role == "serial_number" or (any(headers) and not headers[at]) or state_named(text):
        return True
    is_title = re.fullmatch(r"(\D+ )?(19|20)\d\d", text) or len(text.split()) > 4
    return bool(is_title) and not any(headers[:at]) and role != "address"
