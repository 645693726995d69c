"""A release as tables, for the CSV and the workbook."""

import pandas as pd

from unlisted.report.summary.release import Line, Release

COLUMNS = {
    "state": "State",
    "year": "Year",
    "status": "Status",
    "estimate": "Estimate",
    "lower": "95% lower limit",
    "upper": "95% upper limit",
    "seen": "On a list",
    "population": "Population",
    "rate": "Rate per 100,000",
    "rate_lower": "Rate, lower limit",
    "rate_upper": "Rate, upper limit",
    "n1": "On list 1",
    "n2": "On list 2",
    "m2": "On both lists",
    "referred": "Referred",
    "petersen_tag_loss": "Petersen",
    "petersen_tag_loss_lower": "Petersen, lower limit",
    "petersen_tag_loss_upper": "Petersen, upper limit",
    "cptlm": "CPTLM",
    "cptlm_lower": "CPTLM, lower limit",
    "cptlm_upper": "CPTLM, upper limit",
    "uncorrected": "Estimate before correction",
    "states_lacking": "States not in the total",
    "notes": "Notes",
}
"""Each column of the CSV, and its heading in the workbook."""

Cell = str | float | None


def cells(line: Line) -> dict[str, Cell]:
    values = (
        *(line.state, line.year, line.status.value),
        *line.headline.values,
        *(line.seen, line.population),
        *line.rate.values,
        *(line.n1, line.n2, line.m2, line.referred),
        *line.petersen.values,
        *line.cptlm.values,
        line.uncorrected.estimate,
        "; ".join(line.states_lacking),
        " ".join(line.notes),
    )
    return dict(zip(COLUMNS, values, strict=True))


def main_table(release: Release) -> pd.DataFrame:
    rows = [cells(line) for line in (*release.lines, *release.totals)]
    return pd.DataFrame(rows, columns=list(COLUMNS), dtype=object)


def odds_ratios(release: Release, assumption: str) -> list[float]:
    tried = {key for line in release.lines for key in line.sensitivity}
    return sorted(odds for name, odds in tried if name == assumption)
