"""Measuring a zipped workbook's sheets before the workbook reader sets memory aside for them.

A file of a few kilobytes can hold one cell a million rows down, or one long text in every cell.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat
from zipfile import ZipFile

import numpy as np

from unlisted.ingest.limits import MAX_SHEET_CELLS, Limits

Span = tuple[tuple[int, int], tuple[int, int]]
"""The first and last cell of a merged range, each as row and column from 0."""

_PIECE_BYTES = 1 << 20
_PREFIX = rb"(?:\w+:)?"
_PLACED_CELL = re.compile(rb"<%sc\s[^>]*?\br=[\"']([A-Za-z]+)(\d+)[^>]*(?<!/)>(?!</)" % _PREFIX)
_UNPLACED_CELL = re.compile(rb"<%sc(?:>|\s(?![^>]*\br=))" % _PREFIX)
_ROW_END = re.compile(rb"</%srow>" % _PREFIX)
_SHARED_CELL = re.compile(rb"\bt=[\"']s[\"'][^>]*>\s*<%sv>(\d{1,9})<" % _PREFIX)
_SHARED_END = re.compile(rb"</%ssi>|<%ssi ?/>" % (_PREFIX, _PREFIX))
_CELL_END = re.compile(rb"</%s(?:c|si)>" % _PREFIX)


def check_xlsx(archive: ZipFile, limits: Limits) -> None:
    parts = [name for name in archive.namelist() if name.lower().endswith(".xml")]
    shared = [name for name in parts if name.lower().endswith("sharedstrings.xml")]
    lengths = _shared_lengths(archive, shared[0], limits) if shared else np.zeros(1, int)
    text = 0
    for name in parts:
        if name not in shared:
            text += _check_sheet(_pieces(archive, name, limits), lengths, limits)
            limits.check_unpacked(text)


def _pieces(archive: ZipFile, name: str, limits: Limits) -> Iterator[bytes]:
    """The XML in pieces that cut no cell in two."""
    rest = b""
    with archive.open(name) as stream:
        while piece := stream.read(_PIECE_BYTES):
            rest += piece
            ends = [end.end() for end in _CELL_END.finditer(rest, max(len(rest) - 4096, 0))]
            cut = ends[-1] if ends else max(rest.rfind(b"<"), 0)
            yield rest[:cut]
            rest = rest[cut:]
            # An escaped character takes up to ten bytes.
            if len(rest) > _PIECE_BYTES + 10 * limits.settings.max_cell_length:
                raise limits.long_cell("a sheet")
    yield rest


def _shared_lengths(archive: ZipFile, name: str, limits: Limits) -> np.ndarray:
    ends, start = [np.zeros(1, int)], 0
    for piece in _pieces(archive, name, limits):
        ends.append(np.fromiter((start + end.end() for end in _SHARED_END.finditer(piece)), int))
        start += len(piece)
    return np.append(np.diff(np.concatenate(ends)), 0)


def _check_sheet(pieces: Iterator[bytes], lengths: np.ndarray, limits: Limits) -> int:
    """Returns the bytes that the sheet's shared texts will take."""
    rows = columns = text = unplaced_rows = run = 0
    for piece in pieces:
        if places := _PLACED_CELL.findall(piece):
            rows = max(rows, *map(int, {row for _, row in places}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in places}))
        # Some programs give no cell's place, and so it is counted.
        if _UNPLACED_CELL.search(piece):
            counts = [len(_UNPLACED_CELL.findall(row)) for row in _ROW_END.split(piece)]
            counts[0] += run
            unplaced_rows, run = unplaced_rows + len(counts) - 1, counts[-1]
            rows, columns = max(rows, unplaced_rows), max(columns, *counts)
        limits.check_shape(rows, columns, MAX_SHEET_CELLS)
        used = np.array(list(map(int, _SHARED_CELL.findall(piece))), int)
        text += int(lengths.take(used, mode="clip").sum())
    return text


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def check_ods(archive: ZipFile, limits: Limits) -> dict[str, list[Span]]:
    """Also returns each sheet's merged ranges, which the workbook reader does not give for ODS."""
    walk = _OdsWalk(limits)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = walk.start, walk.characters
    for piece in _pieces(archive, "content.xml", limits):
        parser.Parse(piece)
    return walk.merged


class _OdsWalk:
    """Rows, cells and spaces each say how many times they are repeated."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.merged: dict[str, list[Span]] = {}
        self._spans: list[Span] = []
        self._row = self._next_row = self._column = self._width = self._copies = self._text = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._spans = self.merged.setdefault(attributes.get("table:name", ""), [])
            self._next_row = self._width = 0
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell(attributes)
        elif tag == "text:s":
            self._count(int(attributes.get("text:c", 1)))

    def characters(self, text: str) -> None:
        self._count(len(text))

    def _cell(self, attributes: dict[str, str]) -> None:
        first, repeats = self._column, int(attributes.get("table:number-columns-repeated", 1))
        self._column += repeats
        self._copies = 1
        if any("value" in name or "formula" in name for name in attributes):
            self._width = max(self._width, self._column)
            self._limits.check_shape(self._next_row, self._width, MAX_SHEET_CELLS)
            self._copies = repeats * (self._next_row - self._row)
            self._count(len(attributes.get("office:string-value", "")))
        if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self._spans.append(((self._row, first), (self._row + rows - 1, first)))

    def _count(self, characters: int) -> None:
        self._text += characters * self._copies
        self._limits.check_unpacked(self._text)
