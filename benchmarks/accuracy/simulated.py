"""The parts of the benchmark that run on simulated registers."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial

import pandas as pd

from benchmarks.accuracy import measures
from benchmarks.accuracy.runner import Runner
from benchmarks.accuracy.scenarios import Case
from benchmarks.accuracy.trials import Trial, run_decision_trial, run_trial
from benchmarks.tables import Row

Tables = dict[str, list[Row]]


def _strata(trials: list[Trial]) -> pd.DataFrame:
    return pd.concat([trial.strata for trial in trials], ignore_index=True)


def simulated_tables(cases: Mapping[str, Case], runner: Runner) -> Tables:
    tables: Tables = defaultdict(list)
    calibrations = []
    order_seeds = range(runner.first_seed, runner.first_seed + runner.order_seeds)
    for name, case in cases.items():
        trials = runner.run(name, case, partial(run_trial, order_seeds=order_seeds))
        strata, label = _strata(trials), {"Scenario": case.label}
        calibrations.append(pd.concat([trial.calibration for trial in trials]))
        tables["headline"].append(label | measures.headline_row(strata))
        tables["tags"].append(label | measures.tags_row(strata))
        tables["links"].append(label | measures.links_row(strata, calibrations[-1]))
        if order_seeds:
            tables["order"].append(label | measures.order_row(trials))
        if name == "loss-by-state":
            for state, rows in strata.groupby("state"):
                tables["states"].append({"State": state} | measures.tags_row(rows))
    tables["calibration"] = measures.calibration_rows(pd.concat(calibrations))
    return tables


def referral_tables(cases: Mapping[str, Case], runner: Runner) -> Tables:
    rows = [
        {"Referrals": case.label}
        | measures.headline_row(_strata(runner.run(name, case, run_trial)), case.has_targets)
        for name, case in cases.items()
    ]
    return {"referrals": rows}


def decision_tables(cases: Mapping[str, Case], runner: Runner) -> Tables:
    rows = []
    for name, case in cases.items():
        strata = pd.concat(runner.run(name, case, run_decision_trial), ignore_index=True)
        rows += [{"Scenario": case.label} | row for row in measures.decision_rows(strata)]
    return {"decisions": rows}
