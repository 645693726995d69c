"""Measuring an .xls workbook's sheets, all of which the workbook reader loads on opening it.

The file is a small file system ([MS-CFB]), and its workbook a run of records ([MS-XLS]).
"""

import struct
from collections.abc import Iterator

import numpy as np

from unlisted.ingest.limits import MAX_XLS_CELLS, Limits

_LAST_SECTOR = 0xFFFFFFFA
_ENTRY_BYTES = 128
_NAMES = tuple(f"{name}\0".encode("utf-16-le") for name in ("workbook", "book"))
_END_OF_SHEET = 0x000A
_ENCRYPTED_FROM_HERE = 0x002F
_RUN_OF_NUMBERS = 0x00BD
# Formulas, numbers, texts and truth values. Each begins with its row and column.
_CELLS = frozenset({0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E, _RUN_OF_NUMBERS})


def check_xls(content: bytes, limits: Limits) -> None:
    try:
        shapes = list(_sheet_shapes(_workbook_stream(content)))
    except (ValueError, IndexError, struct.error):
        return  # The workbook reader will say what is wrong with it.
    cells = 0
    for rows, columns in shapes:
        limits.check_shape(rows, columns, MAX_XLS_CELLS, earlier=cells)
        cells += rows * columns


def _sheet_shapes(stream: bytes) -> Iterator[tuple[int, int]]:
    two_numbers = struct.Struct("<HH").unpack_from
    at = rows = columns = 0
    while at + 4 <= len(stream):
        kind, size = two_numbers(stream, at)
        if kind in _CELLS:
            row, column = two_numbers(stream, at + 4)
            if kind == _RUN_OF_NUMBERS:
                column += (size - 12) // 6
            rows, columns = max(rows, row + 1), max(columns, column + 1)
        elif kind == _END_OF_SHEET:
            yield rows, columns
            rows = columns = 0
        elif kind == _ENCRYPTED_FROM_HERE:
            return
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    size, small_size = (1 << min(shift, 12) for shift in struct.unpack_from("<HH", content, 30))
    directory_start, _, small_below, small_table_start = struct.unpack_from("<4I", content, 48)
    sectors = memoryview(content)[size:]
    table = _sector_table(content, size)
    directory = _chain(sectors, size, table, directory_start)
    entries = [directory[at : at + _ENTRY_BYTES] for at in range(0, len(directory), _ENTRY_BYTES)]
    books = [entry for name in _NAMES for entry in entries if entry.lower().startswith(name)]
    start, length = struct.unpack_from("<II", books[0], 116)
    if length >= small_below:
        return _chain(sectors, size, table, start)[:length]
    # Short streams share the sectors of the first entry.
    shared = _chain(sectors, size, table, struct.unpack_from("<I", entries[0], 116)[0])
    small_table = _numbers(_chain(sectors, size, table, small_table_start))
    return _chain(memoryview(shared), small_size, small_table, start)[:length]


def _sector_table(content: bytes, size: int) -> list[int]:
    """For each sector, the next one in its stream."""

    def sector(number: int) -> bytes:
        return content[(number + 1) * size : (number + 2) * size]

    places, (more,) = _numbers(content[76:512]), struct.unpack_from("<I", content, 68)
    most = len(content) // size
    while more <= _LAST_SECTOR and len(places) < most:
        *listed, more = _numbers(sector(more))
        places += listed
    return _numbers(b"".join(map(sector, places[: most // (size // 4) + 1])))


def _chain(sectors: memoryview, size: int, table: list[int], start: int) -> bytes:
    parts = []
    while start <= _LAST_SECTOR:
        parts.append(sectors[start * size : (start + 1) * size])
        if len(parts) > len(table):
            raise ValueError("the sectors form a loop")
        start = table[start]
    return b"".join(parts)


def _numbers(content: bytes) -> list[int]:
    return np.frombuffer(content, "<u4").tolist()
