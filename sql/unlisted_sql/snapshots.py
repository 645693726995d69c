"""A current run's large tables that only Unlisted reads, kept as Parquet in the database."""

from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sa

from unlisted_sql.bulk import storable
from unlisted_sql.tables import snapshots

# Keeps each value far below either database's limit of a gigabyte.
_ROWS_A_PART = 100_000


def save_snapshot(connection: sa.Connection, run_id: int, name: str, frame: pd.DataFrame) -> None:
    for part, start in enumerate(range(0, max(len(frame), 1), _ROWS_A_PART)):
        rows = frame.iloc[start : start + _ROWS_A_PART]
        sink = pa.BufferOutputStream()
        table = pa.table({column: to_arrow(rows[column]) for column in rows})
        pq.write_table(
            table, sink, compression="zstd", use_dictionary=False, write_statistics=False
        )
        values = {"run_id": run_id, "name": name, "part": part}
        connection.execute(snapshots.insert(), values | {"parquet": sink.getvalue().to_pybytes()})


def load_snapshot(
    connection: sa.Connection, run_id: int, name: str, columns: list[str] | None = None
) -> pa.Table:
    parts = [
        pq.ParquetFile(pa.BufferReader(content)).read(columns, use_threads=False)
        for content in _parts(connection, run_id, name)
    ]
    return pa.concat_tables(parts, promote_options="permissive")


def delete_snapshots(connection: sa.Connection, run_id: int) -> None:
    connection.execute(snapshots.delete().where(snapshots.c.run_id == run_id))


def runs_with_snapshots(connection: sa.Connection) -> set[int]:
    return set(connection.scalars(sa.select(snapshots.c.run_id).distinct()))


def to_arrow(column: pd.Series) -> pa.Array:
    try:
        array = pa.array(column, from_pandas=True)
    except UnicodeEncodeError:
        return to_arrow(column.astype(object).map(storable, na_action="ignore"))
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def _parts(connection: sa.Connection, run_id: int, name: str) -> Iterator[bytes]:
    chosen = (snapshots.c.run_id == run_id) & (snapshots.c.name == name)
    yield from connection.scalars(
        sa.select(snapshots.c.parquet).where(chosen).order_by(snapshots.c.part)
    )
