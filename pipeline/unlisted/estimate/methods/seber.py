"""Seber's correction for matches that both tags missed, as Jibasen (2016) applies it to lists."""

import math
from dataclasses import dataclass

from unlisted.estimate import notes
from unlisted.estimate.counts import (
    ENOUGH_MATCHES,
    LEAST_OVERLAP,
    Overlap,
    capped_overlap,
    check_count,
    check_overlap,
)


@dataclass(frozen=True)
class TagMatches:
    """People matched on tag A only, on tag B only, and on both.

    Either tag alone must identify a person, and the two must be lost independently.
    """

    m_a: float
    m_b: float
    m_ab: float

    def __post_init__(self) -> None:
        for name in ("m_a", "m_b", "m_ab"):
            check_count(name, getattr(self, name))
            object.__setattr__(self, name, float(getattr(self, name)))

    @property
    def found(self) -> float:
        return self.m_a + self.m_b + self.m_ab

    @property
    def pi_a(self) -> float:
        """The chance that tag A is lost; NaN if tag B found nobody."""
        return self.m_b / (self.m_b + self.m_ab) if self.m_b + self.m_ab else math.nan

    @property
    def pi_b(self) -> float:
        """The chance that tag B is lost; NaN if tag A found nobody."""
        return self.m_a / (self.m_a + self.m_ab) if self.m_a + self.m_ab else math.nan

    @property
    def m2(self) -> float:
        """The corrected overlap, uncapped. With no match on both tags, one is supposed."""
        return self.found + self.m_a * self.m_b / self._divisor

    @property
    def m2_variance(self) -> float:
        """About the true overlap."""
        return self.m2 * self.m_a * self.m_b / self._divisor**2

    @property
    def _divisor(self) -> float:
        return self.m_ab + 1 if self.m_ab < LEAST_OVERLAP else self.m_ab

    def corrected(self, n1: float, n2: float) -> Overlap:
        """The counts to give any estimator: m2, capped at the smaller list, and its variance."""
        check_overlap("m_a + m_b + m_ab", self.found, n1, n2)
        return capped_overlap(n1, n2, self.m2, self.m2_variance, self._remarks())

    def _remarks(self) -> tuple[str, ...]:
        if self.m_ab < LEAST_OVERLAP <= self.found:
            return (notes.NO_BOTH_TAG_MATCH,)
        # The correction alone is then as imprecise as an estimate from few matches.
        return (notes.FEW_ON_BOTH_TAGS,) if self.m2_variance * ENOUGH_MATCHES > self.m2**2 else ()
