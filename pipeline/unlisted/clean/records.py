"""Cleaning each tag field by its kind."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from unlisted.clean.addresses import AddressCleaner
from unlisted.clean.categories import CategoryCleaner
from unlisted.clean.folding import words_of
from unlisted.clean.names import NameCleaner
from unlisted.clean.words import Words
from unlisted_config.settings import Settings
from unlisted_config.vocabulary import VocabularySettings

Cleaner = Callable[[pa.Array], pa.Array]


def clean_records(records: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Each tag field of `records` as categorical lower-case words, NaN where none is left.

    A value's result depends on that value and the settings, never on the other records.
    """
    vocabulary = settings.vocabulary.model_dump_json()
    cleaned = {}
    for field, kind in settings.tags.fields.items():
        if field in records:
            column = records[field].astype("category").array
            as_read = kind in ("age", "date")
            cleaned[field] = (
                column if as_read else _apply(_cleaner(field, kind, vocabulary), column)
            )
    return pd.DataFrame(cleaned, index=records.index)


def known_names(settings: Settings) -> frozenset[str]:
    """The keys of the listed names. Two of them are two names, however alike they look."""
    return _name_cleaner(settings.vocabulary.model_dump_json()).speller.known


def _apply(cleaner: Cleaner, column: pd.Categorical) -> pd.Categorical:
    # A slice of a long column keeps all of its categories; only those in use are worth cleaning.
    used = np.flatnonzero(np.bincount(column.codes[column.codes >= 0]))
    values = pa.array(column.categories[used].astype(str).to_numpy(), pa.large_string())
    cleaned = cleaner(values)
    encoded = pc.if_else(pc.equal(cleaned, ""), None, cleaned).dictionary_encode()
    # The spare last place is where a missing value's code of -1 looks.
    codes = np.full(len(column.categories) + 1, -1, dtype=np.int32)
    codes[used] = encoded.indices.fill_null(-1).to_numpy()
    categories = pd.Index(encoded.dictionary.to_numpy(zero_copy_only=False), dtype=object)
    return pd.Categorical.from_codes(codes[column.codes], categories)


# Cleaners are cached by the vocabulary's JSON, since settings that hold tables cannot be hashed.
@lru_cache(maxsize=4)
def _name_cleaner(vocabulary: str) -> NameCleaner:
    return NameCleaner(VocabularySettings.model_validate_json(vocabulary))


def _cleaner(field: str, kind: str, vocabulary: str) -> Cleaner:
    if kind == "name":
        return _name_cleaner(vocabulary)
    additions = VocabularySettings.model_validate_json(vocabulary)
    if kind == "address":
        # Streets are named after people.
        return AddressCleaner(additions, _name_cleaner(vocabulary).speller)
    if kind == "category":
        return CategoryCleaner(field, additions)
    return lambda values: Words.split(values, words_of).joined()
