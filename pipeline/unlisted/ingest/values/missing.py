"""The many ways of writing nothing."""

from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from unlisted.ingest.cells import TEXT, Cells
from unlisted.ingest.headers import squash
from unlisted_config.vocabulary import word_list

# Spaces and punctuation. A Unicode class here would make the pattern very slow to compile.
_GAP = r"[ -/:-@\[-`{-~‐-―’…]*"
_MACHINE_BLANKS = (
    r"\\N|#(?:VALUE!|REF!|NAME\?|DIV/0!|NUM!|NULL!)|(?-i:NaN|nan|NaT)|0+[-/]0+[-/]0+[ 0:]*"
)
_DITTO = r"""^(?:["”〃]|''|,,|-+ ?do ?-+|ditto|(?:same )?as above)$"""


def drop_missing(cells: Cells, *, is_name: bool = False, nulls: tuple[str, ...] = ()) -> Cells:
    """`nulls` are spellings of "null" that this export uses for a blank, even among names."""
    missing = pc.match_substring_regex(cells.values, _pattern(is_name), ignore_case=True)
    if is_name:
        missing = pc.and_(missing, pc.not_equal(cells.values, "Na"))
        missing = pc.or_(missing, pc.is_in(cells.values, pa.array(nulls, TEXT)))
    return cells.without(missing)


def null_markers(columns: list[Cells]) -> tuple[str, ...]:
    """How columns that hold no names spell a database's null."""
    return tuple(
        marker
        for marker in ("NULL", "null")
        if any(pc.equal(column.values, marker).true_count for column in columns)
    )


def resolve_dittos(cells: Cells) -> Cells:
    dittos = cells.matches(_DITTO)
    return cells.fill_down(dittos) if dittos.any() else cells


@cache
def _pattern(is_name: bool) -> str:
    words = word_list("missing")
    terms = words["any"] + (() if is_name else words["except_names"])
    spelled = "|".join(_GAP.join(squash(term)) for term in terms)
    return f"^(?:{_GAP}(?:{spelled})?{_GAP}|{_MACHINE_BLANKS})$"
