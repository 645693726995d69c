"""Accepted links, as rows that analysts can join to the records."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from unlisted.results import Results
from unlisted_sql.bulk import fetch_rows, insert_columns
from unlisted_sql.snapshots import runs_with_snapshots, to_arrow
from unlisted_sql.tables import links

COLUMNS = ["state", "year", "id_1", "id_2", "tags", "probability"]
_BATCH = 20_000


def save_links(
    connection: sa.Connection, run_id: int, results: Results, record_ids: np.ndarray
) -> None:
    if results.links.empty:
        return
    columns = {name: to_arrow(results.links[name]) for name in COLUMNS}
    export_ids = to_arrow(results.records["id"])
    for side in (1, 2):
        listed = results.records["list"].to_numpy() == side
        place = pc.index_in(columns[f"id_{side}"], value_set=export_ids.filter(listed))
        columns[f"record_{side}"] = pa.array(record_ids[listed]).take(place)
    columns["position"] = np.arange(len(results.links))
    columns["run_id"] = np.full(len(results.links), run_id)
    insert_columns(connection, links, _batches(pa.table(columns).sort_by("record_1")))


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
        again.c.record_1 == links.c.record_1,
        again.c.record_2 == links.c.record_2,
    )
    replaced = links.c.run_id.not_in(runs_with_snapshots(connection))
    connection.execute(links.delete().where(links.c.run_id < run_id, replaced, made_again))


def _batches(table: pa.Table) -> Iterator[dict[str, list]]:
    for batch in table.to_batches(_BATCH):
        yield {name: _plain(batch[name]) for name in batch.schema.names}


def _plain(column: pa.Array) -> list:
    if pa.types.is_string(column.type):
        column = pc.replace_substring(column, "\0", "\ufffd")
    return column.to_pylist() if column.null_count else column.to_numpy(False).tolist()
