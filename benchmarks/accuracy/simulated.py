"""The parts of the benchmark that run on simulated registers."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import pandas as pd

from benchmarks.accuracy import measures
from benchmarks.accuracy.scenarios import Case
from benchmarks.accuracy.trials import Trial, run_decision_trial, run_trial
from benchmarks.tables import Row

Tables = dict[str, list[Row]]


@dataclass(frozen=True)
class Runner:
    map: Callable[..., Iterator[Any]] = map
    seeds: int | None = None
    """In place of each scenario's own number."""
    effort: float = 1.0
    first_seed: int = 0
    order_seeds: int = 2
    """How many of a scenario's seeds are also run swapped and reordered."""

    def choose_seeds(self, usual: int) -> range:
        count = self.seeds or max(2, round(usual * self.effort))
        return range(self.first_seed, self.first_seed + count)

    def run(self, name: str, case: Case, order_seeds: int = 0) -> list[Trial]:
        seeds = self.choose_seeds(case.seeds)
        print(f"{name}: {len(seeds)} seeds", file=sys.stderr)
        checks = [seed in seeds[:order_seeds] for seed in seeds]
        return list(self.map(run_trial, repeat(case.scenario), seeds, checks))


def _strata(trials: list[Trial]) -> pd.DataFrame:
    return pd.concat([trial.strata for trial in trials], ignore_index=True)


def simulated_tables(cases: Mapping[str, Case], runner: Runner) -> Tables:
    tables: Tables = defaultdict(list)
    calibrations = []
    for name, case in cases.items():
        trials = runner.run(name, case, runner.order_seeds)
        strata, label = _strata(trials), {"Scenario": case.label}
        calibrations.append(pd.concat([trial.calibration for trial in trials]))
        tables["headline"].append(label | measures.headline_row(strata))
        tables["tags"].append(label | measures.tags_row(strata))
        tables["links"].append(label | measures.links_row(strata, calibrations[-1]))
        if runner.order_seeds:
            tables["order"].append(label | measures.order_row(trials))
        if name == "loss-by-state":
            for state, rows in strata.groupby("state"):
                tables["states"].append({"State": state} | measures.tags_row(rows))
    tables["calibration"] = measures.calibration_rows(pd.concat(calibrations))
    return tables


def referral_tables(cases: Mapping[str, Case], runner: Runner) -> Tables:
    rows = [
        {"Referrals": case.label}
        | measures.headline_row(_strata(runner.run(name, case)), case.has_targets)
        for name, case in cases.items()
    ]
    return {"referrals": rows}


def decision_tables(cases: Mapping[str, Case], runner: Runner) -> Tables:
    rows = []
    for name, case in cases.items():
        seeds = runner.choose_seeds(case.seeds)
        print(f"{name}: {len(seeds)} seeds", file=sys.stderr)
        trials = runner.map(run_decision_trial, repeat(case.scenario), seeds)
        strata = pd.concat(trials, ignore_index=True)
        rows += [{"Scenario": case.label} | row for row in measures.decision_rows(strata)]
    return {"decisions": rows}
