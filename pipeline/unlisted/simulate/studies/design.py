"""A population of known size, and how two lists are drawn from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

from unlisted.estimate.counts import check_count
from unlisted_config.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

LARGEST_POPULATION = 100_000_000
LARGEST_ODDS_RATIO = 1000


@dataclass(frozen=True)
class Design:
    """Give list sizes `n1` and `n2`, or capture chances `p1` and `p2`."""

    population: int
    n1: int | None = None
    n2: int | None = None
    p1: float | None = None
    p2: float | None = None
    odds_ratio: float = 1.0
    """Above 1, being on one list makes being on the other likelier."""
    loss_a: float = 0.0
    loss_b: float = 0.0
    tag_odds_ratio: float = 1.0
    """Above 1, the tags tend to be lost together."""
    referrals: float = 0.0
    """The share of list 1 who are sent on to list 2, and join it if they were not on it."""
    recorded: float = 1.0
    """The share of referrals that are marked as such, and so can be set aside."""

    def __post_init__(self) -> None:
        given = [name for name in ("n1", "n2", "p1", "p2") if getattr(self, name) is not None]
        if given not in (["n1", "n2"], ["p1", "p2"]):
            raise InputError("give the list sizes n1 and n2, or the capture chances p1 and p2")
        self._check_size("population", LARGEST_POPULATION)
        for name in given:
            if self.fixed_sizes:
                self._check_size(name, self.population)
            elif not 0 < getattr(self, name) <= 1:
                raise InputError(f"{name} must be above 0 and at most 1")
        for name in ("loss_a", "loss_b", "referrals", "recorded"):
            if not 0 <= getattr(self, name) <= 1:
                raise InputError(f"{name} must be from 0 to 1")
        for name in ("odds_ratio", "tag_odds_ratio"):
            if not 1 / LARGEST_ODDS_RATIO <= getattr(self, name) <= LARGEST_ODDS_RATIO:
                raise InputError(
                    f"{name} must be from {1 / LARGEST_ODDS_RATIO} to {LARGEST_ODDS_RATIO}"
                )

    def _check_size(self, name: str, most: int) -> None:
        check_count(name, getattr(self, name), whole=True)
        if not 1 <= getattr(self, name) <= most:
            raise InputError(f"{name} must be from 1 to {most:,}")
        object.__setattr__(self, name, int(getattr(self, name)))

    @property
    def fixed_sizes(self) -> bool:
        return self.n1 is not None

    @property
    def loses_tags(self) -> bool:
        return bool(self.loss_a or self.loss_b)

    @property
    def exact(self) -> bool:
        """Whether the overlap is all that varies, so that a sum can replace simulation."""
        return self.fixed_sizes and not (self.loses_tags or self.referrals)


SETTINGS = {field.name: field.default for field in fields(Design)}


def read_designs(table: pd.DataFrame) -> tuple[list[Design], pd.DataFrame]:
    """A design for each row, and the columns that are no part of one."""
    from unlisted.estimate.columns import find_columns, naming, number, numbered_rows

    columns = find_columns(table.columns, list(SETTINGS))
    designs = []
    for place, record in numbered_rows(table):
        with naming(place):
            cells = {name: number(name, record[header]) for name, header in columns.items()}
            given: dict = {name: value for name, value in cells.items() if value is not None}
            if "population" not in given:
                raise InputError("population is missing")
            designs.append(Design(**given))
    return designs, table.drop(columns=list(columns.values()))


def joint_chances(first: float, second: float, odds_ratio: float) -> list[float]:
    """Of both events, the first only, the second only and neither (Plackett's formula)."""
    middle = 1 + (odds_ratio - 1) * (first + second)
    root = math.sqrt(max(middle**2 - 4 * odds_ratio * (odds_ratio - 1) * first * second, 0))
    both = 2 * odds_ratio * first * second / (middle + root) if first and second else 0.0
    chances = [max(p, 0.0) for p in (both, first - both, second - both, 1 - first - second + both)]
    return [chance / sum(chances) for chance in chances]
