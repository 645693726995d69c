"""The store's tables as they are today. Any change here needs a migration."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy import BigInteger, Column, Double, Integer, Table, Text


class Moment(sa.TypeDecorator[datetime]):
    """An instant in UTC, also on SQLite, which keeps no time zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and in_utc(value)

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> datetime | None:
        return value and in_utc(value)


def in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


metadata = sa.MetaData()
_Json = sa.JSON(none_as_null=True)

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    # Ids repeat from store to store; an output folder names its run by this.
    Column("token", Text, nullable=False),
    Column("folder", Text, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("message", Text, nullable=False),
    Column("started_at", Moment, nullable=False),
    Column("ended_at", Moment),
    Column("purged_at", Moment),
    Column("version", Text, nullable=False),
    Column("settings", _Json, nullable=False),
    Column("fingerprint", Text),
    Column("decisions", Integer, nullable=False),
    Column("decisions_digest", Text, nullable=False),
    Column("warnings", _Json, nullable=False),
    # The lists' names, the provenance, and the columns and types of each table of results.
    Column("details", _Json, nullable=False),
)


def _figures(name: str, *columns: Column) -> Table:
    """Kept for every run. Columns of the results that are not named go into `extra`."""
    return Table(
        name,
        metadata,
        Column("run_id", Integer, sa.ForeignKey("runs.id"), primary_key=True),
        Column("position", Integer, primary_key=True),
        *columns,
        Column("extra", _Json),
        sqlite_with_rowid=False,
    )


def _columns(kind: type[sa.types.TypeEngine], names: str) -> list[Column]:
    return [Column(name, kind) for name in names.split()]


files = _figures(
    "files",
    *_columns(Text, "list file sha256 columns"),
    *_columns(BigInteger, "rows_read rows_used repeats_merged rows_rejected"),
)
counts = _figures(
    "counts",
    *_columns(Text, "state year list_1 list_2"),
    *_columns(BigInteger, "n1 n2"),
    *_columns(Double, "m_a m_b m_ab pi_a pi_b m2 m m2_variance m2_shared_se"),
    *_columns(BigInteger, "rows_1 rows_2"),
    *_columns(Double, "agreements_a agreements_b chance_a chance_b"),
    Column("links", BigInteger),
    *_columns(Double, "false_links missed_links referred"),
    Column("notes", Text),
)
estimates = _figures(
    "estimates",
    *_columns(Text, "state year estimator"),
    *_columns(Double, "estimate se lower upper"),
    Column("notes", Text),
)
sensitivity = _figures(
    "sensitivity",
    *_columns(Text, "state year assumption"),
    *_columns(Double, "odds_ratio estimate"),
)
totals = _figures(
    "totals",
    Column("year", Text),
    *_columns(Double, "estimate se lower upper seen"),
    *_columns(Text, "states states_lacking"),
)
categories = _figures(
    "categories",
    *_columns(Text, "state year category"),
    *_columns(Double, "estimate se lower upper"),
    *_columns(Text, "model notes"),
)
FIGURES = {t.name: t for t in (files, counts, estimates, sensitivity, totals, categories)}

# All the links of a current run; of an older run, those that no later run has made.
# A foreign key or a second index would slow saving.
links = Table(
    "links",
    metadata,
    Column("run_id", Integer, primary_key=True),
    Column("key_1", BigInteger, primary_key=True),
    Column("key_2", BigInteger, primary_key=True),
    Column("position", Integer, nullable=False),
    *_columns(Text, "state year id_1 id_2 tags"),
    Column("probability", Double),
    sqlite_with_rowid=False,
)

# The records, pairs and rejected rows of a run while it is current, in chunks.
snapshots = Table(
    "snapshots",
    metadata,
    Column("run_id", Integer, sa.ForeignKey("runs.id"), primary_key=True),
    Column("name", Text, primary_key=True),
    Column("part", Integer, primary_key=True),
    Column("content", sa.LargeBinary, nullable=False),
)

# Of a replaced run, the records that no later run has read, in chunks.
old_records = Table(
    "old_records",
    metadata,
    Column("run_id", Integer, sa.ForeignKey("runs.id"), primary_key=True),
    Column("part", Integer, primary_key=True),
    Column("content", sa.LargeBinary, nullable=False),
)

decisions = Table(
    "decisions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("key_1", BigInteger, nullable=False),
    Column("key_2", BigInteger, nullable=False),
    Column("decision", Text, nullable=False),
    Column("analyst", Text, nullable=False),
    Column("decided_at", Moment, nullable=False),
)

# Apart from the decisions, which never change, because a comment can name someone and be purged.
comments = Table(
    "comments",
    metadata,
    Column("decision_id", Integer, sa.ForeignKey("decisions.id"), primary_key=True),
    Column("comment", Text, nullable=False),
)

# In the order in which readers take them, so that a purge does not deadlock with one.
PERSONAL = (snapshots, links, old_records, comments)
