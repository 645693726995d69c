"""Two runs side by side: what they were given, which estimates moved, and why."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from unlisted_config import InputError
from unlisted_sql.runs import Run
from unlisted_sql.store import Store

_STRATUM = ["state", "year"]
# Where and how a run happens does not change what it finds.
_WITHOUT_EFFECT = ("operation.", "store.")

_Change = tuple[str, str, str]
_Row = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    changes: pd.DataFrame
    """`changed, before, after`: the inputs, settings, decisions and version that differ."""
    moved: pd.DataFrame
    """`state, year, before, after, change_percent, why`, the largest change first."""
    unmoved: int
    """How many state-years have the same estimate. With none moved too, a run has no results."""


def compare_runs(store: Store, before: Run, after: Run, estimator: str | None = None) -> Comparison:
    """Compares each run's own headline, unless an estimator is named."""
    before, after = (run_behind(store, run) for run in (before, after))
    changes = pd.DataFrame(_changes(store, before, after), columns=["changed", "before", "after"])
    old, new = (_strata(store, run, estimator) for run in (before, after))
    strata = sorted(old.keys() | new.keys()) if old and new else []
    rows = [
        (*stratum, *_movement(old.get(stratum), new.get(stratum)))
        for stratum in strata
        if not _same_estimate(old.get(stratum), new.get(stratum))
    ]
    moved = pd.DataFrame(rows, columns=[*_STRATUM, "before", "after", "change_percent", "why"])
    moved = moved.sort_values(
        "change_percent", key=abs, ascending=False, na_position="first", kind="stable"
    )
    return Comparison(changes, moved.reset_index(drop=True), len(strata) - len(moved))


def run_behind(store: Store, run: Run) -> Run:
    """A skipped run stands for the one whose results it found current."""
    if run.outcome != "skipped":
        return run
    alike = (
        other
        for other in store.runs()
        if other.id < run.id and other.outcome == "published"
        if (other.folder, other.fingerprint) == (run.folder, run.fingerprint)
    )
    return next(alike, run)


def estimates_of(store: Store, run: Run, estimator: str | None = None) -> pd.DataFrame:
    """The rows of one estimator, by default the run's headline."""
    estimates = store.table("estimates", run.id)
    names = list(estimates["estimator"].unique())
    if estimator and names and estimator not in names:
        raise InputError(f"run {run.id} has no estimator {estimator}; it has {', '.join(names)}")
    return estimates[estimates["estimator"] == (estimator or run.settings["estimate"]["headline"])]


def flatten_settings(value: Any, name: str = "") -> dict[str, str]:
    """Each value that is set, as text, by its dotted key. Lists of tables count from 1."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        parts = (flatten_settings(v, f"{name}.{k}" if name else k) for k, v in value.items())
        return {key: text for part in parts for key, text in part.items()}
    if value is None or value == []:
        return {}
    return {name: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}


def _changes(store: Store, before: Run, after: Run) -> list[_Change]:
    old, new = (_inputs(store, run) for run in (before, after))
    # A run that failed early never saw its files, which is not to say that they were gone.
    changes = list(_differences("file", old, new, "absent")) if old and new else []
    old, new = (
        {k: v for k, v in flatten_settings(r.settings).items() if not k.startswith(_WITHOUT_EFFECT)}
        for r in (before, after)
    )
    changes += _differences("setting", old, new, "not set")
    if before.decisions_digest != after.decisions_digest:
        other = " (revised)" if before.decisions == after.decisions else ""
        changes.append(("analysts' decisions", f"{before.decisions}", f"{after.decisions}{other}"))
    if before.version != after.version:
        changes.append(("version", before.version, after.version))
    one, two = before.fingerprint, after.fingerprint
    if not changes and one and two and one != two:
        changes.append(("an export's path, or a file that the settings name", one[:8], two[:8]))
    return changes


def _differences(
    kind: str, old: dict[str, str], new: dict[str, str], lacking: str
) -> Iterator[_Change]:
    for name in old | new:
        if old.get(name) != new.get(name):
            yield f"{kind} {name}", old.get(name, lacking), new.get(name, lacking)


def _inputs(store: Store, run: Run) -> dict[str, str]:
    files = store.table("files", run.id).reindex(columns=["list", "file", "sha256", "rows_read"])
    described: dict[str, str] = {}
    for owner, file, checksum, rows in files.itertuples(index=False):
        parts = [f"{int(rows):,} rows"] if pd.notna(rows) else []
        parts += [f"sha256 {checksum[:12]}"] if isinstance(checksum, str) and checksum else []
        name = f"{file} ({owner})"
        described[name] = ", ".join([described[name], *parts] if name in described else parts)
    return described


def _strata(store: Store, run: Run, estimator: str | None) -> dict[tuple[str, str], _Row]:
    if run.outcome != "published":
        return {}
    estimates = estimates_of(store, run, estimator)[[*_STRATUM, "estimator", "estimate", "notes"]]
    counts = store.table("counts", run.id).drop(columns="notes", errors="ignore")
    rows = counts.merge(estimates, on=_STRATUM).to_dict("records")
    return {(row["state"], row["year"]): row for row in rows}


def _same_estimate(old: _Row | None, new: _Row | None) -> bool:
    return old is not None and new is not None and _close(old["estimate"], new["estimate"])


def _close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9) or (math.isnan(one) and math.isnan(other))


def _movement(old: _Row | None, new: _Row | None) -> tuple[float, float, float, str]:
    was, now = (row["estimate"] if row else math.nan for row in (old, new))
    if old is None or new is None:
        return was, now, math.nan, "new in the lists" if new else "no longer in the lists"
    reasons = _moved_counts(old, new)
    if old["estimator"] != new["estimator"]:
        reasons.insert(0, f"the headline went from {old['estimator']} to {new['estimator']}")
    if math.isnan(now) and new["notes"]:
        reasons.append(new["notes"])
    why = "; ".join(reasons) or "the counts are the same, so the method changed"
    return was, now, 100 * (now / was - 1) if was else math.nan, why


def _moved_counts(old: _Row, new: _Row) -> list[str]:
    """Most telling first: an estimate is about n1 n2 / m2, so equal ratios move it equally."""
    # The estimators without the correction use the overlap as it was seen.
    overlap = "m2" if new["estimator"].endswith(("_tag_loss", "cptlm")) else "m"
    names = {
        "n1": f"people on {new['list_1']}",
        "n2": f"people on {new['list_2']}",
        overlap: "overlap",
        "referred": "referrals",
    }
    weighed = []
    for column, name in names.items():
        was, now = (0 if pd.isna(row[column]) else row[column] for row in (old, new))
        if _close(was, now):
            continue
        text = f"{name} {_figure(was)} to {_figure(now)}"
        weight = abs(math.log((now + 1) / (was + 1)))
        if column == overlap:
            text += (
                " (as many links, but weighed anew)"
                if old["links"] == new["links"]
                else f" (links {old['links']} to {new['links']})"
            )
        elif column == "referred":
            weight = abs(now - was) / (new["n1"] + new["n2"] + 1)
        weighed.append((weight, text))
    return [text for _, text in sorted(weighed, reverse=True)]


def _figure(count: float) -> str:
    return f"{count:.2f}".removesuffix(".00")
