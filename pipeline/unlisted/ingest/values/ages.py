"""Ages in whole years."""

import re
import unicodedata

import numpy as np
import pyarrow as pa

from unlisted.ingest.cells import Cells
from unlisted.ingest.columns import TEXT
from unlisted.ingest.values.dates import date_parts, parse_date, plain_number, serial_of

_OLDEST = 120
# Past this, a date of birth is a placeholder such as 1 January 1900.
_OLDEST_FROM_BIRTH = 100
_WIDEST_BAND = 10
_YEAR_WORD = r"[ -]?(?:ye?a?rs?|yeras?|y[/.]?o|y|ans)\.?"
_YEARS = rf"(?:{_YEAR_WORD}|\.)?(?:[ -]old)?"
_ABOUT = r"(?:(?:about|abt|approx|around|aged?|c|ca)[.:]? ?|[~≈±] ?)?"
_AND_MONTHS = rf"(?:{_YEAR_WORD},? ?\d+ ?m[a-z]*)"
_AGE = re.compile(rf"{_ABOUT}(\d{{1,3}})(?:[.,]\d\d?|\.\d+)?(?:{_AND_MONTHS}|{_YEARS}) ?\??")
_BAND = re.compile(rf"(\d\d?){_YEARS} ?(?:[-–—]|to) ?(\d\d?){_YEARS}")
_SEX = re.compile(r"^(?:m|f|male|female) ?/|(?:/|(?<=\d) ?\(?) ?(?:m|f|male|female)\)?$")
_MONTHS = re.compile(r"(\d{1,3}) ?(?:months?|mths?|mos?)(?: old)?")
# These are understood, and say too little to compare.
VAGUE = (
    r"^(?:(?:young )?adult|ad|a|child|minor|juvenile|teen(?:ager)?|youth|elderly|old|aged|0+|999"
    r"|(?:[<>≤≥]=?|over|above|under|below) ?\d+.*|\d+ ?(?:\+|'?s\b|(?:and|&) (?:above|over)).*)\.?$"
)


def parse_age(text: str) -> str | None:
    """A band of up to ten years gives its middle."""
    text = unicodedata.normalize("NFKC", text.replace("½", "")).lower()
    text = plain_number(text if _AGE.fullmatch(text) else _SEX.sub("", text).strip())
    # An age typed into a cell that is formatted for dates.
    if re.fullmatch(r"1900-0[1-4]-\d\d", text) and parse_date(text) == text:
        text = str(serial_of(text))
    if match := _AGE.fullmatch(text):
        return str(int(match[1])) if 0 < int(match[1]) <= _OLDEST else None
    if match := _MONTHS.fullmatch(text):
        return str(int(match[1]) // 12)
    if (match := _BAND.fullmatch(text)) and 0 <= int(match[2]) - int(match[1]) <= _WIDEST_BAND:
        return str((int(match[1]) + int(match[2])) // 2)
    return None


def ages_on(births: Cells, dates: Cells) -> Cells:
    """Completed years; the difference of the years where either date is a year alone."""
    born, birthday = date_parts(births)
    year, day = date_parts(dates)
    ages = year - born - ((day > 0) & (day < birthday))
    known = (born > 0) & (year > 0) & (ages > 0) & (ages <= _OLDEST_FROM_BIRTH)
    values = pa.array([None, *map(str, range(1, _OLDEST + 1))], TEXT)
    return Cells(np.where(known, ages, 0), values)
