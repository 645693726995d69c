"""Analysts' decisions about pairs of records: a log that is only ever added to."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import sqlalchemy as sa

from unlisted_config import InputError
from unlisted_sql.bulk import storable
from unlisted_sql.database import insert_row
from unlisted_sql.tables import comments, decisions

BINDING = ("same", "different")
VERDICTS = (*BINDING, "unsure", "undone")


@dataclass(frozen=True, repr=False)
class Decision:
    """On the records with these keys, in either order. `undone` withdraws what was said before.

    `decided_at` is now unless given, and is taken as UTC if it has no time zone.
    """

    key_1: int
    key_2: int
    decision: str
    analyst: str
    comment: str = ""
    decided_at: datetime | None = None

    def __post_init__(self) -> None:
        if self.decision not in VERDICTS:
            raise InputError(f"a decision must be one of {', '.join(VERDICTS)}")
        keys = (self.key_1, self.key_2)
        # A float would already have lost the key's last digits.
        if not all(isinstance(k, int | np.integer) and -(2**63) <= int(k) < 2**63 for k in keys):
            raise InputError("a record's key must be a whole number of 64 bits")
        if self.key_1 == self.key_2:
            raise InputError("a decision needs two different records")


def append(connection: sa.Connection, made: Iterable[Decision]) -> list[int]:
    now, ids = datetime.now(UTC), []
    for each in made:
        row = {
            "key_1": int(each.key_1),
            "key_2": int(each.key_2),
            "decision": each.decision,
            "analyst": storable(each.analyst),
            "decided_at": each.decided_at or now,
        }
        ids.append(insert_row(connection, decisions, row))
        if each.comment:
            remark = {"decision_id": ids[-1], "comment": storable(each.comment)}
            connection.execute(comments.insert(), remark)
    return ids


def read_log(connection: sa.Connection) -> pd.DataFrame:
    comment = sa.func.coalesce(comments.c.comment, "").label("comment")
    query = sa.select(decisions, comment).outerjoin(comments).order_by(decisions.c.id)
    rows = connection.execute(query)
    log = pd.DataFrame(map(tuple, rows), columns=list(rows.keys()))
    types = dict.fromkeys(["id", "key_1", "key_2"], "int64") | {"decided_at": "datetime64[us, UTC]"}
    return log.astype(types)


def read_binding(connection: sa.Connection) -> pd.DataFrame:
    query = sa.select(decisions.c.key_1, decisions.c.key_2, decisions.c.decision)
    rows = connection.execute(query.order_by(decisions.c.decided_at, decisions.c.id))
    latest = {frozenset(row[:2]): (place, tuple(row)) for place, row in enumerate(rows)}
    binding = [row for _, row in sorted(latest.values()) if row[2] in BINDING]
    frame = pd.DataFrame(binding, columns=["key_1", "key_2", "decision"])
    return frame.astype({"key_1": "int64", "key_2": "int64"})


def digest(binding: pd.DataFrame) -> str:
    """The same for the same verdicts, whoever gave them. Their order settles any conflict."""
    rows = binding[["key_1", "key_2", "decision"]].itertuples(index=False)
    lines = (f"{min(one, other)} {max(one, other)} {said}" for one, other, said in rows)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()
