"""What the linker asks of a field, whatever its kind."""

import copy
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd
from recordlinkage.base import BaseCompareFeature

from unlisted.link.arrays import Array
from unlisted.link.chance import Pool


@dataclass(frozen=True)
class Scale:
    """The levels of one comparison, best first. One more level, past the last, is "missing"."""

    field: str
    prior: tuple[float, ...]
    """How often one person's two records reach each level, until the data say otherwise."""
    agreeing: int = 0
    """How many levels count as finding the person; none, for a field that only supports."""
    role: Literal["given name", "family name", "home", ""] = ""
    """What the comparison says of two people in one household."""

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

    def loose_keys(self) -> list[Array]:
        """Further keys, for pairs whose terms are all misspelt; 0 where there is none."""
        return []

    def complete(self) -> Array:
        return self.terms()[:, 0] >= 0

    def _compute_vectorized(self, left: pd.Series, right: pd.Series) -> Array:
        """Two columns for each scale: level and surprise."""
        columns = np.empty((2 * len(self.scales), len(left)), np.float32)
        for number, (level, surprise) in enumerate(self.grade(left.to_numpy(), right.to_numpy())):
            columns[2 * number] = level
            columns[2 * number + 1] = np.where(level == self.scales[number].missing, 0, surprise)
        return columns.T
