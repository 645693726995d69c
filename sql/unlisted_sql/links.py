"""Accepted links, as rows that analysts can query."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from unlisted.results import Results
from unlisted_sql.bulk import fetch_rows, insert_columns
from unlisted_sql.chunks import to_table
from unlisted_sql.snapshots import runs_with_snapshots
from unlisted_sql.tables import links

COLUMNS = ["state", "year", "id_1", "id_2", "tags", "probability"]
_BATCH = 20_000


def save_links(connection: sa.Connection, run_id: int, results: Results) -> None:
    if results.links.empty:
        return
    table, pairs = to_table(results.links[COLUMNS]), results.pairs
    columns = dict(zip(COLUMNS, table.columns, strict=True))
    linked = pairs[(pairs["kind"] == "link") & pairs["accepted"]]
    for side in (1, 2):
        records = to_table(results.records[["id", "key"]].take(linked[f"record_{side}"]))
        place = pc.index_in(table[f"id_{side}"], value_set=records["id"])
        columns[f"key_{side}"] = records["key"].take(place)
    columns["position"] = np.arange(len(results.links))
    columns["run_id"] = np.full(len(results.links), run_id)
    insert_columns(connection, links, _batches(pa.table(columns).sort_by("key_1")))


def load_links(connection: sa.Connection, run_id: int) -> pd.DataFrame:
    query = sa.select(*(links.c[name] for name in [*COLUMNS, "position"]))
    batches = fetch_rows(connection, query.where(links.c.run_id == run_id))
    frame = pd.DataFrame([row for rows in batches for row in rows], columns=[*COLUMNS, "position"])
    return frame.sort_values("position", ignore_index=True)[COLUMNS]


def forget_links_made_again(connection: sa.Connection, run_id: int) -> None:
    """Replaced runs keep only the links that this one lacks, so no link is held twice."""
    again = links.alias("again")
    made_again = sa.exists().where(
        again.c.run_id == run_id,
        again.c.key_1 == links.c.key_1,
        again.c.key_2 == links.c.key_2,
    )
    replaced = links.c.run_id.not_in(runs_with_snapshots(connection))
    connection.execute(links.delete().where(links.c.run_id < run_id, replaced, made_again))


def _batches(table: pa.Table) -> Iterator[dict[str, list]]:
    for batch in table.to_batches(_BATCH):
        yield {name: _plain(batch[name]) for name in batch.schema.names}


def _plain(column: pa.Array) -> list:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_large_string(column.type):
        column = pc.replace_substring(column, "\0", "\ufffd")
    return column.to_pylist() if column.null_count else column.to_numpy(False).tolist()
