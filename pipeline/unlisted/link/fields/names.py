"""A tag's name fields, compared together because clerks swap and shorten their words."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, mix
from unlisted.link.chance import (
    Pool,
    chance_given,
    in_groups,
    others,
    share_of_others,
    value_chance,
)
from unlisted.link.fields.base import Field, Grade, Scale
from unlisted.link.fields.spelling import ABSENT, DIFFERENT, EQUAL, INITIAL, RIVAL, Speller
from unlisted.link.words import MISSING, encode, find_roots

GIVEN, FAMILY, MIDDLE = range(3)
# The slots of the two records that are read as given, family and middle name.
_ARRANGEMENTS = np.array(
    [
        [(GIVEN, FAMILY, MIDDLE), (GIVEN, FAMILY, MIDDLE)],
        [(GIVEN, FAMILY, MIDDLE), (FAMILY, GIVEN, MIDDLE)],
        [(GIVEN, FAMILY, MIDDLE), (MIDDLE, GIVEN, FAMILY)],
        [(MIDDLE, GIVEN, FAMILY), (GIVEN, FAMILY, MIDDLE)],
        [(GIVEN, FAMILY, MIDDLE), (MIDDLE, FAMILY, GIVEN)],
        [(MIDDLE, FAMILY, GIVEN), (GIVEN, FAMILY, MIDDLE)],
        [(GIVEN, FAMILY, MIDDLE), (GIVEN, MIDDLE, FAMILY)],
        [(GIVEN, MIDDLE, FAMILY), (GIVEN, FAMILY, MIDDLE)],
    ]
)
_AS_WRITTEN, _SWAPPED, _SHIFTED = range(3)
_GIVEN_PRIOR = (0.85, 0.07, 0.03, 0.005, 0.025, 0.02)
_FAMILY_PRIOR = (0.86, 0.075, 0.03, 0.005, 0.005, 0.025)
# A word this much rarer than its neighbour is taken for a misspelling of it.
_SLIP_SHARE = 0.1


class Names(Field):
    per_record = ("slots", "group", "national")

    def __init__(
        self, columns: pd.DataFrame, group: Array, counted: Array, known: Collection[str]
    ) -> None:
        """`group` is what names go with, such as religion; negative where it is unknown."""
        super().__init__()
        lexicon, matrices = encode([columns[name] for name in columns], width=4)
        self.slots = _fill_slots(matrices)
        self.group = group
        self.roots = find_roots(lexicon, shortest=4)
        listed = pd.Index(lexicon.words).isin(known)
        common = (lexicon.counts >= 5) & (
            lexicon.counts >= _SLIP_SHARE * lexicon.counts[self.roots]
        )
        self.speller = Speller(
            lexicon, listed | common, listed & (lexicon.lengths > 1), lexicon.where(r"\d")
        )
        self.initials, self.heads = lexicon.prefixes(1), lexicon.prefixes(3)
        self.neighbourhoods = [self.speller.neighbourhood(codes) for codes in self.slots.T]
        # A stranger reaches INITIAL only when one of the two names is written as one.
        for near, lengths in zip(self.neighbourhoods, lexicon.lengths[self.slots.T], strict=True):
            share = (np.sum(lengths == 1) + 1) / (np.sum(lengths > 0) + 20)
            near.log_ratios[INITIAL] = np.log(share * (2 - share))
        shares = [share_of_others(codes, counted, group) for codes in self.slots.T]
        self.national = np.column_stack([held / (total + 1) for held, total in shares])
        first, last = columns.columns[0], columns.columns[-1]
        self.scales = (
            Scale(first, _GIVEN_PRIOR, RIVAL + 1, "given name", clashing=DIFFERENT),
            Scale(last, _FAMILY_PRIOR, RIVAL + 1, "family name", clashing=DIFFERENT),
            Scale(
                columns.columns[1] if columns.shape[1] > 2 else first,
                (0.68, 0.05, 0.02, 0.005, 0.145, 0.1),
            ),
            Scale(last, (0.94, 0.04, 0.02)),
        )

    def count_chance(self, pool: Pool) -> None:
        slots = np.ascontiguousarray(self.slots.T)
        self._order = mix(*slots)
        self._terms = np.where(self.speller.lexicon.lengths[slots] > 1, self.roots[slots], MISSING)
        chance = np.column_stack(
            [
                value_chance(codes, pool, self.group, national)
                for codes, national in zip(self.slots.T, self.national.T, strict=True)
            ]
        )
        self.surprise = -np.log(chance).astype(np.float32)
        initials = np.where(self.slots < 0, MISSING, self.initials[self.slots])
        self.initial_surprise = -np.log(
            np.column_stack([value_chance(codes, pool) for codes in initials.T])
        ).astype(np.float32)
        # Some pairs of names are far commoner than their parts suggest.
        given, family = self.roots[self.slots[:, GIVEN]], self.roots[self.slots[:, FAMILY]]
        whole = pool.counted & (given >= 0) & (family >= 0)
        context = in_groups(given, self.group)
        alone = value_chance(family, pool, self.group, self.national[:, FAMILY])
        joint = chance_given(
            alone, others(mix(context, family), whole), others(context, whole), tie=0, weight=8
        )
        self.pairing = np.log(joint / alone).astype(np.float32)

    def grade(self, left: Array, right: Array) -> list[Grade]:
        # Swapped names are read in one record's order; its words choose which, not its list.
        turn = (right - left) * (self._order.take(left) > self._order.take(right))
        left, right = left + turn, right - turn
        arrangement = self._arrange(left, right)
        grades = []
        for slot in (GIVEN, FAMILY, MIDDLE):
            # Positions in the flattened matrices.
            one = left * 3 + _ARRANGEMENTS[:, 0, slot][arrangement]
            other = right * 3 + _ARRANGEMENTS[:, 1, slot][arrangement]
            level = self.speller.levels(self.slots.take(one), self.slots.take(other))
            # Two equal initials say no more than one initial and its name.
            level[(level == EQUAL) & (self.speller.lexicon.lengths[self.slots.take(one)] == 1)] = (
                INITIAL
            )
            surprise = np.where(
                level == INITIAL,
                np.minimum(self.initial_surprise.take(one), self.initial_surprise.take(other)),
                np.minimum(self.surprise.take(one), self.surprise.take(other)),
            )
            surprise = self.neighbourhoods[slot].surprise(level, surprise)
            grades.append((level, np.where(level == DIFFERENT, 0, surprise)))
        (given, _), (family, surprise) = grades[:2]
        both = (given <= RIVAL) & (family <= RIVAL)
        surprise -= np.where(both, np.maximum(self.pairing[left], self.pairing[right]), 0)
        order = np.minimum(arrangement, _SHIFTED)
        order[(given == ABSENT) & (family == ABSENT)] = self.scales[-1].missing
        return [*grades, (order, np.zeros(len(order)))]

    def terms(self) -> Array:
        return self._terms.T

    def loose_keys(self) -> list[Array]:
        given, family = self.slots[:, GIVEN], self.slots[:, FAMILY]
        keys = (
            mix(self.heads[given]) + mix(self.heads[family]),
            mix(self.initials[given], self.roots[family], 1),
            mix(self.roots[given], self.initials[family], 2),
        )
        return [np.where(self.complete(), key, 0) for key in keys]

    def complete(self) -> Array:
        return (self.slots[:, GIVEN] >= 0) & (self.slots[:, FAMILY] >= 0)

    def _arrange(self, left: Array, right: Array) -> Array:
        """For each pair, the arrangement in which most main names agree; as written on a tie."""
        one, other = self._terms.take(left, axis=1), self._terms.take(right, axis=1)
        same = [[((a == b) & (a >= 0)).view(np.int8) for b in other] for a in one]
        best, chosen = np.zeros(len(left), np.int8), np.zeros(len(left), np.intp)
        for index, (mine, theirs) in enumerate(_ARRANGEMENTS):
            score = same[mine[0]][theirs[0]] + same[mine[1]][theirs[1]]
            # One shared word does not show that a middle name has moved.
            better = np.flatnonzero(score > (best if index <= _SWAPPED else np.maximum(best, 1)))
            best[better], chosen[better] = score[better], index
        return chosen


def _fill_slots(matrices: list[Array]) -> Array:
    """Given: the first field's first word. Family: the last field's last. Middle: the next."""
    words = np.hstack(matrices)
    rows = np.arange(len(words))
    given = words[:, 0].copy()
    words[:, 0] = MISSING
    start = words.shape[1] - matrices[-1].shape[1]
    last = words.shape[1] - 1 - (words[:, start:][:, ::-1] >= 0).argmax(axis=1)
    family = words[rows, last]
    words[rows, last] = MISSING
    middle = words[rows, (words >= 0).argmax(axis=1)]
    # A whole name written in one of two fields.
    moved = (family < 0) & (middle >= 0) & (len(matrices) == 2)
    family[moved], middle[moved] = middle[moved], MISSING
    moved = (given < 0) & (middle >= 0) & (len(matrices) == 2)
    given[moved], middle[moved] = middle[moved], MISSING
    return np.column_stack([given, family, middle])
