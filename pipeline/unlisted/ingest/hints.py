"""The state or year that a name, a title or a heading gives to the rows under it."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from unlisted.ingest.cells import Cells
from unlisted.ingest.columns import TEXT
from unlisted.ingest.layout import Block
from unlisted.ingest.values.states import states_within

# One whole date says when the export was made, not which year it covers. Two are its period.
_STAMP = re.compile(r"\d{4}([-_./])\d\d\1\d\d(?!\d)|(?<!\d)\d\d?([-_./])\d\d?\2\d{4}")
_PRINTED = re.compile(
    r"\b(printed|generated|exported|prepared|compiled|checked|approved|signed|total|page \d+)\b.*",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?<!\d)((?:19|20)\d\d)(?!\d)(?:[-–_/](1[3-9]|[2-9]\d)(?!\d))?")


def mentioned(axis: str, texts: Sequence[str]) -> str | None:
    """The state or year in the first text that has any, if it has only one."""
    for text in texts:
        text = _PRINTED.sub("", text)
        found = states_within(text) if axis == "state" else _years_within(text)
        if found:
            return found.pop() if len(found) == 1 else None
    return None


def _years_within(text: str) -> set[str]:
    stamps = [stamp[0] for stamp in _STAMP.finditer(text)]
    spans = _YEAR.findall(_STAMP.sub(" ", text))
    years = {year for span in spans for year in span if year}
    if not years and len(stamps) == 2:
        return set(re.findall(r"\d{4}", " ".join(stamps)))
    return years


def from_headings(axis: str, block: Block) -> Cells | None:
    """Each row's value, where the rows come in sections such as "GOMBE STATE" or "2012"."""
    last = block.places[-1] if len(block.places) else -1
    sections = {
        place: value
        for place, text in block.headings.items()
        if place < last and (value := mentioned(axis, [text]))
    }
    first = mentioned(axis, block.titles[::-1])
    if set(sections.values()) <= {first}:
        return None
    values = pa.array([first, *sections.values()], TEXT)
    return Cells(np.searchsorted(list(sections), block.places), values)
