"""Two people of one household share an address, and often a surname, far beyond chance.

Left out, each such pair would pass for one person who gave a false name. They show themselves
within each list, and by differing in the rest of the address's tag.
"""

from dataclasses import dataclass, replace

import numpy as np

from unlisted.link.arrays import Array
from unlisted.link.model.ratios import Ratios


@dataclass
class Households:
    rate: float
    """How many other listed people live at a listed person's address."""
    exact_share: float = 0.6
    """How often one person's two addresses are exact enough to name a household."""
    pairs: float = 0.0
    exposure: float = 0.0
    """`pairs` are expected to be `rate` times this."""
    namesakes: float = 0.0
    """How many of `pairs` share a surname."""

    @property
    def share_a_surname(self) -> float:
        return (self.namesakes + 2) / (self.pairs + 4)


class Housemates:
    """The odds of each pair being housemates, not strangers."""

    def __init__(self, households: Households, tags: list[Ratios], listed: Array) -> None:
        """`listed` is the number of people on both lists in each pair's stratum."""
        self.households = households
        self._earlier = replace(households)
        self.tag: int | None = None
        """The tag that holds the address."""
        home = None
        if len(tags) == 2:
            self.tag, home = _find(tags, "home")
        self._exact = np.zeros(0, np.intp)
        self._address, self._surname = np.zeros((2, 0))
        self._size = len(listed)
        if self.tag is None or home is None:
            return
        ratios = tags[self.tag]
        excess = ratios.grading.log_ratios(ratios.evidence, home) - np.log(listed)
        self._exact = np.flatnonzero((excess > 0) & ratios.evidence.found)
        self._address = np.exp(np.minimum(excess[self._exact], 50))
        self._surname = np.ones(len(self._exact))
        other = tags[1 - self.tag]
        if (family := _find([other], "family name")[1]) is not None:
            log_ratio = other.grading.log_ratios(other.evidence.take(self._exact), family)
            self._surname = np.exp(log_ratio)

    def odds(self, corrections: list[Array]) -> tuple[Array, Array]:
        """Given the address alone, and given the surname too."""
        by_address, with_surname = np.zeros((2, self._size))
        if self.tag is not None:
            rate = self.households.rate / self.households.exact_share
            odds = rate * self._address * corrections[self.tag][self._exact]
            share = self.households.share_a_surname
            by_address[self._exact] = odds
            with_surname[self._exact] = odds * (1 - share + share * self._surname)
        return by_address, with_surname

    def learn(self, together: Array, kept: Array, exposure: float) -> None:
        """From each pair's chance of being housemates, and of being one person who kept the tag."""
        learned = self.households
        learned.exact_share = (kept[self._exact].sum() + 3) / (kept.sum() + 5)
        related = learned.share_a_surname * self._surname
        related /= related + 1 - learned.share_a_surname
        learned.namesakes = self._earlier.namesakes + together[self._exact] @ related
        learned.pairs = self._earlier.pairs + together.sum()
        learned.exposure = self._earlier.exposure + exposure
        learned.rate = learned.pairs / (learned.exposure + 10)


def _find(tags: list[Ratios], role: str) -> tuple[int, int] | tuple[None, None]:
    for tag, ratios in enumerate(tags):
        for number, scale in enumerate(ratios.grading.scales):
            if scale.role == role:
                return tag, number
    return None, None
