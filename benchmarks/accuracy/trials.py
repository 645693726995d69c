"""One seed of one scenario: simulate, run Unlisted, and set its answers beside the truth."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import unlisted
from benchmarks.accuracy.blanks import truth_with_blanks
from benchmarks.scoring import (
    STRATUM,
    chapman,
    chapman_interval,
    count_links,
    find_people,
    headline,
)
from unlisted.ingest import read_lists
from unlisted.job import analyse
from unlisted.results import Results
from unlisted.simulate import Scenario, Simulation, simulate_registers
from unlisted_config import load_settings

DECISIONS_PER_STRATUM = (0, 5, 20)
PROBABILITY_BINS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1)
_COUNTS = ["n1", "n2", "m_a", "m_b", "m_ab", "m2"]
_REPORTED = [*_COUNTS, "pi_a", "pi_b", "false_links", "missed_links"]
# The other estimators treat the two lists differently by definition.
_SYMMETRIC = [
    *("chapman_tag_loss", "petersen_tag_loss", "cptlm"),
    *("petersen", "chapman", "cpm", "model_o"),
]


@dataclass(frozen=True)
class Trial:
    strata: pd.DataFrame
    """The truth, with `seed`; the headline's `estimate, lower, upper`; the same from `perfect`
    linkage; links `made` and `right`; and Unlisted's counts as `found_<column>`."""
    calibration: pd.DataFrame
    """`seed, bin, pairs, expected, right`."""
    swap_move: float | None = None
    reorder_change: float | None = None


def run_trial(scenario: Scenario, seed: int, order_seeds: range = range(0)) -> Trial:
    """A seed among `order_seeds` is also run with the lists swapped, and with rows shuffled."""
    simulation = simulate_registers(replace(scenario, seed=seed))
    first, second = simulation.exports
    results = unlisted.run(first, second)
    trial = Trial(compare(results, simulation), calibrate(results, simulation))
    if seed not in order_seeds:
        return trial
    shuffled = (e.sample(frac=1, random_state=seed, ignore_index=True) for e in (first, second))
    return replace(
        trial,
        swap_move=largest_move(results.estimates, unlisted.run(second, first).estimates),
        reorder_change=largest_change(results.counts, unlisted.run(*shuffled).counts),
    )


def run_decision_trial(scenario: Scenario, seed: int) -> pd.DataFrame:
    """The strata of a trial, again for each number of correct `decisions` per state-year."""
    simulation, settings = simulate_registers(replace(scenario, seed=seed)), load_settings()
    registers = read_lists(simulation.exports, settings)
    undecided = analyse(registers, settings)
    pairs, keys = undecided.pairs, undecided.records.key.to_numpy()
    answers = pd.DataFrame(
        {
            "key_1": keys[pairs.record_1],
            "key_2": keys[pairs.record_2],
            "decision": np.where(_are_one_person(undecided, simulation), "same", "different"),
        }
    )
    certainty = (pairs.probability - 0.5).abs()
    rank = certainty.groupby([pairs.state, pairs.year], observed=True).rank(method="first")
    tables = []
    for count in DECISIONS_PER_STRATUM:
        decisions = answers[rank.to_numpy() <= count]
        results = analyse(registers, settings, decisions=decisions) if count else undecided
        tables.append(compare(results, simulation).assign(decisions=count))
    return pd.concat(tables, ignore_index=True)


def compare(results: Results, simulation: Simulation) -> pd.DataFrame:
    strata = count_links(results.links, simulation.people, truth_with_blanks(simulation))
    strata = strata.join(headline(results.estimates), on=STRATUM)
    found = results.counts.set_index(STRATUM)[_REPORTED].add_prefix("found_")
    # Perfect linkage also knows every referral.
    rest = [strata[column] - strata.referred for column in ("n1", "n2", "m")]
    lower, upper = chapman_interval(*rest)
    return strata.join(found, on=STRATUM).assign(
        seed=simulation.scenario.seed,
        perfect=chapman(*rest) + strata.referred,
        perfect_lower=lower + strata.referred,
        perfect_upper=upper + strata.referred,
    )


def calibrate(results: Results, simulation: Simulation) -> pd.DataFrame:
    pairs = results.pairs.assign(right=_are_one_person(results, simulation))
    links = pairs[pairs.kind == "link"]
    bins = np.digitize(links.probability.to_numpy(float), PROBABILITY_BINS[1:-1])
    sums = links.groupby(bins).agg(
        pairs=("right", "size"), expected=("probability", "sum"), right=("right", "sum")
    )
    return sums.reset_index(names="bin").assign(seed=simulation.scenario.seed)


def _are_one_person(results: Results, simulation: Simulation) -> np.ndarray:
    records = results.records
    person = np.empty(len(records), dtype=np.int64)
    for side in (1, 2):
        rows = (records.list == side).to_numpy()
        person[rows] = find_people(simulation.people, side, records.id[rows]).person
    first, second = (results.pairs[f"record_{side}"].to_numpy(np.int64) for side in (1, 2))
    return person[first] == person[second]


def largest_move(before: pd.DataFrame, after: pd.DataFrame) -> float:
    """The largest relative change in any estimate that should not depend on the lists' order."""
    old, new = (
        table[table.estimator.isin(_SYMMETRIC)].set_index([*STRATUM, "estimator"])[["estimate"]]
        for table in (before, after)
    )
    return _largest_difference(np.log(old), np.log(new), relative=True)


def largest_change(before: pd.DataFrame, after: pd.DataFrame) -> float:
    old, new = (table.set_index(STRATUM)[[*_COUNTS, "m", "links"]] for table in (before, after))
    return _largest_difference(old, new, relative=False)


def _largest_difference(old: pd.DataFrame, new: pd.DataFrame, relative: bool) -> float:
    """A figure that exists on one side only has moved without limit."""
    old, new = old.astype(float).align(new.astype(float))
    if (old.isna() != new.isna()).any(axis=None):
        return float("inf")
    largest = np.max((old - new).abs().fillna(0).to_numpy(), initial=0)
    return float(np.expm1(largest) if relative else largest)
