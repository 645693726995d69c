"""The pairs that one fit of the model weighs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unlisted.link.arrays import Array, count_by_list
from unlisted.link.evidence import Evidence


@dataclass(frozen=True, repr=False)
class Units:
    """What pairs join: entries when looking for repeat visits, and then people."""

    stratum: Array
    side: Array
    reach: Array
    """A column for each tag."""
    referred: Array
    state_of_stratum: Array

    @cached_property
    def sizes(self) -> Array:
        return count_by_list(self.stratum, self.side, len(self.state_of_stratum))


@dataclass(frozen=True, repr=False)
class Pairs:
    units: Units
    evidence: Evidence
    verdict: Array

    @cached_property
    def stratum(self) -> Array:
        return self.units.stratum[self.evidence.left]

    def sample(self, most: int) -> "Pairs":
        """Whole strata, spread evenly over the states and years, with about `most` pairs."""
        units, stratum = self.units, self.stratum
        if len(stratum) <= 1.5 * most:
            return self
        counts = np.bincount(stratum, minlength=len(units.state_of_stratum))
        # Multiples of the golden ratio fall evenly, whatever the number of years in a state.
        order = np.argsort(np.arange(len(counts)) * 0.6180339887 % 1)
        chosen = np.zeros(len(counts), bool)
        chosen[order[: np.searchsorted(np.cumsum(counts[order]), most) + 1]] = True
        kept, rows = chosen[units.stratum], np.flatnonzero(chosen[stratum])
        number, evidence = np.cumsum(kept) - 1, self.evidence.take(rows)
        return Pairs(
            Units(
                units.stratum[kept],
                units.side[kept],
                units.reach[kept],
                units.referred[kept],
                units.state_of_stratum,
            ),
            Evidence(number[evidence.left], number[evidence.right], evidence.tags),
            self.verdict[rows],
        )
