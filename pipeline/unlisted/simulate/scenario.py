"""What to simulate."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite
from numbers import Integral, Real
from typing import Any, Self

from unlisted_config.errors import InputError

MOST_PEOPLE = 50_000_000

# n1, n2 and m of the 26 north-eastern state-years in table 8 of Jibasen (2016).
# fmt: off
_FIELD_COUNTS = {
    "Adamawa": [(14, 119, 8), (6, 80, 1), (10, 81, 4), (26, 100, 13), (60, 101, 11)],
    "Taraba": [(17, 93, 7), (12, 91, 8), (25, 110, 13), (15, 98, 3), (28, 106, 10)],
    "Gombe": [(21, 184, 7), (30, 194, 10), (21, 171, 8), (48, 141, 16), (52, 137, 18)],
    "Bauchi": [(54, 205, 43), (45, 118, 29), (62, 99, 33), (86, 130, 67), (92, 158, 74),
               (125, 156, 102)],
    "Borno": [(52, 265, 22), (84, 283, 38), (55, 321, 20), (94, 218, 32), (84, 217, 18)],
}
# fmt: on

_VARYING_SHARES = ("capture_1", "capture_2", "loss_a", "loss_b")
_SHARES = (
    *("vague", "missing", "repeats", "repeat_loss", "housemates", "recurring", "female"),
    *("sex_recorded", "referrals", "referrals_recorded", "shared_name", "shared_address"),
)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """`population`, `capture_*` and `loss_*` take one value, or one for each state, or one for
    each state-year (the years of the first state, then those of the second, and so on)."""

    seed: int = 0
    states: int | Sequence[str] = 6
    """Names of Nigerian states, or how many: the six north-eastern come first, of 37."""
    years: Sequence[int] = (2006, 2007, 2008)
    strata: Sequence[tuple[str, int]] | None = None
    """State-years, in place of every pair of `states` and `years`."""

    population: int | Sequence[int] = 1000
    capture_1: float | Sequence[float] = 0.3
    capture_2: float | Sequence[float] = 0.2
    loss_a: float | Sequence[float] = 0.10
    """The chance that a person on both lists has a wholly different name, age and religion."""
    loss_b: float | Sequence[float] = 0.25
    """The same for address and substance, independently."""

    vague: float = 0.3
    """The share of addresses with no house or street."""
    noise: float = 1.0
    """Multiplies the rate of every clerical difference. At 0 only the sign between drugs varies."""
    missing: float = 0.03
    """The share of empty cells in each tag field; a quarter of it for names."""
    repeats: float = 0.10
    """The share of a list's people who are on it more than once in the year."""
    repeat_loss: float = 0.02
    """The chance, for each tag, that a repeat visit loses it."""
    housemates: float = 0.03
    """The share who live at another listed person's address. Half also have their surname."""
    recurring: float = 0.0
    """The chance that a member of one year's population is still in the next year's."""

    female: float = 0.12
    female_capture: tuple[float, float] = (1.0, 1.0)
    """A woman's chance of being on each list, as a multiple of `capture_1` and `capture_2`."""
    sex_recorded: float = 0.7

    referrals: float = 0.0
    """The share of the first list's people who are sent on to the second."""
    referrals_recorded: float = 1.0
    """The share of referrals that the `Referred` column shows."""
    referrals_on_both: bool = False
    """Whether the first list has that column too."""

    shared_name: float = 0.0
    """The share of people who have one and the same name."""
    shared_address: float = 0.0

    @classmethod
    def lopsided(cls, **changes: Any) -> Self:
        """26 state-years whose expected list sizes and overlaps are those found in the field."""
        counts = [row for rows in _FIELD_COUNTS.values() for row in rows]
        sizes = [round(n1 * n2 / m) for n1, n2, m in counts]
        design: dict[str, Any] = {
            "strata": tuple(
                (state, 2006 + offset)
                for state, rows in _FIELD_COUNTS.items()
                for offset in range(len(rows))
            ),
            "population": tuple(sizes),
            "capture_1": tuple(row[0] / size for row, size in zip(counts, sizes, strict=True)),
            "capture_2": tuple(row[1] / size for row, size in zip(counts, sizes, strict=True)),
        }
        return cls(**design | changes)

    def __post_init__(self) -> None:
        for name in _SHARES:
            _check_range(name, [getattr(self, name)], 1)
        for name in _VARYING_SHARES:
            _check_range(name, as_list(getattr(self, name)), 1)
        _check_range("noise", [self.noise], 10)
        _check_range("female_capture", as_list(self.female_capture), 100)
        if len(as_list(self.female_capture)) != 2:
            raise InputError("female_capture needs two values, one for each list")
        _check_whole("seed", [self.seed], 0, 2**64)
        _check_whole("population", as_list(self.population), 0, MOST_PEOPLE)
        years = as_list(self.years) if self.strata is None else [year for _, year in self.strata]
        _check_whole("years", years, 1950, 2100)


def as_list(value: Any) -> list[Any]:
    return [value] if isinstance(value, Real | str) else list(value)


def _check_range(name: str, values: list[Any], most: float) -> None:
    if not all(isinstance(v, Real) and isfinite(v) and 0 <= float(v) <= most for v in values):
        raise InputError(f"{name} must be between 0 and {most}")


def _check_whole(name: str, values: list[Any], least: int, most: int) -> None:
    if not values or not all(isinstance(v, Integral) and least <= int(v) <= most for v in values):
        raise InputError(f"{name} must be whole, between {least} and {most}")
