"""CSV and its kin, with rows of any length."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from unlisted.ingest.cells import Cells
from unlisted.ingest.formats.decoding import to_utf8
from unlisted.ingest.grid import Grid
from unlisted.ingest.limits import MAX_COLUMNS, Limits
from unlisted_config.errors import InputError
from unlisted_config.lists import ListSettings

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_RARE_SEPARATORS = "~^:"
_DECLARED = re.compile(rb'"?sep=([\t -~])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_MARKUP = re.compile(
    rb'\s*(?:<(?:\?xml|!doctype|html|table|head|meta)|\[?\s*\{\s*")', re.IGNORECASE
)
_SAMPLE_BYTES = 100_000
_BLOCK_BYTES = 1 << 22


def read_delimited(content: bytes, source: ListSettings, limits: Limits) -> Grid:
    content, encoding, guessed = to_utf8(content, source.encoding, limits.file)
    if not re.search(rb"[^\s,;]", content):
        raise InputError(f"{limits.file}: is empty")
    if _MARKUP.match(content):
        raise InputError(
            f"{limits.file}: is a web page, XML or JSON; open it and save it as CSV or .xlsx"
        )
    separator = source.separator
    if declared := _DECLARED.match(content):
        separator, content = separator or declared[1].decode(), content[declared.end() :]
    sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
    separator = separator or _choose_separator(sample)
    width = _choose_width(sample, separator)
    if b"\r\r\n" in content[:_SAMPLE_BYTES]:
        content = content.replace(b"\r\r\n", b"\n")
    limits.check_shape(content.count(b"\n") or content.count(b"\r"), width)
    if f'{separator} "' in sample:
        content = _close_up_quotes(content, separator)
    ends_mid_line = not content.endswith((b"\n", b"\r"))
    columns, widths = _parse(
        content + b"\n" if ends_mid_line else content, separator, width, limits
    )
    if b'"' in content:
        _refuse_open_quote(columns, separator, width, content, limits.file)
    limits.check_cells(columns)
    doubt = f"read as {encoding}, which is a guess; set `encoding` if that is wrong"
    return Grid(
        [column.tidy() for column in columns],
        form=f"text in {encoding}, separated by {_SEPARATORS.get(separator, repr(separator))}",
        doubts=(doubt,) if guessed else (),
        widths=widths,
        ends_mid_line=ends_mid_line,
    )


def _usual_width(sample: str, separator: str, rejoin: bool = False) -> tuple[int, int]:
    """The commonest number of cells in the rows that have several, and how many rows have it."""
    lines = io.StringIO(sample, newline="")
    rows = islice(
        filter(None, csv.reader(lines, delimiter=separator, skipinitialspace=not rejoin)), 300
    )
    widths = Counter(len(_rejoin(row, separator) if rejoin else row) for row in rows)
    del widths[1]
    return max(widths.items(), key=lambda item: item[::-1], default=(1, 0))


def _choose_width(sample: str, separator: str) -> int:
    plain, rejoined = (_usual_width(sample, separator, rejoin) for rejoin in (False, True))
    return rejoined[0] if rejoined[1] > plain[1] else plain[0]


def _rejoin(row: list[str], separator: str) -> list[str]:
    """Takes a separator with a space after it for punctuation, as in an unquoted address."""
    cells = row[:1]
    for cell in row[1:]:
        if cell.startswith(" ") and cell.strip():
            cells[-1] += separator + cell
        else:
            cells.append(cell)
    return cells


def _choose_separator(sample: str) -> str:
    """The one that cuts the most rows into the same number of cells, weighted by that number."""

    def score(separator: str) -> int:
        width, rows = _usual_width(sample, separator)
        return rows * min(width - 1, 3)

    best = max(_SEPARATORS, key=score)
    # These also occur in values, so the first line must hold them too.
    first_line = sample.lstrip().partition("\n")[0]
    rare = [sign for sign in _RARE_SEPARATORS if first_line.count(sign) > 1]
    return max([best, *rare], key=score) if score(best) or rare else ","


def _close_up_quotes(content: bytes, separator: str) -> bytes:
    """In `a, "b, c"` the space would stop the quotation marks from counting."""
    sign = re.escape(separator).encode()
    quoted = re.compile(rb'(?:^|(?<=%s)) *("[^"]*(?:""[^"]*)*")' % sign, re.MULTILINE)
    return quoted.sub(rb"\1", content)


def _parse(
    content: bytes, separator: str, width: int, limits: Limits
) -> tuple[list[Cells], np.ndarray]:
    odd: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    try:
        table = _read_even(content, separator, width, set_aside)
    except pa.ArrowInvalid:
        raise limits.long_cell("a row, perhaps with a quotation mark left open,") from None
    widths = np.full(len(table) + len(odd), width)
    if not odd:
        return [Cells.of_column(column) for column in table.columns], widths

    ragged = [_split(text, separator, at, limits) for at, text in odd.items()]
    for at, row in enumerate(ragged):
        if len(row) > width and len(mended := _rejoin(row, separator)) == width:
            ragged[at] = mended
    places = np.fromiter(odd, int)
    widths[places] = [len(row) for row in ragged]
    limits.check_shape(len(widths), widths.max())
    order = np.empty(len(widths), int)
    order[np.delete(np.arange(len(widths)), places)] = np.arange(len(table))
    order[places] = len(table) + np.arange(len(places))
    columns = []
    for at in range(max(widths.max(), width)):
        even = table.column(at).chunks if at < width else [pa.nulls(len(table), pa.string())]
        rest = pa.array([row[at] if at < len(row) else None for row in ragged], pa.string())
        columns.append(Cells.encode(pa.chunked_array([*even, rest])).take(order))
    return columns, widths


def _read_even(content: bytes, separator: str, width: int, set_aside: object) -> pa.Table:
    names = [str(position) for position in range(width)]
    return pyarrow.csv.read_csv(
        pa.BufferReader(content),
        # Only a single thread knows the number of a row.
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()), check_utf8=False
        ),
    )


def _split(text: str, separator: str, at: int, limits: Limits) -> list[str]:
    if '"' not in text:
        return text.split(separator, MAX_COLUMNS)
    try:
        return next(csv.reader([text], delimiter=separator))
    except csv.Error:
        raise limits.long_cell(f"row {at + 1}, perhaps with a quotation mark left open,") from None


def _refuse_open_quote(
    columns: list[Cells], separator: str, width: int, content: bytes, file: str
) -> None:
    """A stray quotation mark folds the rows after it into one cell, and they would be lost."""
    for column in filter(Cells.has_control_character, columns):
        broken = pc.match_substring_regex(column.values, r"[\r\n]")
        if not broken.true_count:
            continue
        separators = pc.count_substring(column.values, separator)
        # An address over several lines has commas too, but not a row's worth with no space after.
        bare = pc.count_substring_regex(column.values, re.escape(separator) + r"[^ \r\n]")
        folded = pc.and_(pc.greater_equal(separators, width - 1), pc.greater(bare, width // 2))
        rows = column.where(pc.and_(broken, folded))
        if column.take(slice(-1, None)).matches(r"[\r\n]$")[0] and content.count(b'"') % 2:
            rows[-1] = True
        if rows.any():
            raise InputError(
                f"{file}: row {rows.argmax() + 1} opens a quotation mark that it does not close; "
                "remove the mark, or copy the file again if it is cut short"
            )
