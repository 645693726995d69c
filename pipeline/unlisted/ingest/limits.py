"""Refusing, before it fills the memory, what is far larger than any register."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow.compute as pc

from unlisted.ingest.cells import Cells
from unlisted.ingest.grid import column_letter
from unlisted_config.errors import InputError
from unlisted_config.lists import ReadingSettings

MAX_COLUMNS = 2_000
MAX_TABLE_CELLS = 100_000_000
# The workbook reader sets 32 bytes aside for every cell, even an empty one.
MAX_SHEET_CELLS = 30_000_000
# It holds all the sheets of an .xls file at once, and one of them twice.
MAX_XLS_CELLS = 10_000_000


@dataclass(frozen=True)
class Limits:
    """The checks for one file."""

    file: str
    settings: ReadingSettings

    def check_file(self, size: int) -> None:
        if size > self.settings.max_file_mb * 1e6:
            raise self._past(f"is larger than {self.settings.max_file_mb:g} MB", "max_file_mb")

    def check_unpacked(self, size: int) -> None:
        if size > (most := self.settings.max_unpacked_mb) * 1e6:
            raise self._past(f"unpacks to more than {most:g} MB", "max_unpacked_mb")

    def check_shape(
        self, rows: int, columns: int, most_cells: int = MAX_TABLE_CELLS, earlier: int = 0
    ) -> None:
        """`rows` includes the header. The cells of `earlier` sheets count towards `most_cells`."""
        if rows - 1 > self.settings.max_rows:
            raise self._past(f"has more than {self.settings.max_rows:,} rows", "max_rows")
        if columns > MAX_COLUMNS or earlier + rows * columns > most_cells:
            raise InputError(
                f"{self.file}: spans {rows:,} rows and {columns:,} columns, past the limit of "
                f"{MAX_COLUMNS:,} columns or {most_cells:,} cells; delete stray cells and unused "
                "columns, or split the file"
            )

    def check_cells(self, columns: Sequence[Cells]) -> None:
        most = self.settings.max_cell_length
        for position, column in enumerate(columns):
            if (pc.max(pc.binary_length(column.values)).as_py() or 0) > most:
                long = column.where(pc.greater(pc.utf8_length(column.values), most))
                if long.any():
                    raise self.long_cell(
                        f"row {long.argmax() + 1}, column {column_letter(position)}"
                    )

    def long_cell(self, place: str) -> InputError:
        most = self.settings.max_cell_length
        return self._past(f"{place} has a cell longer than {most:,} characters", "max_cell_length")

    def _past(self, fault: str, setting: str) -> InputError:
        return InputError(f"{self.file}: {fault}, the limit set by reading.{setting}")
