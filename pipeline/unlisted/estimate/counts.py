"""The counts that estimators take, checked once."""

import math
from dataclasses import dataclass
from numbers import Real

from unlisted.estimate import notes
from unlisted_config.errors import InputError

LARGEST_COUNT = 1e12
# A modelled overlap is fractional, and never quite zero.
LEAST_OVERLAP = 0.5
# Below this, sampling alone puts the standard error near a third of the estimate.
ENOUGH_MATCHES = 10


def check_count(name: str, value: object, *, whole: bool = False) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float | Real) or value != value:
        raise InputError(f"{name} must be a number")
    if value < 0:
        raise InputError(f"{name} cannot be negative")
    if not value <= LARGEST_COUNT:
        raise InputError(f"{name} is too large to be a count")
    if whole and float(value) % 1:
        raise InputError(f"{name} must be a whole number")


def check_overlap(name: str, overlap: float, n1: float, n2: float) -> None:
    for size_name, size in (("n1", n1), ("n2", n2)):
        check_count(size_name, size, whole=True)
        if overlap > size:
            raise InputError(
                f"{name} ({overlap:.12g}) is larger than {size_name} ({size:.12g}): "
                "more people cannot be on both lists than on one of them"
            )


@dataclass(frozen=True)
class Overlap:
    """Lists of `n1` and `n2` people, of whom `m` are on both.

    If `m` is itself estimated, `m_variance` is its variance about the true overlap, which enters
    every standard error and interval, and `notes` are passed on to every estimate.
    """

    n1: float
    n2: float
    m: float
    m_variance: float = 0.0
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_count("m", self.m)
        check_overlap("m", self.m, self.n1, self.n2)
        if not 0 <= self.m_variance < math.inf:
            raise InputError("m_variance must be a number, 0 or more")
        for name in ("n1", "n2"):
            if getattr(self, name) == 0:
                raise InputError(f"{name} is 0: an empty list gives no estimate")
        # Products of NumPy's integers overflow in silence.
        for name in ("n1", "n2", "m", "m_variance"):
            object.__setattr__(self, name, float(getattr(self, name)))

    @property
    def only_1(self) -> float:
        return self.n1 - self.m

    @property
    def only_2(self) -> float:
        return self.n2 - self.m

    @property
    def seen(self) -> float:
        return self.n1 + self.n2 - self.m

    @property
    def disjoint(self) -> bool:
        return self.m < LEAST_OVERLAP

    @property
    def _variance_per_match(self) -> float:
        return self.m_variance / max(self.m, LEAST_OVERLAP)


@dataclass(frozen=True)
class Frequencies:
    """`people[j - 1]` are on exactly j lists. There is one entry for each list, zeros included."""

    people: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.people) < 2:
            raise InputError("give a frequency for each number of lists, and two lists or more")
        for lists, count in enumerate(self.people, 1):
            check_count(f"f{lists}", count, whole=True)
        object.__setattr__(self, "people", tuple(map(float, self.people)))
        if not self.seen:
            raise InputError("every frequency is 0: empty lists give no estimate")

    @property
    def seen(self) -> float:
        return sum(self.people)


def capped_overlap(
    n1: float, n2: float, m2: float, variance: float = 0.0, remarks: tuple[str, ...] = ()
) -> Overlap:
    """A corrected overlap can exceed the smaller list, which the true one cannot."""
    most = min(n1, n2)
    if m2 > most * (1 + 1e-9):
        remarks = (*remarks, notes.CAPPED)
    return Overlap(n1, n2, min(m2, most), variance, remarks)
