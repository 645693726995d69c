"""The pairs that one tag finds, from its own fields alone.

Records that share a key in one year form a block. Each block is counted before its pairs are
made. A crowded one says little about who is who: it is split by a supporting field, or passed
over, and the model then corrects for the people that this hides.
"""

from itertools import combinations

import numpy as np
import pandas as pd
from recordlinkage.base import BaseIndexAlgorithm

from unlisted.link.arrays import (
    Array,
    count_within,
    group_totals,
    mix,
    run_starts,
    sorted_distinct,
)
from unlisted.link.fields.base import Field

# How well a tag can find a record.
BLANK, CROWDED, WEAK, STRONG = REACHES = range(4)

# The most pairs that a block may cost for each of its records.
_ONE_TERM_COST = 1.5
_SEVERAL_TERMS_COST = 8.0
_PAIRED_TERMS = 4
_TELLING_BLOCK = 6


class TagIndex(BaseIndexAlgorithm):
    """Indexes one frame of both lists, with `side` and `year`, for links and repeats at once."""

    def __init__(self, fields: list[Field]) -> None:
        super().__init__(verify_integrity=False)
        self.identifying = [field for field in fields if field.identifies]
        self.supporting = [field for field in fields if not field.identifies]

    def _dedup_index(self, records: pd.DataFrame) -> pd.MultiIndex:
        self._side, self._year = records["side"].to_numpy(), records["year"].to_numpy()
        size = len(records)
        self._smallest_block = np.full(size, np.inf)
        self._pairs: list[Array] = []
        terms = _hashed_terms(self.identifying, size)
        loose = [key for field in self.identifying for key in field.loose_keys()]
        for keys, cost in (
            (np.column_stack([terms, *loose]), _ONE_TERM_COST),
            (_combinations(terms), _SEVERAL_TERMS_COST),
        ):
            record, column = np.nonzero(keys)
            record, key = self._pair_blocks(record, keys[record, column], cost)
            splits = _hashed_terms(self.supporting, size, salt=len(self.identifying))[record]
            entry, column = np.nonzero(splits)
            self._pair_blocks(record[entry], mix(key[entry], splits[entry, column]), cost)

        complete = np.all([field.complete() for field in self.identifying], axis=0)
        self.reach = np.select(
            [
                ~terms.any(axis=1),
                np.isinf(self._smallest_block),
                complete & (self._smallest_block <= _TELLING_BLOCK),
            ],
            [BLANK, CROWDED, STRONG],
            WEAK,
        ).astype(np.int8)
        codes = np.divmod(sorted_distinct(np.concatenate(self._pairs)), size)
        return pd.MultiIndex([records.index] * 2, codes, verify_integrity=False)

    def _pair_blocks(self, record: Array, key: Array, cost: float) -> tuple[Array, Array]:
        """Makes the pairs of affordable blocks, and returns the entries of the others."""
        size = len(self._side)
        # Sorting one number (key, side, record) is much faster than sorting by key.
        bits = np.uint64(size.bit_length())
        key = mix(key, self._year[record]) >> (bits + np.uint64(1))
        halves = (key << np.uint64(1)) | self._side[record].astype(np.uint64)
        packed = sorted_distinct((halves << bits) | record.astype(np.uint64))
        record = (packed & ((np.uint64(1) << bits) - np.uint64(1))).astype(np.int64)
        key = packed >> (bits + np.uint64(1))

        starts = run_starts(key)
        total = np.diff(starts, append=len(key))
        on_second = np.diff(
            np.append(0, np.cumsum(self._side[record]))[np.append(starts, len(key))]
        )
        on_first = total - on_second
        across = on_first * on_second <= cost * total
        self._add_across(record, starts[across], on_first[across], on_second[across])
        # Repeat visits are alike in most keys, so smaller blocks will do for them.
        within = np.maximum(on_first, on_second) <= cost + 2
        for start, count in ((starts, on_first), (starts + on_first, on_second)):
            small = (count > 1) & (count <= cost + 2)
            self._add_within(record, start[small], count[small])

        block_size = np.repeat(np.where(across, total, np.inf), total)
        np.minimum.at(self._smallest_block, record, block_size)
        left_over = np.repeat(~across | (~within & (cost > _ONE_TERM_COST)), total)
        return record[left_over], key[left_over]

    def _add_across(self, record: Array, start: Array, first: Array, second: Array) -> None:
        one = np.repeat(start, first) + count_within(first)
        self._add(record, one, np.repeat(start + first, first), np.repeat(second, first))

    def _add_within(self, record: Array, start: Array, count: Array) -> None:
        place = count_within(count)
        one = np.repeat(start, count) + place
        self._add(record, one, one + 1, np.repeat(count, count) - place - 1)

    def _add(self, record: Array, one: Array, first_partner: Array, partners: Array) -> None:
        left = np.repeat(record[one], partners)
        right = record[np.repeat(first_partner, partners) + count_within(partners)]
        same_year = self._year[left] == self._year[right]  # shortened hashes can collide
        self._pairs.append(sorted_distinct((left * len(self._side) + right)[same_year]))


def _hashed_terms(fields: list[Field], size: int, salt: int = 0) -> Array:
    matrices = [np.zeros((size, 0), np.uint64)]
    for number, field in enumerate(fields, start=salt):
        terms = field.terms()
        matrices.append(np.where(terms < 0, np.uint64(0), mix(number, terms)))
    return np.hstack(matrices)


def _combinations(terms: Array) -> Array:
    """Keys for each two of a record's rarest terms, and for all of them; in any order."""
    holders = group_totals(terms.ravel()).reshape(terms.shape)
    # A term that nobody else holds would waste one of the few places.
    shared = np.where(holders > 1, terms, np.uint64(0))
    rarity = np.where(shared == 0, np.inf, holders + shared / 2.0**64)
    rarest = np.take_along_axis(shared, np.argsort(rarity, axis=1)[:, :_PAIRED_TERMS], axis=1)
    pairs = [
        np.where(other == 0, np.uint64(0), one + other) for one, other in combinations(rarest.T, 2)
    ]
    return np.column_stack([*pairs, terms.sum(axis=1)])
