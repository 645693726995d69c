"""The analyst's tables: complete, unrounded and in a fixed order."""

from pathlib import Path

from unlisted.report.spreadsheets import write_csv
from unlisted.results import Results

_SORTED_BY = {
    "counts": ("state", "year"),
    "estimates": ("state", "year", "estimator"),
    "links": ("state", "year", "id_1", "id_2"),
    "rejected": ("list", "file", "row", "reason"),
    "sensitivity": ("state", "year", "assumption", "odds_ratio"),
    "totals": ("year",),
    "files": ("list", "file"),
    "categories": ("state", "year", "category", "model"),
}


def write_tables(results: Results, folder: Path) -> None:
    for name, columns in _SORTED_BY.items():
        table, path = getattr(results, name), folder / f"{name}.csv"
        if name == "categories" and table.empty:
            path.unlink(missing_ok=True)
        else:
            write_csv(table, path, sort_by=columns)
