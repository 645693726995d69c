import pandas as pd

from unlisted.clean import clean_records
from unlisted_config import load_settings


def clean(field, values, config=None):
    """The cleaned values, None where nothing is left."""
    records = pd.DataFrame({field: pd.Series(values, dtype=object)})
    cleaned = clean_records(records, load_settings(config))[field]
    return [None if pd.isna(value) else value for value in cleaned]


def are_one(field, spellings, config=None):
    """`spellings` are parted by bars."""
    first, *others = clean(field, spellings.split("|"), config)
    return first is not None and all(other == first for other in others)


def all_differ(field, spellings, config=None):
    cleaned = clean(field, spellings.split("|"), config)
    return None not in cleaned and len(set(cleaned)) == len(cleaned)
