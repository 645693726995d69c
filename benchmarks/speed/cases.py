"""The sizes that are measured, and what Unlisted should reach on each."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from unlisted.simulate import Scenario

MOST_GROWTH = 11


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    tools: tuple[str, ...]
    most_of_splink: Mapping[str, float] = field(default_factory=dict)
    """For each way of running Unlisted, the largest share of Splink's time."""
    most_gigabytes: float | None = None
    """For `--direct`."""
    repeats: int = 1


_MILLION = Scenario(states=37, years=range(2006, 2016), population=4770)
_STRATUM = Scenario(
    states=1, years=(2006,), population=400_000, capture_1=0.25, capture_2=0.25, repeats=0
)

CASES = {
    "usual": Case(
        Scenario(), ("direct", "flow", "splink", "recordlinkage"), {"direct": 1 / 3}, repeats=3
    ),
    "million": Case(
        _MILLION,
        ("direct", "flow", "cluster", "splink", "recordlinkage"),
        {"direct": 1 / 2, "flow": 1},
        most_gigabytes=2,
    ),
    # A tenth of the million's state-years, to set beside it.
    "growth": Case(replace(_MILLION, years=(2006,)), ("direct",)),
    "stratum": Case(_STRATUM, ("direct", "splink"), most_gigabytes=4),
    "one-name": Case(replace(_STRATUM, shared_name=0.2), ("direct",), most_gigabytes=4),
    "one-address": Case(replace(_STRATUM, shared_address=0.2), ("direct",), most_gigabytes=4),
}
