"""The pairs that one tag finds, from its own fields alone.

Records that share a key in one year form a block. Each block is counted before its pairs are
made. A crowded one says little about who is who: it is split by a supporting field, or passed
over, and the model then corrects for the people that this hides.
"""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import sparse

from unlisted.link.arrays import Array, first_with_key, group_totals, mix
from unlisted.link.fields.base import Field
from unlisted.link.toolkit import BaseIndexAlgorithm

# How well a tag can find a record.
BLANK, CROWDED, WEAK, STRONG = REACHES = range(4)

# The most pairs that a block may cost for each of its records.
_ONE_TERM_COST = 1.5
_SEVERAL_TERMS_COST = 8.0
_PAIRED_TERMS = 4
_TELLING_BLOCK = 6
_ODD = np.uint64(0x9E3779B97F4A7C15)


class TagIndex(BaseIndexAlgorithm):
    """Indexes one frame of both lists, with `side` and `year`, for links and repeats at once."""

    def __init__(self, fields: list[Field], breadth: float) -> None:
        """`breadth` multiplies what a block may cost."""
        super().__init__(verify_integrity=False)
        self._breadth = breadth
        self.identifying = [field for field in fields if field.identifies]
        self.supporting = [field for field in fields if not field.identifies]

    def _dedup_index(self, records: pd.DataFrame) -> pd.MultiIndex:
        blocks = _Blocks(records["side"].to_numpy(), records["year"].to_numpy(), self._breadth)
        size = len(records)
        terms = _hashed_terms(self.identifying, size)
        splits = _hashed_terms(self.supporting, size, salt=len(self.identifying))
        loose = [key for field in self.identifying for key in field.loose_keys()]
        for keys, cost in (
            (np.vstack([terms * self._telling(), *loose]), _ONE_TERM_COST),
            (np.vstack(_combinations(terms)), _SEVERAL_TERMS_COST),
        ):
            record, key = blocks.add(np.arange(size), keys, cost)
            split = splits.take(record, axis=1)
            blocks.add(record, (key * _ODD + split) * (split != 0), cost)

        complete = np.all([field.complete() for field in self.identifying], axis=0)
        self.reach = np.select(
            [~terms.any(axis=0), ~blocks.searched, complete & blocks.singled_out],
            [BLANK, CROWDED, STRONG],
            WEAK,
        ).astype(np.int8)
        return pd.MultiIndex([records.index] * 2, blocks.pairs(), verify_integrity=False)

    def _telling(self) -> Array:
        return np.vstack([field.telling_alone().T for field in self.identifying])


class _Blocks:
    """Each block has a half for each list. A record seeks partners among some halves' members."""

    def __init__(self, side: Array, year: Array, breadth: float) -> None:
        self._side, self._breadth, self._halves = side, breadth, 0
        self._year_key = mix(year)
        self._members: list[tuple[Array, Array]] = []
        self._seekers: list[tuple[Array, Array]] = []
        self.searched, self.singled_out = np.zeros((2, len(side)), bool)

    def add(self, records: Array, keys: Array, cost: float) -> tuple[Array, Array]:
        """Keeps the affordable blocks, and returns the records and keys of the others.

        `keys` has a column for each of `records`, and 0 where there is no key.
        """
        present = np.flatnonzero(keys != 0)
        record, key = np.tile(records, len(keys)).take(present), keys.take(present)
        side = self._side.take(record)
        block = first_with_key(key ^ self._year_key.take(record))
        half = 2 * block + side
        sizes = np.bincount(half, minlength=2 * len(block))
        own, other = sizes.take(half), sizes.take(half ^ 1)
        across = own * other <= cost * self._breadth * (own + other)
        # Repeat visits are alike in most keys, so smaller blocks will do for them.
        small = own <= cost + 2
        self.searched[record.take(np.flatnonzero(across))] = True
        self.singled_out[record.take(np.flatnonzero(own + other <= _TELLING_BLOCK))] = True

        within, linked = small & (own > 1), across & (other > 0)
        members = np.flatnonzero(within | (linked & (side == 1)))
        used = np.zeros(len(sizes), bool)
        used[half.take(members)] = True
        number = np.cumsum(used, dtype=np.int32) + (self._halves - 1)
        self._halves += int(np.count_nonzero(used))
        self._members.append((record.take(members), number.take(half.take(members))))
        for seeks, flip in ((within, 0), (linked & (side == 0), 1)):
            rows = np.flatnonzero(seeks)
            self._seekers.append((record.take(rows), number.take(half.take(rows) ^ flip)))

        crowded = ~across
        if cost > _ONE_TERM_COST:
            crowded |= np.maximum(own, other) > cost + 2
        rows = np.flatnonzero(crowded)
        return record.take(rows), key.take(rows)

    def pairs(self) -> tuple[Array, Array]:
        """Each pair once, however many blocks it shares; the earlier record first."""
        seekers, members = (self._matrix(each) for each in (self._seekers, self._members))
        met = (seekers.tocsr() @ members.T.tocsr()).tocoo()
        once = np.flatnonzero(met.row < met.col)
        return met.row.take(once), met.col.take(once)

    def _matrix(self, entries: list[tuple[Array, Array]]) -> sparse.coo_array:
        record, half = (np.concatenate(each, dtype=np.int32) for each in zip(*entries, strict=True))
        shape = len(self._side), max(self._halves, 1)
        matrix = sparse.coo_array((np.ones(len(record), bool), (record, half)), shape)
        # Spares a sort: the product needs no order, and an entry given twice changes nothing.
        matrix.has_canonical_format = True
        return matrix


def _hashed_terms(fields: list[Field], size: int, salt: int = 0) -> Array:
    """A row for each place of a term, 0 where a record has none."""
    matrices = [np.zeros((0, size), np.uint64)]
    for number, field in enumerate(fields, start=salt):
        terms = np.ascontiguousarray(field.terms().T)
        matrices.append(mix(terms.astype(np.int64) * 64 + number) * (terms >= 0))
    return np.vstack(matrices)


def _combinations(terms: Array) -> list[Array]:
    """Keys for each two of a record's rarest terms, and for all of them; in any order."""
    rarest = terms
    if len(terms) > _PAIRED_TERMS:
        present = np.flatnonzero(terms)
        holders = np.zeros(terms.shape)
        holders.ravel()[present] = group_totals(terms.take(present))
        # A term that nobody else holds would waste one of the few places.
        shared = terms * (holders > 1)
        rarity = np.where(holders > 1, holders + (shared >> np.uint64(40)) / 2**24, np.inf)
        rarest = np.take_along_axis(
            shared, np.argsort(rarity, axis=0, kind="stable")[:_PAIRED_TERMS], axis=0
        )
    pairs = [(one + other) * ((one != 0) & (other != 0)) for one, other in combinations(rarest, 2)]
    whole = terms.sum(axis=0)
    return [*pairs, whole * ~np.any([whole == pair for pair in pairs], axis=0)]
