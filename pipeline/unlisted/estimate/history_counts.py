"""A `history, frequency` table as counts, with a row for each value of its other columns."""

import re
from collections import Counter, defaultdict
from typing import Any

import pandas as pd

from unlisted.estimate.columns import find_columns, naming, number, numbered_rows
from unlisted.estimate.counts import check_count
from unlisted_config.errors import InputError


def count_histories(table: pd.DataFrame) -> pd.DataFrame:
    """`n1, n2, m` for two lists, else `f1, f2, ...`. With no frequency, a row is one person."""
    columns = find_columns(table.columns, ["history", "frequency"])
    others = [header for header in table.columns if header not in columns.values()]
    groups: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    lists = 0
    for place, record in numbered_rows(table):
        with naming(place):
            history = _checked_history(record[columns["history"]], lists)
            people = number("frequency", record.get(columns.get("frequency"), 1))
            check_count("frequency", people, whole=True)
        lists = len(history)
        key = tuple(None if pd.isna(record[header]) else record[header] for header in others)
        groups[key][history] += int(people or 0)
    rows = [dict(zip(others, key, strict=True)) | _counts(groups[key], lists) for key in groups]
    return pd.DataFrame(rows)


def _checked_history(cell: Any, lists: int) -> str:
    history = cell.strip() if isinstance(cell, str) else ""
    if not re.fullmatch("[01]{2,}", history) or lists not in (0, len(history)):
        raise InputError(
            "history must be text with a 0 or 1 for each list, such as 01 (a spreadsheet may have "
            "dropped its leading zeros); `unlisted fit` takes other kinds"
        )
    if "1" not in history:
        raise InputError("history is on no list, and such people cannot have been counted")
    return history


def _counts(people: Counter[str], lists: int) -> dict[str, int]:
    if lists == 2:
        m = people["11"]
        return {"n1": people["10"] + m, "n2": people["01"] + m, "m": m}
    frequencies = {f"f{times}": 0 for times in range(1, lists + 1)}
    for history, count in people.items():
        frequencies[f"f{history.count('1')}"] += count
    return frequencies
