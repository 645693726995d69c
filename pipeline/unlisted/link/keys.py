"""A key for each record that outlives its row and its id, so that decisions keep their records.

Keys are stored. Nothing here may change without a migration.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, group_ids, mix, occurrences


def content_digests(records: pd.DataFrame, fields: Iterable[str]) -> Array:
    """A digest of each record's state, year and tag values. An absent field adds nothing."""
    digests = np.zeros(len(records), np.uint64)
    for field in ("state", "year", *fields):
        if field in records:
            column = records[field].array
            values = _hash(column.categories.to_numpy(object))
            salted = np.append(mix(_hash(np.array([field], object)), values), np.uint64(0))
            digests += salted[column.codes]
    return digests


def record_keys(digests: Array, side: Array) -> Array:
    """Identical records of one list are told apart by their order."""
    on_list = mix(digests, side)
    return mix(on_list, occurrences(group_ids(on_list))).view(np.int64)


def _hash(texts: Array) -> Array:
    return pd.util.hash_array(texts, hash_key="unlisted.records", categorize=False)
