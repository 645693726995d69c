"""Addresses as sets of words, so that their parts may come in any order or be left out."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, first_of_group, group_ids, mix
from unlisted.link.chance import Pool, chance_given, others, value_chance
from unlisted.link.fields.base import Field, Grade, Scale
from unlisted.link.words import MISSING, encode, find_roots

SAME, CONTAINED, CLOSE, NEIGHBOURS, PARTLY, DIFFERENT, ABSENT = range(7)

_MOST_WORDS = 8
# How often a word of an address is settled by a rarer one, before any count says so.
_TIE = 0.5
# Roughly how many sets of shared words would give each level, for one address.
_WAYS = (1.0, 1.0, 1.5, 0.7, 3.0, 1.0, 1.0)


class Addresses(Field):
    per_record = ("words",)

    def __init__(self, column: pd.Series) -> None:
        super().__init__()
        lexicon, (words,) = encode([column], _MOST_WORDS)
        words = np.sort(find_roots(lexicon, shortest=5)[words], axis=1)[:, ::-1]
        words[:, 1:][words[:, 1:] == words[:, :-1]] = MISSING
        self.words = words
        self.is_number = lexicon.where(r"^\d+[a-z]?$")
        prior = (0.55, 0.34, 0.06, 0.015, 0.03, 0.005)
        self.scales = (Scale(str(column.name), prior, DIFFERENT, "home"),)

    def count_chance(self, pool: Pool) -> None:
        record, place = np.nonzero(self.words >= 0)
        word = self.words[record, place]
        holders = np.bincount(word, pool.counted[record], len(self.is_number))
        written = max(np.sum(pool.counted & self.complete()), 1)
        chance = np.ones(len(holders))
        for kind in (self.is_number[word], ~self.is_number[word]):
            # `value_chance` gives shares of words; an address has several.
            of_kind = pool.take(record[kind])
            per_address = max(of_kind.counted.sum() / written, 1e-3)
            chance[word[kind]] = value_chance(word[kind], of_kind) * per_address
        chance = np.minimum(chance, 1)

        rarity = np.where(self.words < 0, np.inf, holders[self.words] + self.words / len(holders))
        words = np.take_along_axis(self.words, np.argsort(rarity, axis=1), axis=1)
        words = words[:, : max((words >= 0).sum(axis=1).max(), 1)]
        self.value = group_ids(mix(*words.T))
        self.distinct = words[first_of_group(self.value)]
        weight = np.bincount(self.value, pool.counted)
        self.sizes = (self.distinct >= 0).sum(axis=1)
        self.numbered = self.is_number[self.distinct].any(axis=1)
        self._count_pairs_of_words(chance, np.maximum(holders - 2, 0), weight)

        # Most who live in a quarter give more than its name, so the bare name is rarer.
        whole = self._surprise(np.arange(len(weight)), self.distinct >= 0)
        containing = np.maximum(written * np.exp(-whole), weight - 2)
        bare = np.minimum((np.maximum(weight - 2, 0) + 1) / (containing + 1), 1)
        self.bare_surprise = -np.log(bare)
        self.log_ways = np.log(_WAYS)
        lacking = np.sum((weight * (1 - bare))[self.sizes > 0]) / written
        self.log_ways[CONTAINED] = np.log(max(2 * lacking, 0.2))

    def grade(self, left: Array, right: Array) -> list[Grade]:
        one, other = self.value[left], self.value[right]
        mine, theirs = self.distinct.T[:, one], self.distinct.T[:, other]
        shared = np.zeros(mine.shape, bool)
        for word in theirs:
            shared |= mine == word
        shared &= mine >= 0
        count = shared.sum(axis=0)
        fewer = np.minimum(self.sizes[one], self.sizes[other])
        masks = (1 << np.arange(len(shared))) @ shared
        ids = group_ids((one << _MOST_WORDS) + masks)
        first = first_of_group(ids)
        surprise = self._surprise(one[first], shared.T[first])[ids]
        numbers = (shared.T[first] & self.is_number[mine.T[first]]).sum(axis=1)[ids]
        close = (fewer - count == 1) & (count >= 2)
        other_house = self.numbered[one] & self.numbered[other] & (numbers == 0)
        level = np.select(
            [
                fewer == 0,
                one == other,
                count == numbers,
                count == fewer,
                other_house & (fewer - count == 1),
                close,
                2 * count >= fewer,
            ],
            [ABSENT, SAME, DIFFERENT, CONTAINED, NEIGHBOURS, CLOSE, PARTLY],
            DIFFERENT,
        )
        surprise += np.where(level == SAME, self.bare_surprise[one], 0) - self.log_ways[level]
        return [(level, np.where(level == DIFFERENT, 0, surprise))]

    def terms(self) -> Array:
        return self.words

    def _count_pairs_of_words(self, chance: Array, holders: Array, weight: Array) -> None:
        """`given[value, a, b]`: the surprise of word a once the rarer b is shared; alone if a = b."""
        words = self.distinct
        width = words.shape[1]
        self.given = np.zeros((len(words), width, width), np.float32)
        self.given[:, np.arange(width), np.arange(width)] = -np.log(chance[words])
        later, rarer = np.tril_indices(width, -1)
        value, pair = np.nonzero(words[:, later] >= 0)
        word, context = words[value, later[pair]], words[value, rarer[pair]]
        both = others((word.astype(np.int64) << 32) + context, weight[value])
        tie = np.where(self.is_number[word] | self.is_number[context], 0, _TIE)
        self.given[value, later[pair], rarer[pair]] = -np.log(
            chance_given(chance[word], both, holders[context], tie)
        )

    def _surprise(self, value: Array, shared: Array) -> Array:
        """Each shared word counts for what the rarer shared words leave unexplained."""
        total = np.zeros(len(value))
        for place in range(shared.shape[1]):
            rows = np.flatnonzero(shared[:, place])
            given = self.given[value[rows], place, : place + 1]
            total[rows] += np.where(shared[rows, : place + 1], given, np.inf).min(axis=1)
        return total
