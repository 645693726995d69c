"""What the linker asks of a field, whatever its kind."""

import copy
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array
from unlisted.link.chance import Pool
from unlisted.link.toolkit import BaseCompare, BaseCompareFeature

_PAIRS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Scale:
    """The levels of one comparison, best first. One more level, past the last, is "missing"."""

    field: str
    prior: tuple[float, ...]
    """How often one person's two records reach each level, until the data say otherwise."""
    agreeing: int = 0
    """How many levels count as finding the person; none, for a field that only supports."""
    role: Literal["given name", "family name", "age", "home", ""] = ""
    """What the comparison says of two people in one household."""
    clashing: int | None = None
    """The level that relatives, namesakes or neighbours reach far more often than one person."""

    @property
    def missing(self) -> int:
        return len(self.prior)


Grade = tuple[Array, Array]
"""Each pair's level, and its surprise: minus the log of a stranger's chance of reaching it."""


class Field(BaseCompareFeature):
    """A recordlinkage feature that looks up each record's codes by its position."""

    per_record: ClassVar[tuple[str, ...]]
    scales: tuple[Scale, ...]

    def __init__(self) -> None:
        super().__init__("position", "position")

    @property
    def identifies(self) -> bool:
        return any(scale.agreeing for scale in self.scales)

    def take(self, rows: Array) -> Self:
        part = copy.copy(self)
        for name in self.per_record:
            setattr(part, name, getattr(self, name)[rows])
        return part

    @abstractmethod
    def count_chance(self, pool: Pool) -> None:
        """Learns the frequencies of one state's values. Comes before `grade`."""

    @abstractmethod
    def grade(self, left: Array, right: Array) -> list[Grade]:
        """One grade for each scale."""

    @abstractmethod
    def terms(self) -> Array:
        """A matrix of the codes that candidates may share, negative where there is none."""

    def telling_alone(self) -> Array:
        """Which of the terms are worth a search by themselves."""
        return self.terms() >= 0

    def loose_keys(self) -> list[Array]:
        """Further keys, for pairs whose terms are all misspelt; 0 where there is none."""
        return []

    def complete(self) -> Array:
        return self.terms()[:, 0] >= 0

    def _compute_vectorized(self, left: Array, right: Array) -> list[Grade]:
        return [
            (level, surprise * (level != scale.missing))
            for scale, (level, surprise) in zip(self.scales, self.grade(left, right), strict=True)
        ]


class TagCompare(BaseCompare):
    """Gives a matrix of levels and one of surprises, with a row for each pair.

    Fields hold their records' codes, so no frame of values is copied for each pair.
    """

    def _compute(self, pairs: pd.MultiIndex, *_: pd.DataFrame | None) -> tuple[Array, Array]:
        shape = sum(len(field.scales) for field in self.features), len(pairs)
        levels, surprises = np.empty(shape, np.int8), np.empty(shape, np.float32)
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            left, right = ((codes[part].astype(np.intp),) for codes in pairs.codes)
            grades = (grade for field in self.features for grade in field._compute(left, right))
            for number, (level, surprise) in enumerate(grades):
                levels[number, part], surprises[number, part] = level, surprise
        return levels.T, surprises.T
