"""The one gate between a run's results and the public files."""

import hashlib
import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import pandas as pd

from unlisted.estimate import notes
from unlisted.estimate.strata import total_by_year
from unlisted.report.summary import cautions, disclosure
from unlisted.report.summary.disclosure import Counts
from unlisted.report.summary.nigeria import is_nigerian
from unlisted.report.summary.populations import Populations, read_populations
from unlisted.report.summary.release import ALL_STATES, UNDIVIDED, Figure, Line, Release, Status
from unlisted.results import Results

_METHODS = {
    "chapman_tag_loss": ("Chapman", "chapman"),
    "petersen_tag_loss": ("Petersen", "petersen"),
    "cptlm": ("CPTLM", "cpm"),
}
"""Each headline's name in print, and its twin on the uncorrected overlap."""
_PLACE = ["state", "year"]


def prepare_release(results: Results) -> Release:
    settings = results.settings.summary
    results, few_referred = _without_few_referrals(results)
    unnamed = _unnamed_places(results.counts, settings.suppress_below)
    populations = read_populations(results.settings)
    estimates, sensitivity = _by_place(results.estimates), _by_place(results.sensitivity)

    lines = []
    for counts in results.counts.to_dict("records"):
        place = counts["state"], counts["year"]
        if counts["state"] not in unnamed:
            line = _line(results, counts, estimates[place], sensitivity[place])
            remarks = cautions.plain(line.notes)
            if place in few_referred:
                remarks += (cautions.FEW_REFERRED,)
            lines.append(_with_population(replace(line, notes=remarks), populations))
    lines.sort(key=lambda line: (line.state, line.year))

    fields, warnings = _shared_fields(results), cautions.plain(results.warnings)
    people = "people who use drugs" if "substance" in fields else "people in the group studied"
    people = settings.people or people
    tags = results.settings.tags
    return Release(
        title=settings.title or f"Estimated number of {people}",
        publisher=settings.publisher,
        people=people,
        lines=tuple(lines),
        totals=_totals(results, lines),
        warnings=(*warnings, cautions.UNNAMED_PLACES) if unnamed else warnings,
        method=_METHODS[results.settings.estimate.headline][0],
        suppress_below=settings.suppress_below,
        list_names=results.list_names,
        list_digests=tuple(_digest(results.files, name) for name in results.list_names),
        tags=tuple(tuple(name for name in tag if name in fields) for tag in (tags.a, tags.b)),
        provenance=results.provenance,
    )


def _without_few_referrals(results: Results) -> tuple[Results, set[tuple[str, str]]]:
    """Leaving out a handful of people costs less than withholding their state's estimate."""
    threshold = results.settings.summary.suppress_below
    counts = results.counts.fillna({"m": 0.0, "m2": 0.0, "referred": 0})
    few = counts["referred"].where(counts["referred"] < threshold, 0)
    left_out = dict(zip(zip(counts["state"], counts["year"], strict=True), few, strict=True))

    def reduced(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        people = [left_out[place] for place in zip(table["state"], table["year"], strict=True)]
        return table.assign(**{column: table[column] - people for column in columns})

    results = replace(
        results,
        counts=reduced(counts, "referred"),
        estimates=reduced(results.estimates, "estimate", "lower", "upper"),
        sensitivity=reduced(results.sensitivity, "estimate"),
    )
    return results, {place for place, people in left_out.items() if people}


def _unnamed_places(counts: pd.DataFrame, threshold: int) -> set[str]:
    """A label that very few records carry may be a hamlet, or a name in the wrong column."""
    rows = counts.to_dict("records")
    large = {row["state"] for row in rows if disclosure.seen_at_least(row, threshold)}
    doubtful = set(counts["state"]) - large - {UNDIVIDED}
    return {state for state in doubtful if not is_nigerian(state)}


def _by_place(table: pd.DataFrame) -> dict[tuple[str, str], list[dict[Any, Any]]]:
    rows = defaultdict(list)
    for row in table.to_dict("records"):
        rows[row["state"], row["year"]].append(row)
    return rows


def _line(
    results: Results,
    counts: Counts,
    estimates: list[dict[Any, Any]],
    sensitivity: list[dict[Any, Any]],
) -> Line:
    name, threshold = results.settings.estimate.headline, results.settings.summary.suppress_below
    rows = {row["estimator"]: row for row in estimates}
    headline = _figure(rows[name])
    place = counts["state"], counts["year"]
    if disclosure.has_small_group(counts, threshold):
        floor = disclosure.seen_at_least(counts, threshold)
        if headline and (limits := disclosure.covering_range(counts, name, threshold)):
            remarks = (cautions.RANGE_ONLY, *notes.split(counts["notes"]))
            return Line(*place, Status.RANGE_ONLY, limits, floor, notes=remarks)
        return Line(*place, Status.SUPPRESSED, seen=floor, notes=(cautions.SUPPRESSED,))

    seen = round(disclosure.seen(counts))
    n1, n2, referred = (int(counts[column]) for column in ("n1", "n2", "referred"))
    m2 = n1 + n2 + referred - seen
    moot = {notes.REFERRALS: not referred, notes.NO_UPPER_LIMIT: not headline}
    said = tuple(note for note in notes.split(rows[name]["notes"]) if not moot.get(note))
    line = Line(*place, Status.NO_ESTIMATE, Figure(), seen, n1, n2, m2, referred, notes=said)
    if not headline:
        return line
    return replace(
        line,
        status=Status.ESTIMATED,
        headline=headline,
        petersen=_figure(rows["petersen_tag_loss"]),
        cptlm=_figure(rows["cptlm"]),
        uncorrected=_figure(rows[_METHODS[name][1]]),
        sensitivity={
            (row["assumption"], row["odds_ratio"]): round(row["estimate"])
            for row in sensitivity
            if math.isfinite(row["estimate"])
        },
        notes=(*said, *cautions.about_coverage(rows["cptlm"]["notes"])),
    )


def _figure(row: dict[Any, Any]) -> Figure:
    if not math.isfinite(row["estimate"]) or not cautions.is_fit_to_report(row.get("notes")):
        return Figure()
    values = (row[column] for column in ("estimate", "lower", "upper"))
    return Figure(*(round(value) if math.isfinite(value) else None for value in values))


def _with_population(line: Line, populations: Populations | None) -> Line:
    if populations is None:
        return line
    population = populations.of(line.state, line.year)
    if not line.headline:
        return replace(line, population=population)
    if population is None:
        return replace(line, notes=(*line.notes, cautions.NO_POPULATION))
    if population < (line.headline.estimate or line.headline.lower or 0):
        return replace(line, notes=(*line.notes, cautions.SMALL_POPULATION))
    return replace(line, population=population)


def _totals(results: Results, lines: list[Line]) -> tuple[Line, ...]:
    """Over published estimates only: any other could be had by subtraction."""
    states = {line.state for line in lines}
    if len(states) < 2:
        return ()
    published = {(line.state, line.year): line for line in lines if line.status == Status.ESTIMATED}
    counts = results.counts[pd.MultiIndex.from_frame(results.counts[_PLACE]).isin(list(published))]
    sums = total_by_year(counts, results.estimates, results.settings.estimate.headline)
    figures = {row["year"]: _figure(row) for row in sums.to_dict("records")}
    totals = []
    for year in sorted({line.year for line in lines}):
        parts = [line for line in published.values() if line.year == year]
        included = tuple(part.state for part in parts)
        total = Line(ALL_STATES, year, Status.NO_ESTIMATE, notes=(cautions.NO_TOTAL,))
        if figure := figures.get(year):
            populations = [part.population or 0 for part in parts]
            total = Line(
                ALL_STATES,
                year,
                Status.ESTIMATED,
                figure,
                seen=sum(part.seen or 0 for part in parts),
                population=sum(populations) if all(populations) else None,
            )
        lacking = tuple(sorted(states.difference(included)))
        totals.append(replace(total, states=included, states_lacking=lacking))
    return tuple(totals)


def _shared_fields(results: Results) -> set[str]:
    """The tags' fields that both lists have."""
    records = results.records
    return {
        field
        for field in results.settings.tags.fields
        if field in records and records["list"][records[field].notna()].nunique() == 2
    }


def _digest(files: pd.DataFrame, name: str) -> str:
    """Of the files' contents. Their names and row counts stay confidential."""
    digests = sorted(set(files.loc[files["list"] == name, "sha256"].dropna()))
    whole = (
        digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()
    )
    return whole[:12]
