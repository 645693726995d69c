"""Fields compared as one string: text, dates, and categories with many values."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, mix
from unlisted.link.chance import Pool, chance_given, others, tie_rate, value_chance
from unlisted.link.fields.base import Field, Grade, Scale
from unlisted.link.fields.spelling import DIFFERENT, SIMILAR, SLIP, Speller
from unlisted.link.words import encode, find_roots

_PRIOR = (0.78, 0.08, 0.04, 0.001, 0.001, 0.098)


class Texts(Field):
    """All such fields of a tag. One may give away another, as a postcode does a town."""

    per_record = ("codes",)

    def __init__(self, columns: pd.DataFrame, dates: list[bool]) -> None:
        super().__init__()
        encoded = [encode([columns[name]], width=1, split=False) for name in columns]
        self.codes = np.hstack([matrix for _, (matrix,) in encoded])
        self.spellers = [
            Speller(lexicon, np.zeros(len(lexicon.words), bool), is_date)
            for (lexicon, _), is_date in zip(encoded, dates, strict=True)
        ]
        self.roots = [find_roots(lexicon, shortest=5) for lexicon, _ in encoded]
        self.log_neighbours = [
            speller.log_neighbours(codes)
            for speller, codes in zip(self.spellers, self.codes.T, strict=True)
        ]
        self.scales = tuple(Scale(name, _PRIOR, SIMILAR + 1) for name in columns)

    def count_chance(self, pool: Pool) -> None:
        chances = [value_chance(codes, pool) for codes in self.codes.T]
        self.surprise = [-np.log(chance) for chance in chances]
        rarest_first = np.argsort([-np.median(surprise) for surprise in self.surprise])
        self.implied: dict[tuple[int, int], Array] = {}
        for place, field in enumerate(rarest_first):
            for rarer in rarest_first[:place]:
                codes, context = self.codes[:, field], self.codes[:, rarer]
                whole = pool.counted & (codes >= 0) & (context >= 0)
                given = chance_given(
                    chances[field],
                    others(mix(context, codes), whole),
                    others(context, whole),
                    tie_rate(codes, context, pool),
                )
                self.implied[field, rarer] = np.maximum(np.log(given / chances[field]), 0)

    def grade(self, left: Array, right: Array) -> list[Grade]:
        levels = [
            speller.levels(codes[left], codes[right])
            for speller, codes in zip(self.spellers, self.codes.T, strict=True)
        ]
        grades = []
        for field, level in enumerate(levels):
            surprise = np.minimum(self.surprise[field][left], self.surprise[field][right])
            discount = np.zeros(len(left))
            for (later, rarer), implied in self.implied.items():
                if later == field:
                    either = np.minimum(np.maximum(implied[left], implied[right]), surprise)
                    discount = np.maximum(discount, either * (levels[rarer] <= SLIP))
            surprise = surprise - discount - self.log_neighbours[field][level]
            grades.append((level, np.where(level == DIFFERENT, 0, surprise)))
        return grades

    def terms(self) -> Array:
        terms = np.column_stack([r[c] for r, c in zip(self.roots, self.codes.T, strict=True)])
        fields = terms.shape[1]
        return np.where(terms < 0, -1, terms.astype(np.int64) * fields + np.arange(fields))

    def complete(self) -> Array:
        return (self.codes >= 0).all(axis=1)
