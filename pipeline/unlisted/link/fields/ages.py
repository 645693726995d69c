"""Ages, and years of birth, which are often rounded or a year out."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array
from unlisted.link.chance import Pool
from unlisted.link.fields.base import Field, Grade, Scale

APART, FAR_APART = 4, 5
# The level of each gap in years; any longer gap has the last.
_LEVELS = np.array([0, 1, 2, 3, 3, 3, *[APART] * 5, FAR_APART])
_BAND = 6


class Ages(Field):
    per_record = ("years",)

    def __init__(self, column: pd.Series) -> None:
        super().__init__()
        values = pd.to_numeric(column.cat.categories, errors="coerce").to_numpy(float)
        years = np.append(np.nan_to_num(values, nan=-1), -1).astype(np.int64)
        self.years = years[column.cat.codes.to_numpy()]
        self.scales = (Scale(str(column.name), (0.55, 0.24, 0.13, 0.06, 0.013, 0.007), role="age"),)

    def count_chance(self, pool: Pool) -> None:
        ages, self.code = np.unique(self.years, return_inverse=True)
        counts = np.bincount(self.code, pool.counted) * (ages >= 0)
        level = _level(ages[:, None], ages)
        reached = np.column_stack([(level == each) @ counts for each in range(_LEVELS[-1] + 1)])
        reached[:, 0] -= 1
        # Ten imagined strangers, spread over forty years, steady a short list.
        self.chance = (np.maximum(reached, 0) + np.array([1, 2, 2, 6, 9, 20]) / 4) / (
            counts.sum() + 9
        )

    def grade(self, left: Array, right: Array) -> list[Grade]:
        one, other = self.years[left], self.years[right]
        level = _level(one, other)
        chance = (self.chance[self.code[left], level] + self.chance[self.code[right], level]) / 2
        level[(one < 0) | (other < 0)] = self.scales[0].missing
        return [(level, -np.log(chance))]

    def terms(self) -> Array:
        """Two staggered bands: ages up to half a band apart share at least one."""
        bands = [2 * (self.years // _BAND), 2 * ((self.years + _BAND // 2) // _BAND) + 1]
        return np.where(self.years[:, None] < 0, -1, np.column_stack(bands))


def _level(one: Array, other: Array) -> Array:
    return _LEVELS[np.minimum(np.abs(one - other), len(_LEVELS) - 1)]
