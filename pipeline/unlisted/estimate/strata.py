"""The main run's estimates, sensitivity table and totals, from its `counts` table."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from unlisted.estimate import notes
from unlisted.estimate.catalogue import CORRECTED, USUAL, Row, Stratum
from unlisted.estimate.counts import capped_overlap
from unlisted.estimate.result import Estimate
from unlisted.estimate.totals import add_strata

LIST_ODDS_RATIOS = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
TAG_ODDS_RATIOS = (1.0, 1.5, 2.0, 3.0, 5.0)
FIGURES = ["estimate", "se", "lower", "upper"]


def estimate_strata(counts: pd.DataFrame) -> pd.DataFrame:
    """Every estimator for each state and year, with 95% score intervals where they apply."""
    rows = []
    for record in counts.to_dict("records"):
        stratum = modelled_stratum(record)
        rows += [(record["state"], record["year"], *stratum.row(name, "score")) for name in USUAL]
    table = pd.DataFrame(rows, columns=["state", "year", *Row._fields])
    return table.drop(columns="interval").astype(dict.fromkeys(FIGURES, float))


def sensitivity_table(counts: pd.DataFrame, headline: str) -> pd.DataFrame:
    """The headline if the `lists` are dependent, or the `tags` are lost together.

    Either odds ratio multiplies the cell that nobody can count: the people on neither list, or
    the matches that both tags missed.
    """
    rows = []
    for record in counts.to_dict("records"):
        stratum = modelled_stratum(record)
        place = record["state"], record["year"]
        estimate = stratum.estimate(headline)
        rows += [
            (*place, "lists", odds, _with_dependent_lists(estimate, odds) + stratum.referred)
            for odds in LIST_ODDS_RATIOS
        ]
        found = sum(_number(record, cell) for cell in ("m_a", "m_b", "m_ab"))
        rows += [
            (*place, "tags", odds, _with_dependent_tags(stratum, headline, found, odds))
            for odds in TAG_ODDS_RATIOS
        ]
    table = pd.DataFrame(rows, columns=["state", "year", "assumption", "odds_ratio", "estimate"])
    return table.astype({"odds_ratio": float, "estimate": float})


def total_by_year(counts: pd.DataFrame, estimates: pd.DataFrame, headline: str) -> pd.DataFrame:
    """The headline summed over the states whose lists overlap that year.

    `states_lacking` names every other state of the run, and `seen` counts the summed ones only.
    """
    headlines = {
        (row["state"], row["year"]): Row(headline, *(row[figure] for figure in FIGURES))
        for row in estimates[estimates["estimator"] == headline].to_dict("records")
    }
    usable: dict[str, dict[str, Stratum]] = {year: {} for year in sorted(set(counts["year"]))}
    seen = dict.fromkeys(usable, 0.0)
    for record in counts.to_dict("records"):
        stratum = modelled_stratum(record)
        if stratum.corrected and not stratum.corrected.disjoint:
            usable[record["year"]][record["state"]] = stratum
            seen[record["year"]] += stratum.corrected.seen + stratum.referred
    every_state, rows = set(counts["state"]), []
    for year, strata in usable.items():
        states = sorted(strata)
        parts = [headlines[state, year] for state in states]
        total = add_strata([strata[state] for state in states], parts) if parts else Row(headline)
        figures = total.estimate, total.se, total.lower, total.upper
        lacking = notes.join(sorted(every_state - set(states)))
        rows.append((year, *figures, seen[year], notes.join(states), lacking))
    table = pd.DataFrame(rows, columns=["year", *FIGURES, "seen", "states", "states_lacking"])
    return table.astype(dict.fromkeys([*FIGURES, "seen"], float))


def modelled_stratum(record: Mapping[Any, Any]) -> Stratum:
    """A row of `counts`. Its overlaps come from a model, so they are capped, not refused."""
    n1, n2, remarks = record["n1"], record["n2"], tuple(notes.split(record.get("notes")))
    referred = _number(record, "referred")
    if not (n1 and n2):
        return Stratum(None, referred=referred, notes=remarks, lone_list=(n1, n2))
    return Stratum(
        replace(capped_overlap(n1, n2, _number(record, "m")), notes=()),
        capped_overlap(n1, n2, _number(record, "m2"), _number(record, "m2_variance")),
        referred,
        _number(record, "m2_shared_se"),
        remarks,
    )


def _number(record: Mapping[Any, Any], column: str) -> float:
    value = record.get(column, 0.0)
    return 0.0 if pd.isna(value) else max(float(value), 0.0)


def _with_dependent_lists(estimate: Estimate | None, odds: float) -> float:
    if estimate is None:
        return math.nan
    return estimate.size + (odds - 1) * (estimate.size - estimate.seen)


def _with_dependent_tags(stratum: Stratum, headline: str, found: float, odds: float) -> float:
    counts = stratum.corrected
    if counts is None:
        return math.nan
    m2 = counts.m + (odds - 1) * max(counts.m - found, 0.0)
    return CORRECTED[headline](capped_overlap(counts.n1, counts.n2, m2)).size + stratum.referred
