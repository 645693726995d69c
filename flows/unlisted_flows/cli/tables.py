"""Prints a DataFrame to stdout as an aligned table, CSV or JSON."""

from __future__ import annotations

import argparse
import json
import math
import shutil
import sys
import textwrap
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

FORMATS = ("table", "csv", "json")


def add_format_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=FORMATS,
        default="table",
        help="table (the default) is rounded for reading; csv and json are not",
    )


def print_table(frame: pd.DataFrame, form: str = "table") -> None:
    """A missing or infinite value is empty, or null in JSON. The index is not printed."""
    frame = frame.replace([math.inf, -math.inf], math.nan) if _has_infinity(frame) else frame
    if form == "csv":
        from unlisted.report.spreadsheets import csv_text

        _write_utf8(csv_text(frame))
    elif form == "json":
        _write_utf8(_as_json(frame))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(_as_text(frame).encode(encoding, "replace").decode(encoding))


def _has_infinity(frame: pd.DataFrame) -> bool:
    return bool(frame.isin([math.inf, -math.inf]).any(axis=None))


def _write_utf8(text: str) -> None:
    # Redirected output is read by programs, whatever the console's code page is.
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(text)


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    """Python values, with None for what is missing."""
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[cell.item() if hasattr(cell, "item") else cell for cell in row] for row in cells]


def _as_json(frame: pd.DataFrame) -> str:
    names = [str(name) for name in frame.columns]
    records = [dict(zip(names, row, strict=True)) for row in _rows(frame)]
    return json.dumps(records, indent=2, ensure_ascii=False, allow_nan=False, default=str) + "\n"


def _as_text(frame: pd.DataFrame) -> str:
    """Notes are long and often shared, so they become numbered footnotes."""
    rows = _rows(frame)
    footnotes: dict[str, int] = {}
    columns = []
    for position, name in enumerate(frame.columns):
        values = [row[position] for row in rows]
        if name == "notes":
            values = [_cite(notes, footnotes) for notes in values]
            if not footnotes:
                continue
        columns.append(_aligned(_printable(name), values))
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if footnotes:
        lines.append("")
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    for note, number in footnotes.items():
        lines += textwrap.wrap(f"[{number}] {_printable(note)}", width, subsequent_indent="    ")
    return "\n".join(lines)


def _cite(notes: Any, footnotes: dict[str, int]) -> str:
    sentences = [sentence for sentence in str(notes or "").split("; ") if sentence]
    return "".join(f"[{footnotes.setdefault(note, len(footnotes) + 1)}]" for note in sentences)


def _aligned(name: str, values: list[Any]) -> list[str]:
    """One column, heading first: numbers to the right with like decimals, text to the left."""
    present = [value for value in values if value is not None and value != ""]
    numeric = bool(present) and all(type(value) in (int, float) for value in present)
    decimals = _decimals(present) if numeric else None
    cells = [name, *(_cell(value, decimals) for value in values)]
    width = max(map(len, cells))
    return [cell.rjust(width) if numeric else cell.ljust(width) for cell in cells]


def _decimals(numbers: list[float]) -> int:
    """Enough for a typical value of the column to show three or four digits."""
    if all(number == round(number) for number in numbers):
        return 0
    sizes = sorted(abs(number) for number in numbers if number)
    typical = sizes[len(sizes) // 2]
    return 1 if typical >= 10 else 2 if typical >= 1 else 3 if typical >= 0.1 else 4


def _cell(value: Any, decimals: int | None) -> str:
    if value is None or value == "":
        return ""
    if not isinstance(value, float):
        return _printable(value)
    if decimals is None:
        return f"{value:.6g}"
    if decimals == 4 and 0 < abs(value) < 1e-4:
        return f"{value:.1e}"
    return f"{value:z.{decimals}f}"


def _printable(value: Any) -> str:
    """A control character in a user's text could break the table or drive the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in str(value))
