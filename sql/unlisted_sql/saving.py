"""A whole `Results` into the store, and out again."""

from datetime import datetime
from typing import Any

import pandas as pd
import sqlalchemy as sa

from unlisted.results import Provenance, Results
from unlisted_sql import links, runs
from unlisted_sql.figures import load_figures, reshape, save_figures, shape_of
from unlisted_sql.records import load_records, record_shape, save_records
from unlisted_sql.runs import Run
from unlisted_sql.snapshots import load_snapshot, save_snapshot
from unlisted_sql.tables import FIGURES

_SNAPSHOTS = ("pairs", "rejected")
TABLES = (*FIGURES, *_SNAPSHOTS, "links", "records")


def save_results(
    connection: sa.Connection, run_id: int, results: Results, replaces: int | None
) -> None:
    record_ids = save_records(connection, run_id, results.records)
    links.save_links(connection, run_id, results, record_ids)
    for name in _SNAPSHOTS:
        save_snapshot(connection, run_id, name, getattr(results, name))
    for name, table in FIGURES.items():
        save_figures(connection, table, run_id, getattr(results, name))
    shapes = {name: shape_of(getattr(results, name)) for name in (*FIGURES, *_SNAPSHOTS)}
    shapes["links"] = shape_of(results.links[links.COLUMNS])
    shapes["records"] = record_shape(results.records)
    details: dict[str, Any] = {
        "lists": results.list_names,
        "analysed_at": results.provenance.started.isoformat(),
        "shapes": shapes,
    }
    runs.update(
        connection,
        run_id,
        settings=runs.dump_settings(results.settings),
        warnings=list(results.warnings),
        details=details | ({"replaces": replaces} if replaces else {}),
    )


def load_table(connection: sa.Connection, run: Run, name: str) -> pd.DataFrame:
    shape = run.details.get("shapes", {}).get(name)
    if name in FIGURES:
        return load_figures(connection, FIGURES[name], run.id, shape)
    if name == "records":
        return load_records(connection, run.id, shape)
    if name == "links":
        return reshape(links.load_links(connection, run.id), shape)
    return reshape(load_snapshot(connection, run.id, name).to_pandas(), shape)


def load_results(connection: sa.Connection, run: Run) -> Results:
    started = datetime.fromisoformat(run.details["analysed_at"])
    return Results(
        settings=runs.restore_settings(run.settings),
        provenance=Provenance(run.version, started, str(run.id)),
        list_names=tuple(run.details["lists"]),
        warnings=tuple(run.warnings),
        **{name: load_table(connection, run, name) for name in TABLES},
    )
