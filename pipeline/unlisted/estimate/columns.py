"""Numbers from a user's table, whose cells may be text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import Any

import pandas as pd

from unlisted_config.errors import InputError

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,\s]\d{3})+(?:\.\d+)?")
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_BLANK = ("", "na", "n/a", "nan")


def number(name: str, cell: Any) -> float | None:
    """None for a blank. `1,234` is a thousand and more; any other comma is a decimal point."""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return None if pd.isna(cell) else float(cell)
    text = "" if pd.isna(cell) else str(cell).strip()
    if text.lower() in _BLANK:
        return None
    if _GROUPED.fullmatch(text):
        return float(re.sub(r"[,\s]", "", text))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    raise InputError(f"{name} must be a number")


def plain_name(header: object) -> str:
    return re.sub(r"[\s_-]+", "_", str(header).strip().lower())


def find_columns(headers: Iterable[Any], names: Sequence[str]) -> dict[str, Any]:
    """The header that stands for each name, if any does, whatever its case and separators."""
    wanted, found = {name.replace("_", ""): name for name in names}, {}
    for header in headers:
        if name := wanted.get(plain_name(header).replace("_", "")):
            if name in found:
                raise InputError(f"two columns are called {name}")
            found[name] = header
    return found


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Puts the place, if there is one, before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def numbered_rows(table: pd.DataFrame) -> Iterator[tuple[str, dict[Any, Any]]]:
    """Each row with the words that name it, from its label in the index; none for an empty one."""
    for label, record in zip(table.index, table.to_dict("records"), strict=True):
        yield "" if label == "" else f"row {label}", record
