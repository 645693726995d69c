"""Text in pandas that stays in Arrow, so that a million values never become Python objects."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

TEXT = pa.large_string()
TEXT_DTYPE = pd.StringDtype("pyarrow", na_value=np.nan)


def text_column(texts: pa.Array | pa.ChunkedArray) -> pd.api.extensions.ExtensionArray:
    return TEXT_DTYPE.__from_arrow__(texts)


def text_of(column: pd.Series | pd.Index) -> pa.Array:
    """Null where a value is missing. A column of `TEXT_DTYPE` is not copied."""
    texts = pa.array(column.astype(TEXT_DTYPE, copy=False).array, TEXT)
    if isinstance(texts, pa.ChunkedArray):
        return texts.chunk(0) if texts.num_chunks == 1 else texts.combine_chunks()
    return texts


def categorical(codes: np.ndarray, values: pa.Array) -> pd.Categorical:
    """`values[codes]`. Values may repeat; a null, or a code of -1, is a missing value."""
    encoded = values.dictionary_encode()
    places = np.append(encoded.indices.fill_null(-1).to_numpy(), np.int32(-1))
    categories = pd.Index(text_column(encoded.dictionary), copy=False)
    # pandas would find this out by making a Python object of every category, and keeping them.
    categories._cache["is_unique"] = True
    return pd.Categorical.from_codes(places[codes], categories, validate=False)


def stack_categoricals(parts: Sequence[pd.Series]) -> pd.Categorical:
    """One below another, with the categories of all."""
    values = [text_of(part.cat.categories) for part in parts]
    starts = np.cumsum([0, *map(len, values)], dtype=np.int32)
    codes = [
        np.where(part.array.codes < 0, -1, part.array.codes + start)
        for part, start in zip(parts, starts, strict=False)
    ]
    return categorical(np.concatenate(codes), pa.concat_arrays(values))
