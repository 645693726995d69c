"""One list, as read from its exports."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, repr=False)
class Register:
    name: str

    records: pd.DataFrame
    """One row for each usable export row, on a RangeIndex.

    `id` (text; the export's own where present and unique in the list, else `file:row`), `file`
    (categorical), `row` (integer, as a spreadsheet numbers it), `state` and `year` (categorical
    text, `all` where the list has no such column), `referred` (boolean, only where the list has
    it), then one categorical text column, NaN where missing, for each tag field found, `sex`
    (`M` or `F`) and the `estimate.by` field. Values stay as typed, but trimmed; an age is whole
    years ("25") and a date is ISO ("1985-03-07", or "1985" for a year alone). The ids and
    all categories are of `columns.TEXT_DTYPE`.
    """

    rejected: pd.DataFrame
    """`list, file, row, reason`. A reason never quotes a cell."""

    files: pd.DataFrame
    """One row for each file or sheet: `list, file, sha256, columns, rows_read, rows_rejected`.

    `columns` names the fields found, sorted and joined by commas. Rows that overlapping exports
    repeat stay in `records`, and are merged with the repeat visits.
    """

    warnings: tuple[str, ...] = ()
