"""One state's work: find and compare pairs, and hand back numbers that hold no personal detail."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, count_by_list, sorted_distinct
from unlisted.link.candidates import TagIndex
from unlisted.link.chance import Pool
from unlisted.link.fields.base import Scale, TagCompare
from unlisted.link.tags import Tag

# A tag finds a pair when its evidence narrows the longer list to about this many people.
_NARROWED_TO = 40
_LEAST_RATIO = 4.0
# A state with fewer records than this can afford a search up to so many times as wide.
_SEARCHED_WIDELY, _WIDEST = 10_000, 3


@dataclass(frozen=True, repr=False)
class StateRecords:
    """One state's records, sorted by list."""

    rows: Array
    year: Array
    pool: Pool
    tags: list[Tag]
    copied: Array
    """Positions of records that stand for identical others. Each is compared with itself."""
    decided: Array
    """Pairs of positions that analysts have judged. They are compared even if no tag finds them."""


@dataclass(frozen=True, repr=False)
class TagEvidence:
    """Matrices with a row for each pair and a column for each of the tag's scales."""

    levels: Array
    surprises: Array
    found: Array

    def take(self, rows: Array) -> "TagEvidence":
        return TagEvidence(
            *(matrix.take(rows, axis=0) for matrix in (self.levels, self.surprises, self.found))
        )


@dataclass(frozen=True, repr=False)
class Evidence:
    left: Array
    right: Array
    tags: list[TagEvidence]

    @property
    def found(self) -> Array:
        return np.logical_or.reduce([tag.found for tag in self.tags])

    def take(self, rows: Array) -> "Evidence":
        return Evidence(self.left[rows], self.right[rows], [tag.take(rows) for tag in self.tags])

    @classmethod
    def join(cls, parts: list[Self]) -> "Evidence":
        return Evidence(
            np.concatenate([part.left for part in parts]),
            np.concatenate([part.right for part in parts]),
            [
                TagEvidence(
                    np.concatenate([tag.levels for tag in same]),
                    np.concatenate([tag.surprises for tag in same]),
                    np.concatenate([tag.found for tag in same]),
                )
                for same in zip(*(part.tags for part in parts), strict=True)
            ],
        )


def gather_evidence(state: StateRecords) -> tuple[list[Evidence], Array]:
    """The pairs that either tag finds, and each record's reaches.

    The pairs come in three kinds: a record with itself, within a list, and across the lists.
    """
    size = len(state.rows)
    frame = pd.DataFrame({"side": state.pool.side, "year": state.year})
    longer_list = count_by_list(state.year, state.pool.side, state.year.max() + 1).max(axis=1)
    breadth = np.clip(_SEARCHED_WIDELY / size, 1, _WIDEST)
    narrowing = longer_list / (_NARROWED_TO * breadth)
    bar = np.log(np.maximum(narrowing, _LEAST_RATIO))
    # Copies, since counting chance adds large tables that should go when this returns.
    tags = [tag.take(np.arange(size)) for tag in state.tags]

    found, reaches = [], []
    for tag in tags:
        for field in tag.fields:
            field.count_chance(state.pool)
        index = TagIndex(tag.fields, breadth)
        left, right = (np.append(codes, state.copied) for codes in index.index(frame).codes)
        levels, surprises = _compare(tag, frame, left, right)
        narrows = prior_log_ratio(tag.scales, levels, surprises) >= bar[state.year][left]
        # Only where another tag may find the pair instead, and show how often that was needed.
        if len(tags) > 1 and sum(field.identifies for field in tag.fields) == 1:
            narrows &= ~_clashes(tag.scales, levels)
        kept = np.flatnonzero(narrows & agrees(tag.scales, levels))
        found.append((left[kept] * size + right[kept], levels[kept], surprises[kept]))
        reaches.append(index.reach)

    decided = np.sort(state.decided, axis=1) @ np.array([size, 1])
    asked = [decided, state.copied * (size + 1)]
    pairs = sorted_distinct(np.concatenate([*asked, *(own for own, _, _ in found)]))
    left, right = np.divmod(pairs, size)
    evidence = []
    for tag, (own, own_levels, own_surprises) in zip(tags, found, strict=True):
        is_own = np.zeros(len(pairs), bool)
        places = np.searchsorted(pairs, own)
        is_own[places] = True
        levels = np.empty((len(pairs), len(tag.scales)), np.int8)
        surprises = np.empty(levels.shape, np.float32)
        levels[places], surprises[places] = own_levels, own_surprises
        rest = np.flatnonzero(~is_own)
        levels[rest], surprises[rest] = _compare(tag, frame, left[rest], right[rest])
        evidence.append(TagEvidence(levels, surprises, is_own))
    rows = state.rows.astype(np.int32)
    whole, side = Evidence(rows[left], rows[right], evidence), state.pool.side
    kind = (left != right).astype(np.int8) + (side[left] != side[right])
    return [whole.take(np.flatnonzero(kind == each)) for each in range(3)], np.column_stack(reaches)


def prior_log_ratio(scales: list[Scale], levels: Array, surprises: Array) -> Array:
    """The log likelihood ratio of a kept tag, before anything is learned from the lists."""
    total = np.zeros(len(levels))
    for scale, level, surprise in zip(scales, levels.T, surprises.T, strict=True):
        total += np.log([*scale.prior, 1]).take(level) + surprise
    return total


def agrees(scales: list[Scale], levels: Array) -> Array:
    columns = zip(scales, levels.T, strict=True)
    return np.any([level < scale.agreeing for scale, level in columns if scale.agreeing], axis=0)


def is_blank(scales: list[Scale], levels: Array) -> Array:
    """Whether no identifying field of the tag could be compared."""
    columns = zip(scales, levels.T, strict=True)
    return np.all([level == scale.missing for scale, level in columns if scale.agreeing], axis=0)


def contradicts(scales: list[Scale], levels: Array) -> Array:
    """A tag on which nothing identifying agrees is lost. Without this, levels absorb the loss."""
    return ~agrees(scales, levels) & ~is_blank(scales, levels)


def _clashes(scales: list[Scale], levels: Array) -> Array:
    columns = zip(scales, levels.T, strict=True)
    return np.any([level == scale.clashing for scale, level in columns if scale.clashing], axis=0)


def _compare(tag: Tag, frame: pd.DataFrame, left: Array, right: Array) -> tuple[Array, Array]:
    pairs = pd.MultiIndex([frame.index] * 2, [left, right], verify_integrity=False)
    return TagCompare(tag.fields).compute(pairs, frame)
