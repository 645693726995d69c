"""Removing personal records so that they cannot be read back from the database's files."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import sqlalchemy as sa

from unlisted_sql import runs
from unlisted_sql.database import Database
from unlisted_sql.records import delete_old_records, stored_keys
from unlisted_sql.runs import Run
from unlisted_sql.schema import backups
from unlisted_sql.snapshots import delete_snapshots
from unlisted_sql.tables import PERSONAL, comments, decisions, links


@dataclass(frozen=True)
class Purged:
    runs: list[int]
    """Published runs that had not been purged before."""
    records: int
    links: int
    comments: int
    backups: list[Path]
    records_left: int
    current_runs: list[Run]
    """Those that still hold all their records."""


def purge(
    database: Database,
    *,
    before: datetime | None = None,
    current: Collection[int] = (),
    dry_run: bool = False,
) -> Purged:
    """Purges the runs that have been replaced, and those in `current`, if started before `before`.

    A record stays for as long as any run that is spared has it. After an interruption, calling
    this again completes the work.
    """
    with database.transaction("write") as connection:
        if not database.path:
            connection.exec_driver_sql(f"LOCK TABLE {', '.join(t.name for t in PERSONAL)}")
        copies = backups(database.path) if database.path else []
        purged = _delete(connection, before, current, copies)
        if dry_run:
            connection.rollback()
            return purged
        if not database.path:
            _rewrite_tables(connection)
    for backup in copies:
        backup.unlink(missing_ok=True)
    if database.path:
        # Zeroing deleted rows misses the copies that SQLite left behind when it moved them.
        with database.outside_transaction() as connection:
            connection.exec_driver_sql("VACUUM")
    return purged


def _delete(
    connection: sa.Connection, before: datetime | None, current: Collection[int], copies: list[Path]
) -> Purged:
    every = runs.find(connection)
    recent = [run.id for run in every if before and run.started_at >= before and not run.purged_at]
    chosen = [
        run.id
        for run in reversed(every)
        if run.outcome == "published" and run.ended_at and not run.purged_at
        if run.id not in recent and (run.id in current or not run.holds_records)
    ]
    links_gone, records_before = 0, len(stored_keys(connection))
    for run_id in chosen:
        delete_snapshots(connection, run_id)
        delete_old_records(connection, run_id)
        links_gone += connection.execute(links.delete().where(links.c.run_id == run_id)).rowcount
        runs.update(connection, run_id, purged_at=datetime.now(UTC))
    held = stored_keys(connection)
    return Purged(
        runs=chosen,
        records=records_before - len(held),
        links=links_gone,
        comments=_delete_comments(connection, held),
        backups=copies,
        records_left=len(held),
        current_runs=[run for run in every if run.holds_records and run.id not in chosen],
    )


def _delete_comments(connection: sa.Connection, held: pd.Index) -> int:
    """A comment may describe either record of its pair, so it goes with the first to go."""
    pairs = sa.select(decisions.c.id, decisions.c.key_1, decisions.c.key_2).join(comments)
    rows = connection.execute(pairs)
    gone = [{"id": row.id} for row in rows if row.key_1 not in held or row.key_2 not in held]
    if gone:
        delete = comments.delete().where(comments.c.decision_id == sa.bindparam("id"))
        connection.execute(delete, gone)
    return len(gone)


def _rewrite_tables(connection: sa.Connection) -> None:
    """Moves the live rows to new files.

    VACUUM FULL would carry dead rows over while any older transaction is open, and only warns
    when it lacks the right to a table.
    """
    for table in PERSONAL:
        for statement in (
            "CREATE TEMPORARY TABLE kept AS TABLE {0}",
            "TRUNCATE {0}",
            "INSERT INTO {0} TABLE pg_temp.kept",
            "DROP TABLE pg_temp.kept",
        ):
            connection.exec_driver_sql(statement.format(table.name))
