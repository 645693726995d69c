"""Fields compared as one string: text, dates, and categories with many values."""

from itertools import combinations

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, group_totals, mix
from unlisted.link.chance import Pool, value_chance
from unlisted.link.fields.base import Field, Grade, Scale
from unlisted.link.fields.spelling import ABSENT, DIFFERENT, EQUAL, SIMILAR, SLIP, Speller
from unlisted.link.words import encode, find_roots

_PRIOR = (0.78, 0.08, 0.04, 0.001, 0.001, 0.098)
# Values are rare, middling or common by how many records hold them.
_HOLDERS = (5, 12, 40, 150)
_SAMPLED_PAIRS = 20_000
_LEAST_SURPRISE = np.log(20)


class Texts(Field):
    """All such fields of a tag. One may give away another, as a town does much of a postcode."""

    per_record = ("codes",)

    def __init__(self, columns: pd.DataFrame, dates: list[bool]) -> None:
        super().__init__()
        encoded = [encode([columns[name]], width=1, split=False) for name in columns]
        self.codes = np.hstack([matrix for _, (matrix,) in encoded])
        self.spellers = [
            Speller.without_names(lexicon, dates=is_date)
            for (lexicon, _), is_date in zip(encoded, dates, strict=True)
        ]
        self.roots = [find_roots(lexicon, shortest=5) for lexicon, _ in encoded]
        self.neighbourhoods = [
            speller.neighbourhood(codes)
            for speller, codes in zip(self.spellers, self.codes.T, strict=True)
        ]
        self.scales = tuple(Scale(name, _PRIOR, SIMILAR + 1) for name in columns)

    def count_chance(self, pool: Pool) -> None:
        self.surprise = [
            -np.log(value_chance(codes, pool, density=_density(speller, codes)))
            for speller, codes in zip(self.spellers, self.codes.T, strict=True)
        ]
        self.commonness = [np.searchsorted(_HOLDERS, group_totals(c)) for c in self.codes.T]
        commonest_first = np.argsort([np.median(surprise) for surprise in self.surprise])
        self.surprise_given = {
            (field, context): self._surprise_given(field, context, pool)
            for context, field in combinations(commonest_first, 2)
        }

    def grade(self, left: Array, right: Array) -> list[Grade]:
        levels = [
            speller.levels(codes[left], codes[right])
            for speller, codes in zip(self.spellers, self.codes.T, strict=True)
        ]
        surprises = [
            near.surprise(level, np.minimum(surprise[left], surprise[right]))
            for surprise, near, level in zip(
                self.surprise, self.neighbourhoods, levels, strict=True
            )
        ]
        # Among serial numbers many strangers are a slip apart, and that is no agreement.
        for level, surprise in zip(levels, surprises, strict=True):
            level[(level > EQUAL) & (level <= SIMILAR) & (surprise < _LEAST_SURPRISE)] = DIFFERENT
        for (field, context), table in self.surprise_given.items():
            rows = np.flatnonzero(levels[context] <= SLIP)
            commonness = self.commonness[context]
            given = table[
                np.maximum(commonness[left[rows]], commonness[right[rows]]), levels[field][rows]
            ]
            surprises[field][rows] = np.minimum(surprises[field][rows], given)
        return [
            (level, np.where(level == DIFFERENT, 0, surprise))
            for level, surprise in zip(levels, surprises, strict=True)
        ]

    def terms(self) -> Array:
        terms = np.column_stack([r[c] for r, c in zip(self.roots, self.codes.T, strict=True)])
        fields = terms.shape[1]
        return np.where(terms < 0, -1, terms.astype(np.int64) * fields + np.arange(fields))

    def complete(self) -> Array:
        return self.codes.min(axis=1) >= 0

    def _surprise_given(self, field: int, context: int, pool: Pool) -> Array:
        """Each level's surprise among strangers who share `context`, by how common that is.

        Two records of one list stand for strangers.
        """
        codes, shared = self.codes[:, field], self.codes[:, context]
        rows = np.flatnonzero(pool.counted & (codes >= 0) & (shared >= 0))
        rows = rows[np.argsort(mix(shared[rows], pool.side[rows]), kind="stable")]
        rows = rows[:_SAMPLED_PAIRS]
        one, other = rows[:-1], rows[1:]
        alike = (shared[one] == shared[other]) & (pool.side[one] == pool.side[other])
        one, other = one[alike], other[alike]
        counts = np.zeros((len(_HOLDERS) + 1, ABSENT + 1))
        level = self.spellers[field].levels(codes[one], codes[other])
        np.add.at(counts, (self.commonness[context][one], level), 1)
        return -np.log(np.maximum(counts - 0.5, 1e-9) / (counts.sum(axis=1, keepdims=True) + 2))


def _density(speller: Speller, codes: Array) -> Array | float:
    """How much likelier than the usual each date is, given how many share its year."""
    if not speller.dates:
        return 1.0
    in_year = np.maximum(group_totals(speller.lexicon.prefixes(4)[codes]) - 2, 0) + 1
    return in_year / in_year[codes >= 0].mean() if (codes >= 0).any() else 1.0
