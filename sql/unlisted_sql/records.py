"""Personal records, each stored once however many runs see it.

What a record says is a row of `records`. Where it stood in one run (its order, id, file, row and
person) is that run's `layout` snapshot, which goes when the run is replaced.
"""

import json
from collections.abc import Iterable, Iterator
from itertools import compress
from json.encoder import encode_basestring
from operator import itemgetter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json
import sqlalchemy as sa

from unlisted_sql.bulk import fetch_rows, insert_columns, storable
from unlisted_sql.figures import Shape, reshape
from unlisted_sql.snapshots import load_snapshot, runs_with_snapshots, save_snapshot
from unlisted_sql.tables import records

_LAYOUT = ["id", "file", "row", "person"]
_COLUMNS = ["key", "list", "state", "year"]
_BATCH = 20_000
_IDS_A_QUERY = 5000


def save_records(connection: sa.Connection, run_id: int, frame: pd.DataFrame) -> np.ndarray:
    """Adds the records that the store lacks. Returns every record's id in the store."""
    fields = [name for name in frame if name not in _LAYOUT + _COLUMNS]
    coded = {name: _code(frame[name]) for name in ["list", "state", "year", *fields]}
    keys = frame["key"].to_numpy(np.int64)
    ids = _digest(keys, coded)
    save_snapshot(connection, run_id, "layout", frame[_LAYOUT].assign(record=ids))
    # In order of id, each row goes at the end of the table's tree.
    distinct, first = np.unique(ids, return_index=True)
    new = first[~among(distinct, stored_ids(connection))]
    if len(new):
        insert_columns(connection, records, _batches(run_id, new, ids, keys, coded, fields))
    return ids


def load_records(connection: sa.Connection, run_id: int, shape: Shape) -> pd.DataFrame:
    layout = load_snapshot(connection, run_id, "layout")
    final = [[name, "object" if dtype == "text" else dtype] for name, dtype in shape]
    if not len(layout):
        return reshape(pd.DataFrame(), final)

    columns = [records.c[name] for name in ["id", *_COLUMNS]]
    query = sa.select(*columns, sa.cast(records.c.fields, sa.Text))
    # Left to guess, the JSON reader would turn text that looks like a date into one.
    text = pa.schema(
        (name, pa.string())
        for name, dtype in shape
        if dtype in ("category", "text") and name not in _LAYOUT + _COLUMNS
    )
    wanted = layout["record"].to_numpy()
    parts = [_parse(rows, text) for rows in _rows_of(connection, query, pd.Index(wanted).unique())]
    found = pa.concat_tables(parts, promote_options="permissive")
    order = pd.Index(found["id"].to_numpy()).get_indexer(wanted)
    frame = pd.DataFrame(index=pd.RangeIndex(len(layout)))
    for name, dtype in shape:
        values = layout[name] if name in _LAYOUT else found[name].take(order)
        frame[name] = values.to_pandas(strings_to_categorical=dtype == "category").array
        if dtype == "category" and isinstance(frame[name].dtype, pd.CategoricalDtype):
            frame[name] = frame[name].cat.reorder_categories(sorted(frame[name].cat.categories))
    return reshape(frame, final)


def record_shape(frame: pd.DataFrame) -> Shape:
    """As `shape_of`, but a column is called `category` or `text` only if it holds text."""

    def kind(column: pd.Series) -> str:
        categorical = isinstance(column.dtype, pd.CategoricalDtype)
        values = column.cat.categories if categorical else column
        if len(values) and pd.api.types.infer_dtype(values) not in ("string", "empty"):
            return str(values.dtype)
        return (
            "category" if categorical else "text" if column.dtype == object else str(column.dtype)
        )

    return [[name, kind(frame[name])] for name in frame]


def ids_of_run(connection: sa.Connection, run_id: int) -> np.ndarray:
    return load_snapshot(connection, run_id, "layout", ["record"])["record"].to_numpy()


def ids_in_use(connection: sa.Connection) -> np.ndarray:
    """The records of the runs that are current, or about to be."""
    return _join(ids_of_run(connection, run_id) for run_id in runs_with_snapshots(connection))


def stored_ids(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> np.ndarray:
    batches = fetch_rows(connection, sa.select(records.c.id).where(*conditions))
    return _join(np.array([row[0] for row in rows], np.int64) for rows in batches)


def delete_unused(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> int:
    """Deletes the records that meet the conditions and that no current run has."""
    unused = stored_ids(connection, *conditions)
    if len(unused):
        unused = unused[~among(unused, ids_in_use(connection))]
    for chosen in with_ids(unused):
        connection.execute(records.delete().where(chosen))
    return len(unused)


def with_ids(ids: np.ndarray) -> Iterator[sa.ColumnElement[bool]]:
    """Conditions that together choose these records, each short enough for any database."""
    ids = np.unique(ids)
    for start in range(0, len(ids), _IDS_A_QUERY):
        chosen = ids[start : start + _IDS_A_QUERY].tolist()
        yield records.c.id.in_(sa.bindparam("ids", chosen, expanding=True, literal_execute=True))


def among(ids: np.ndarray, others: np.ndarray) -> np.ndarray:
    return pd.Index(ids).isin(others)


def _join(parts: Iterable[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, np.int64), *parts])


def _code(column: pd.Series) -> tuple[np.ndarray, list]:
    """Codes into the distinct values. The last value is None, which the code -1 picks."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy(), [*column.cat.categories.tolist(), None]
    codes, values = pd.factorize(column)
    return codes.astype(np.int32), [*values.tolist(), None]


def _as_json(values: list) -> list[str]:
    return [
        encode_basestring(value) if type(value) is str else json.dumps(value, default=str)
        for value in values
    ]


def _digest(keys: np.ndarray, coded: dict[str, tuple[np.ndarray, list]]) -> np.ndarray:
    """The order of the columns does not matter. Were it to change, records would be stored anew."""
    total = pd.util.hash_array(keys)
    for name, (codes, values) in coded.items():
        terms = pd.util.hash_array(_hash_text(values) ^ pd.util.hash_array(_hash_text([name])))
        total += terms[codes]
    return total.view(np.int64)


def _hash_text(values: list) -> np.ndarray:
    return pd.util.hash_array(np.array(list(map(repr, values)), object), categorize=False)


def _batches(
    run_id: int,
    new: np.ndarray,
    ids: np.ndarray,
    keys: np.ndarray,
    coded: dict[str, tuple[np.ndarray, list]],
    fields: list[str],
) -> Iterator[dict[str, list]]:
    plain = {
        name: np.array([storable(v) if isinstance(v, str) else v for v in coded[name][1]], object)
        for name in ("list", "state", "year")
    }
    encoded = {name: _text_array(_as_json(coded[name][1])) for name in fields}
    for start in range(0, len(new), _BATCH):
        rows = new[start : start + _BATCH]
        pieces: list = []
        for name in fields:
            codes = coded[name][0][rows].astype(np.int64) % len(encoded[name])
            pieces += [f"{',' if pieces else '{'}{json.dumps(name)}:", encoded[name].take(codes)]
        documents = pc.binary_join_element_wise(*pieces, "}", "") if fields else None
        yield {
            "id": ids[rows].tolist(),
            "key": keys[rows].tolist(),
            **{name: values[coded[name][0][rows]].tolist() for name, values in plain.items()},
            "fields": documents.to_numpy(False).tolist() if documents else ["{}"] * len(rows),
            "first_run": [run_id] * len(rows),
        }


def _text_array(values: list[str]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except UnicodeEncodeError:
        return pa.array(map(storable, values), pa.string())


def _rows_of(connection: sa.Connection, query: sa.Select, ids: pd.Index) -> Iterator[list[tuple]]:
    """Other runs' records may have other fields, or the same field with another type."""
    for rows in fetch_rows(connection, query):
        if chosen := list(compress(rows, ids.get_indexer([row[0] for row in rows]) >= 0)):
            yield chosen


def _parse(rows: list[tuple], text: pa.Schema) -> pa.Table:
    *columns, documents = (list(map(itemgetter(place), rows)) for place in range(len(rows[0])))
    content = "\n".join(documents).encode()
    table = pyarrow.json.read_json(
        pa.BufferReader(content),
        pyarrow.json.ReadOptions(use_threads=False, block_size=len(content) + 1),
        pyarrow.json.ParseOptions(explicit_schema=text),
    )
    named = dict(zip(["id", *_COLUMNS], map(pa.array, columns), strict=True))
    return pa.table(named | dict(zip(table.column_names, table.columns, strict=True)))
