"""What may be published. People are whole, and what is missing or suppressed is None."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from unlisted.results import Provenance

UNDIVIDED = "all"
"""The state or the year of lists that have no such column."""
ALL_STATES = "All states"


class Status(StrEnum):
    ESTIMATED = "estimated"
    RANGE_ONLY = "range_only"
    SUPPRESSED = "suppressed"
    NO_ESTIMATE = "no_estimate"


@dataclass(frozen=True)
class Figure:
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None

    def __bool__(self) -> bool:
        return self.estimate is not None or self.lower is not None

    @property
    def values(self) -> tuple[float | None, float | None, float | None]:
        return self.estimate, self.lower, self.upper


@dataclass(frozen=True)
class Line:
    """One state, or all of them, in one year."""

    state: str
    year: str
    status: Status
    headline: Figure = Figure()
    seen: int | None = None
    """People on a list; only a floor if the line is `protected`."""
    n1: int | None = None
    n2: int | None = None
    m2: int | None = None
    referred: int | None = None
    petersen: Figure = Figure()
    cptlm: Figure = Figure()
    uncorrected: Figure = Figure()
    sensitivity: dict[tuple[str, float], int] = field(default_factory=dict)
    """The headline under each assumption and odds ratio."""
    population: int | None = None
    states: tuple[str, ...] = ()
    states_lacking: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def protected(self) -> bool:
        return self.status in (Status.RANGE_ONLY, Status.SUPPRESSED)

    @property
    def rate(self) -> Figure:
        """Per 100,000. It comes from the published figure, so it can reveal nothing more."""
        if not self.population:
            return Figure()
        scale = 100_000 / self.population
        return Figure(*(value and round(value * scale, 2) for value in self.headline.values))

    @property
    def correction(self) -> float | None:
        """The relative change that correcting for missed links made."""
        before, after = self.uncorrected.estimate, self.headline.estimate
        return after / before - 1 if before and after else None


@dataclass(frozen=True)
class Release:
    title: str
    publisher: str | None
    people: str
    lines: tuple[Line, ...]
    totals: tuple[Line, ...]
    """One for each year, if there are several states."""
    warnings: tuple[str, ...]
    method: str
    suppress_below: int
    list_names: tuple[str, str]
    list_digests: tuple[str, ...]
    tags: tuple[tuple[str, ...], ...]
    """The fields of each tag. With only one, nothing is corrected for lost tags."""
    provenance: Provenance

    @property
    def is_corrected(self) -> bool:
        return len(self.tags) == 2

    @cached_property
    def years(self) -> list[str]:
        return sorted({line.year for line in self.lines})

    @cached_property
    def has_rates(self) -> bool:
        return any(line.rate for line in self.lines)

    @cached_property
    def by_state(self) -> dict[str, list[Line]]:
        states: dict[str, list[Line]] = {}
        for line in self.lines:
            states.setdefault(line.state, []).append(line)
        return states
