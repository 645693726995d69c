"""The first format. A released migration never changes, so it imports nothing of Unlisted's."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_MOMENT = sa.DateTime(timezone=True)
_FIGURES = {
    "files": [
        (sa.Text, "list file sha256 columns"),
        (sa.BigInteger, "rows_read rows_used repeats_merged rows_rejected"),
    ],
    "counts": [
        (sa.Text, "state year list_1 list_2"),
        (sa.BigInteger, "n1 n2"),
        (sa.Double, "m_a m_b m_ab pi_a pi_b m2 m m2_variance m2_shared_se"),
        (sa.BigInteger, "rows_1 rows_2"),
        (sa.Double, "agreements_a agreements_b chance_a chance_b"),
        (sa.BigInteger, "links"),
        (sa.Double, "false_links missed_links referred"),
        (sa.Text, "notes"),
    ],
    "estimates": [
        (sa.Text, "state year estimator"),
        (sa.Double, "estimate se lower upper"),
        (sa.Text, "notes"),
    ],
    "sensitivity": [(sa.Text, "state year assumption"), (sa.Double, "odds_ratio estimate")],
    "totals": [
        (sa.Text, "year"),
        (sa.Double, "estimate se lower upper seen"),
        (sa.Text, "states states_lacking"),
    ],
    "categories": [
        (sa.Text, "state year category"),
        (sa.Double, "estimate se lower upper"),
        (sa.Text, "model notes"),
    ],
}


def upgrade() -> None:
    _create_history()
    _create_personal_tables()
    _create_decisions()
    if op.get_context().dialect.name == "sqlite":
        for verb in ("UPDATE", "DELETE"):
            op.execute(
                f"CREATE TRIGGER decisions_no_{verb.lower()} BEFORE {verb} ON decisions "
                "BEGIN SELECT RAISE(ABORT, 'decisions are only ever added'); END"
            )
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION refuse_to_change_decisions() RETURNS trigger LANGUAGE plpgsql "
        "AS $$BEGIN RAISE 'decisions are only ever added'; END$$"
    )
    op.execute(
        "CREATE TRIGGER decisions_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON decisions "
        "EXECUTE FUNCTION refuse_to_change_decisions()"
    )
    for column in ("links.id_1", "links.id_2", "comments.comment"):
        op.execute("ALTER TABLE {} ALTER {} SET STATISTICS 0".format(*column.split(".")))
    for table in ("snapshots", "old_records"):
        op.execute(f"ALTER TABLE {table} ALTER content SET STATISTICS 0")
        op.execute(f"ALTER TABLE {table} ALTER content SET STORAGE EXTERNAL")


def _create_history() -> None:
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer, primary_key=True),
        *_required(sa.Text, "token folder outcome message"),
        *_required(_MOMENT, "started_at"),
        *_optional(_MOMENT, "ended_at purged_at"),
        *_required(sa.Text, "version"),
        *_required(sa.JSON, "settings"),
        *_optional(sa.Text, "fingerprint"),
        *_required(sa.Integer, "decisions"),
        *_required(sa.Text, "decisions_digest"),
        *_required(sa.JSON, "warnings details"),
    )
    for name, groups in _FIGURES.items():
        op.create_table(
            name,
            sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
            sa.Column("position", sa.Integer, primary_key=True),
            *(column for kind, names in groups for column in _optional(kind, names)),
            sa.Column("extra", sa.JSON),
            sqlite_with_rowid=False,
        )


def _create_personal_tables() -> None:
    op.create_table(
        "links",
        *_required(sa.Integer, "run_id"),
        *_required(sa.BigInteger, "key_1 key_2"),
        *_required(sa.Integer, "position"),
        *_optional(sa.Text, "state year id_1 id_2 tags"),
        *_optional(sa.Double, "probability"),
        sa.PrimaryKeyConstraint("run_id", "key_1", "key_2"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "snapshots",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("part", sa.Integer, primary_key=True),
        *_required(sa.LargeBinary, "content"),
    )
    op.create_table(
        "old_records",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("part", sa.Integer, primary_key=True),
        *_required(sa.LargeBinary, "content"),
    )


def _create_decisions() -> None:
    op.create_table(
        "decisions",
        sa.Column("id", sa.Integer, primary_key=True),
        *_required(sa.BigInteger, "key_1 key_2"),
        *_required(sa.Text, "decision analyst"),
        *_required(_MOMENT, "decided_at"),
    )
    op.create_table(
        "comments",
        sa.Column("decision_id", sa.Integer, sa.ForeignKey("decisions.id"), primary_key=True),
        *_required(sa.Text, "comment"),
    )


_Type = sa.types.TypeEngine | type[sa.types.TypeEngine]


def _required(kind: _Type, names: str) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=False) for name in names.split()]


def _optional(kind: _Type, names: str) -> list[sa.Column]:
    return [sa.Column(name, kind) for name in names.split()]
