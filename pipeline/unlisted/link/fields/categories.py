"""Fields with few values. A cell may hold several, as with drugs."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, first_of_group, group_ids, mix
from unlisted.link.chance import Pool
from unlisted.link.fields.base import Field, Grade, Scale
from unlisted.link.words import encode

SAME, OVERLAPPING, DIFFERENT, ABSENT = range(4)

_MOST_ITEMS = 4


class Categories(Field):
    per_record = ("items",)

    def __init__(self, column: pd.Series) -> None:
        super().__init__()
        _, (self.items,) = encode([column], _MOST_ITEMS)
        self.scales = (Scale(str(column.name), (0.88, 0.07, 0.05)),)

    def count_chance(self, pool: Pool) -> None:
        self.value = group_ids(mix(*self.items.T))
        self.distinct = self.items[first_of_group(self.value)]
        counts = np.bincount(self.value, pool.counted) * (self.distinct[:, 0] >= 0)
        every = np.arange(len(counts))
        reached = np.zeros((len(counts), ABSENT + 1))
        for value in np.array_split(every, len(every) // 500 + 1):
            level = self._levels(value[:, None], every)
            reached[value] = np.column_stack([(level == k) @ counts for k in range(ABSENT + 1)])
        reached[:, SAME] -= 2
        self.chance = (np.maximum(reached, 0) + 1) / (max(counts.sum() - 2, 0) + ABSENT)

    def grade(self, left: Array, right: Array) -> list[Grade]:
        one, other = self.value[left], self.value[right]
        ids = group_ids(one * len(self.distinct) + other)
        first = first_of_group(ids)
        one, other = one[first], other[first]
        level = self._levels(one, other)
        chance = (self.chance[one, level] + self.chance[other, level]) / 2
        return [(level[ids], -np.log(chance)[ids])]

    def terms(self) -> Array:
        return self.items[:, :1]

    def _levels(self, one: Array, other: Array) -> Array:
        mine, theirs = self.distinct.T.take(one, axis=1), self.distinct.T.take(other, axis=1)
        shared = np.logical_or.reduce([(a == b) & (a >= 0) for a in mine for b in theirs])
        absent = (mine[0] < 0) | (theirs[0] < 0)
        return np.select([absent, one == other, shared], [ABSENT, SAME, OVERLAPPING], DIFFERENT)
