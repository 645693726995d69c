"""The one gate between a run's results and the public files."""

import hashlib
import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unlisted.estimate import notes
from unlisted.estimate.strata import total_by_year
from unlisted.link.notes import ONE_TAG
from unlisted.report.fitness import is_fit_to_report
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


def prepare_release(results: Results) -> Release:
    settings = results.settings.summary
    method, uncorrected = _METHODS[results.settings.estimate.headline]
    shown = results.estimates["estimator"].isin([*_METHODS, uncorrected])
    results = _without_few_referrals(replace(results, estimates=results.estimates[shown]))
    unnamed = _unnamed_places(results.counts, settings.suppress_below)
    populations = read_populations(results.settings)
    estimates, sensitivity = _by_place(results.estimates), _by_place(results.sensitivity)

    lines = []
    for counts in results.counts.to_dict("records"):
        place = counts["state"], counts["year"]
        if counts["state"] not in unnamed:
            line = _line(results, counts, estimates[place], sensitivity[place])
            if counts["few_referred"]:
                line = replace(line, notes=(*line.notes, cautions.FEW_REFERRED))
            lines.append(_with_population(line, populations))
    lines.sort(key=lambda line: (line.state, line.year))

    fields, warnings = _shared_fields(results), cautions.plain(results.warnings)
    people = "people who use drugs" if "substance" in fields else "people in the group studied"
    people = settings.people or people
    tags = results.settings.tags
    matched_on = [tags.fields] if ONE_TAG in results.warnings else [tags.a, tags.b]
    return Release(
        title=settings.title or f"Estimated number of {people}",
        publisher=settings.publisher,
        people=people,
        lines=tuple(replace(line, state=_label(line.state)) for line in lines),
        totals=_totals(results, lines),
        warnings=(*warnings, cautions.UNNAMED_PLACES) if unnamed else warnings,
        method=method,
        suppress_below=settings.suppress_below,
        list_names=results.list_names,
        list_digests=tuple(_digest(results.files, name) for name in results.list_names),
        tags=tuple(tuple(name for name in tag if name in fields) for tag in matched_on),
        provenance=results.provenance,
    )


def _label(state: str) -> str:
    """A place must not pass for the total."""
    return f"{state} (as recorded)" if state.casefold() == ALL_STATES.casefold() else state


def _without_few_referrals(results: Results) -> Results:
    """Leaving out a handful of people costs less than withholding their state's estimate."""
    threshold = results.settings.summary.suppress_below
    counts = results.counts.fillna({"m": 0.0, "m2": 0.0, "referred": 0})
    few = counts["referred"].where(counts["referred"] < threshold, 0)
    left_out = dict(zip(_places(counts), few, strict=True))

    def reduced(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        people = np.array([left_out[place] for place in _places(table)])
        return table.assign(**{column: table[column] - people for column in columns})

    return replace(
        results,
        counts=reduced(counts, "referred").assign(few_referred=few > 0),
        estimates=reduced(results.estimates, "estimate", "lower", "upper"),
        sensitivity=reduced(results.sensitivity, "estimate"),
    )


def _places(table: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(table["state"].tolist(), table["year"].tolist(), strict=True))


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
    # With nobody listed but a few referrals, a published 0 would be false.
    if disclosure.has_small_group(counts, threshold) or not disclosure.seen(counts):
        floor = disclosure.seen_at_least(counts, threshold)
        if headline and (limits := disclosure.covering_range(counts, name, threshold)):
            remarks = (cautions.RANGE_ONLY, *cautions.plain(notes.split(counts["notes"])))
            return Line(*place, Status.RANGE_ONLY, limits, floor, notes=remarks)
        return Line(*place, Status.SUPPRESSED, seen=floor, notes=(cautions.SUPPRESSED,))

    seen = round(disclosure.seen(counts))
    n1, n2, referred = (int(counts[column]) for column in ("n1", "n2", "referred"))
    m2 = n1 + n2 + referred - seen
    line = Line(*place, Status.NO_ESTIMATE, Figure(), seen, n1, n2, m2, referred)
    if not (n1 and n2):
        has_referrals = referred or counts["few_referred"]
        reason = cautions.ONLY_REFERRED if has_referrals else cautions.ONE_LIST
        return replace(line, notes=(reason,))

    moot = {notes.REFERRALS: not referred, notes.NO_UPPER_LIMIT: not headline}
    said = [note for note in notes.split(rows[name]["notes"]) if not moot.get(note)]
    if not headline:
        return replace(line, notes=cautions.plain(said))
    is_corrected = ONE_TAG not in results.warnings
    return replace(
        line,
        status=Status.ESTIMATED,
        headline=headline,
        petersen=_figure(rows["petersen_tag_loss"]),
        cptlm=_figure(rows["cptlm"]),
        uncorrected=_figure(rows[_METHODS[name][1]]) if is_corrected else Figure(),
        sensitivity={
            (row["assumption"], row["odds_ratio"]): round(row["estimate"])
            for row in sensitivity
            if math.isfinite(row["estimate"]) and (is_corrected or row["assumption"] == "lists")
        },
        notes=cautions.plain([*said, *cautions.about_coverage(rows["cptlm"]["notes"])]),
    )


def _figure(row: dict[Any, Any]) -> Figure:
    if not math.isfinite(row["estimate"]) or not is_fit_to_report(row.get("notes")):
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
    counts = results.counts.loc[[place in published for place in _places(results.counts)]]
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
        lacking = tuple(map(_label, sorted(states.difference(included))))
        totals.append(replace(total, states=tuple(map(_label, included)), states_lacking=lacking))
    return tuple(totals)


def _shared_fields(results: Results) -> set[str]:
    """The tags' fields that both lists have."""
    records = results.records
    on_first = records["list"].to_numpy() == 1
    given = {
        field: records[field].notna().to_numpy()
        for field in results.settings.tags.fields
        if field in records
    }
    return {field for field, has in given.items() if has[on_first].any() and has[~on_first].any()}


def _digest(files: pd.DataFrame, name: str) -> str:
    """Of the files' contents. Their names and row counts stay confidential."""
    digests = sorted(set(files.loc[files["list"] == name, "sha256"].dropna()))
    whole = (
        digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()
    )
    return whole[:12]
