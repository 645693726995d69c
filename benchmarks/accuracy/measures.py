"""Rows of the tables on simulated registers, each judged against its targets."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.accuracy.trials import PROBABILITY_BINS, Trial
from benchmarks.scoring import jackknife, total_links
from benchmarks.tables import Row, figure, verdict

MOST_BIAS_GAP = 0.04
MOST_RMSE_RATIO = 1.35
COVERAGE = (0.93, 0.98)
MOST_SWAP_MOVE = 0.02
MOST_REORDER_CHANGE = 1e-6
# What "tracks the truth" and "calibrated" are taken to mean.
MOST_RATE_GAP = 0.05
MOST_CELL_GAP = 0.05
MOST_CALIBRATION_GAP = 0.05
MOST_ADDED_BIAS = 0.01

Measure = tuple[float, float]


@dataclass(frozen=True)
class Headline:
    """Each is a value and its Monte-Carlo standard error."""

    bias: Measure
    perfect_bias: Measure
    gap: Measure
    rmse: Measure
    ratio: Measure
    coverage: Measure
    perfect_coverage: Measure

    @property
    def targets(self) -> dict[str, bool]:
        return {
            "bias": abs(self.gap[0]) <= MOST_BIAS_GAP,
            "RMSE": self.ratio[0] <= MOST_RMSE_RATIO,
            "coverage": COVERAGE[0] <= self.coverage[0] <= COVERAGE[1],
        }


def measure_headline(strata: pd.DataFrame) -> Headline:
    """A state-year with no estimate counts against coverage, and is left out of both errors."""
    size = strata.population
    error = strata.estimate / size - 1
    perfect = (strata.perfect / size - 1).where(error.notna())
    terms = {
        "strata": 1,
        "estimated": error.notna(),
        "error": error,
        "perfect": perfect,
        "square": error**2,
        "perfect_square": perfect**2,
        "covered": size.between(strata.lower, strata.upper),
        "perfect_covered": size.between(strata.perfect_lower, strata.perfect_upper),
    }
    sums = pd.DataFrame(terms).groupby(strata.seed).sum()
    return Headline(
        bias=jackknife(sums, lambda s: s.error / s.estimated),
        perfect_bias=jackknife(sums, lambda s: s.perfect / s.estimated),
        gap=jackknife(sums, lambda s: (s.error - s.perfect) / s.estimated),
        rmse=jackknife(sums, lambda s: (s.square / s.estimated) ** 0.5),
        ratio=jackknife(sums, lambda s: (s.square / s.perfect_square) ** 0.5),
        coverage=jackknife(sums, lambda s: s.covered / s.strata),
        perfect_coverage=jackknife(sums, lambda s: s.perfect_covered / s.strata),
    )


def _show(measure: Measure, form: str) -> str:
    return figure(measure[0], form, measure[1])


def headline_row(strata: pd.DataFrame, has_targets: bool = True) -> Row:
    found, lacking = measure_headline(strata), strata.estimate.isna().sum()
    return {
        "Seeds": str(strata.seed.nunique()),
        "State-years": f"{len(strata):,}" + (f" ({lacking} with no estimate)" if lacking else ""),
        "Bias": _show(found.bias, "+.1%"),
        "Bias, perfect links": figure(found.perfect_bias[0], "+.1%"),
        "Gap": _show(found.gap, "+.1%"),
        "RMSE": figure(found.rmse[0], ".1%"),
        "RMSE ratio": _show(found.ratio, ".2f"),
        "Coverage": _show(found.coverage, ".1%"),
        "Coverage, perfect links": figure(found.perfect_coverage[0], ".1%"),
        "Targets": verdict(found.targets) if has_targets else "none apply",
    }


def _relative_error(strata: pd.DataFrame, found: pd.Series, true: pd.Series) -> Measure:
    sums = pd.DataFrame({"found": found, "true": true}).groupby(strata.seed).sum()
    return jackknife(sums, lambda s: s.found / s.true - 1)


def tags_row(strata: pd.DataFrame) -> Row:
    """Means over state-years; loss rates are weighted by the true overlap."""
    row, targets = {}, {}
    for name in ("pi_a", "pi_b", "m_a", "m_b", "m_ab"):
        is_rate = name.startswith("pi")
        weight = (strata.m if is_rate else 1) * strata[f"found_{name}"].notna()
        terms = {"found": strata[f"found_{name}"] * weight, "true": strata[name] * weight}
        sums = pd.DataFrame(terms | {"weight": weight}).groupby(strata.seed).sum()
        found = jackknife(sums, lambda s: s.found / s.weight)
        true, _ = jackknife(sums, lambda s: s.true / s.weight)
        form = ".3f" if is_rate else ".1f"
        row[f"{name} (true)"] = f"{_show(found, form)} ({figure(true, form)})"
        allowed = MOST_RATE_GAP if is_rate else MOST_CELL_GAP * strata.m.mean()
        targets[name] = abs(found[0] - true) <= allowed
    overlap = _relative_error(strata, strata.found_m2, strata.m)
    return row | {"Error of m2": _show(overlap, "+.1%"), "Targets": verdict(targets)}


def links_row(strata: pd.DataFrame, calibration: pd.DataFrame) -> Row:
    score, count = total_links(strata), len(strata)
    f1 = jackknife(
        strata.groupby("seed")[["made", "right", "m"]].sum(), lambda s: 2 * s.right / (s.made + s.m)
    )
    people = _relative_error(strata, strata.found_n1 + strata.found_n2, strata.n1 + strata.n2)
    bins = calibration.groupby("bin").sum()
    gap = (bins.expected - bins.right).abs().sum() / max(bins.pairs.sum(), 1)
    false, missed = (score.made - score.right) / count, (score.true - score.right) / count
    return {
        "Error of n1 + n2": _show(people, "+.1%"),
        "F1": _show(f1, ".3f"),
        "False links (true)": f"{strata.found_false_links.mean():.1f} ({false:.1f})",
        "Missed links (true)": f"{strata.found_missed_links.mean():.1f} ({missed:.1f})",
        "Calibration error": f"{gap:.3f}",
        "Target": verdict({"calibration": gap <= MOST_CALIBRATION_GAP}),
    }


def calibration_rows(calibration: pd.DataFrame) -> list[Row]:
    rows = []
    for position, pairs in calibration.groupby("bin"):
        sums = pairs.groupby("seed").sum()
        expected = sums.expected.sum() / sums.pairs.sum()
        right = jackknife(sums, lambda s: s.right / s.pairs)
        rows.append(
            {
                "Probability": f"{PROBABILITY_BINS[position]} to {PROBABILITY_BINS[position + 1]}",
                "Pairs": f"{sums.pairs.sum():,}",
                "Mean probability": f"{expected:.3f}",
                "Share that are one person": _show(right, ".3f"),
                "Target": verdict({"gap": abs(right[0] - expected) <= MOST_CALIBRATION_GAP}),
            }
        )
    return rows


def order_row(trials: list[Trial]) -> Row:
    move = max(trial.swap_move for trial in trials if trial.swap_move is not None)
    change = max(trial.reorder_change for trial in trials if trial.reorder_change is not None)
    targets = {"swap": move <= MOST_SWAP_MOVE, "reorder": change <= MOST_REORDER_CHANGE}
    return {
        "Lists swapped: largest move of an estimate": f"{move:.2%}",
        "Rows reordered: largest change of a count": f"{change:.6f}",
        "Targets": verdict(targets),
    }


def decision_rows(strata: pd.DataFrame) -> list[Row]:
    rows = []
    before = strata[strata.decisions == 0]
    gap_before, error_before = measure_headline(before).gap[0], _overlap_rmse(before)[0]
    for count, decided in strata.groupby("decisions"):
        found, error = measure_headline(decided), _overlap_rmse(decided)
        targets = {
            "narrower": error[0] < error_before,
            "no added bias": abs(found.gap[0]) <= abs(gap_before) + MOST_ADDED_BIAS,
        }
        rows.append(
            {
                "Decisions per state-year": str(count),
                "Seeds": str(decided.seed.nunique()),
                "RMSE of m2": _show(error, ".2f"),
                "Bias gap": _show(found.gap, "+.1%"),
                "RMSE ratio": _show(found.ratio, ".2f"),
                "Coverage": _show(found.coverage, ".1%"),
                "Targets": verdict(targets) if count else "",
            }
        )
    return rows


def _overlap_rmse(strata: pd.DataFrame) -> Measure:
    squares = (strata.found_m2 - strata.m) ** 2
    sums = squares.groupby(strata.seed).agg(square="sum", strata="count")
    return jackknife(sums, lambda s: np.sqrt(s.square / s.strata))
