"""Large tables that only Unlisted reads, as compressed Arrow streams to keep in a database."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from unlisted.ingest.columns import TEXT, TEXT_DTYPE, categorical
from unlisted_sql.bulk import storable

# Keeps each chunk far below either database's limit of a gigabyte.
_ROWS_A_CHUNK = 250_000
_COMPRESSION = "zstd"


def pack(table: pa.Table) -> Iterator[bytes]:
    """At least one chunk. Each holds no value but those of its own rows."""
    options = pa.ipc.IpcWriteOptions(compression=_COMPRESSION, use_threads=False)
    for start in range(0, len(table) or 1, _ROWS_A_CHUNK):
        columns = [_in_use(column) for column in table.slice(start, _ROWS_A_CHUNK).columns]
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
            writer.write(pa.table(columns, schema=table.schema))
        yield sink.getvalue().to_pybytes()


def unpack(chunks: Iterable[bytes], column: str | None = None) -> pa.Table:
    """The whole table or, more quickly, one column of it."""
    tables = []
    for chunk in chunks:
        wanted = [pa.ipc.open_stream(chunk).schema.get_field_index(column)] if column else None
        options = pa.ipc.IpcReadOptions(included_fields=wanted, use_threads=False)
        tables.append(pa.ipc.open_stream(chunk, options=options).read_all())
    return pa.concat_tables(tables)


def to_table(frame: pd.DataFrame) -> pa.Table:
    return pa.table({name: _to_arrow(frame[name]) for name in frame})


def to_frame(table: pa.Table) -> pd.DataFrame:
    """Text and categories stay in Arrow."""
    columns = zip(table.column_names, table.columns, strict=True)
    return pd.DataFrame({name: _to_pandas(column) for name, column in columns}, copy=False)


def _to_arrow(column: pd.Series) -> pa.Array | pa.ChunkedArray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        values = _to_arrow(pd.Series(column.cat.categories))
        codes = pa.array(column.array.codes, mask=column.array.codes < 0)
        if isinstance(values, pa.ChunkedArray):
            values = values.combine_chunks()
        if values.type == TEXT:
            return pa.DictionaryArray.from_arrays(codes, values, safe=False)
        return values.take(codes)
    try:
        array = pa.array(column, from_pandas=True)
    except UnicodeEncodeError:
        return _to_arrow(column.map(storable, na_action="ignore"))
    return array.cast(TEXT) if array.type in (pa.string(), pa.null()) else array


def _to_pandas(column: pa.ChunkedArray) -> pd.Series:
    if not pa.types.is_dictionary(column.type):
        return column.to_pandas(types_mapper={TEXT: TEXT_DTYPE}.get)
    codes, values, start = [np.empty(0, np.int32)], [pa.array([], TEXT)], 0
    for chunk in column.chunks:
        own = chunk.indices.cast(pa.int32()).fill_null(-1).to_numpy()
        codes.append(np.where(own < 0, own, own + start))
        values.append(chunk.dictionary)
        start += len(chunk.dictionary)
    return pd.Series(categorical(np.concatenate(codes), pa.concat_arrays(values)))


def _in_use(column: pa.ChunkedArray) -> pa.Array:
    """A dictionary would bring along the values of rows that are elsewhere, or are to be gone."""
    whole = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if not pa.types.is_dictionary(column.type):
        return whole
    used = np.zeros(len(whole.dictionary), bool)
    used[whole.indices.drop_null().to_numpy()] = True
    if used.all():
        return whole
    places = pa.array(np.cumsum(used, dtype=np.int32) - 1).take(whole.indices)
    values = whole.dictionary.filter(used)
    return pa.DictionaryArray.from_arrays(places.cast(column.type.index_type), values, safe=False)
