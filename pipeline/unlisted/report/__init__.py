"""Results, as files for the analyst and for the public."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from unlisted.results import Results

__all__ = ["write_reports"]


def write_reports(results: "Results", folder: str | Path) -> None:
    """Writes `folder/confidential/`, which holds personal details, and `folder/public/`."""
    # Imported here, so that using one writer does not load the others' libraries.
    from unlisted.report.confidential import write_tables
    from unlisted.report.matches import write_match_report
    from unlisted.report.summary import write_summary

    confidential, public = Path(folder, "confidential"), Path(folder, "public")
    public.mkdir(parents=True, exist_ok=True)
    confidential.mkdir(mode=0o700, exist_ok=True)
    confidential.chmod(0o700)
    write_summary(results, public)
    write_tables(results, confidential)
    write_match_report(results, confidential / "matches.html")
