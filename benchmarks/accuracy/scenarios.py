"""The simulated scenarios. Most change one thing from the base, which is `Scenario()`."""

from dataclasses import dataclass
from typing import Any

from unlisted.simulate import Scenario


@dataclass(frozen=True)
class Case:
    label: str
    scenario: Scenario
    seeds: int = 40
    weight: float = 1
    """Its claim on the time allowed, beside the other scenarios."""
    has_targets: bool = True


def _case(label: str, seeds: int = 40, weight: float = 1, **changes: Any) -> Case:
    return Case(label, Scenario(**changes), seeds, weight)


def _broken(label: str, **changes: Any) -> Case:
    """An assumption of two-list estimation is broken on purpose."""
    return Case(label, Scenario(**changes), seeds=10, weight=0.25, has_targets=False)


_ALONE: dict[str, Any] = {"states": 1, "years": (2006,)}

SIMULATED = {
    "base": _case("Base", 60, 1.5),
    "n300": _case("N = 300", 60, population=300),
    "n5000": _case("N = 5,000", 24, 2, population=5000),
    "n20000": _case("N = 20,000", 40, 3, population=20_000, years=(2006,)),
    "equal": _case("Equal lists (0.25 each)", capture_1=0.25, capture_2=0.25),
    "lopsided": Case("The field's lopsided lists", Scenario.lopsided()),
    "alone": _case("One state-year alone", 400, 2, **_ALONE),
    "alone-small": _case(
        "One alone, lists of 50 and 140", 400, 2,
        population=400, capture_1=0.125, capture_2=0.35, **_ALONE,
    ),
    "loss0": _case("No tag loss", loss_a=0, loss_b=0),
    "loss30-40": _case("Tag loss 30% and 40%", loss_a=0.3, loss_b=0.4),
    "loss40": _case("Tag loss 40% and 40%", loss_a=0.4, loss_b=0.4),
    "loss-by-state": _case(
        "Tag loss 0 to 40% by state",
        loss_a=(0, 0.05, 0.1, 0.2, 0.3, 0.4),
        loss_b=(0.1, 0, 0.4, 0.2, 0.3, 0.4),
    ),
    "vague0": _case("No vague addresses", vague=0),
    "vague60": _case("60% vague addresses", vague=0.6),
    "vague90": _case("90% vague addresses", vague=0.9),
    "noise2": _case("Doubled clerical noise", noise=2),
    "recurring": _case("Half recur the next year", recurring=0.5),
}  # fmt: skip

REFERRALS = {
    "referred-both": _case("Marked on both lists", 30, referrals=0.15, referrals_on_both=True),
    "referred-second": _case("Marked by the hospital only", 30, referrals=0.15),
    "referred-half": _broken("Half marked", referrals=0.15, referrals_recorded=0.5),
    "referred-unmarked": _broken("None marked", referrals=0.15, referrals_recorded=0),
    "referred-dependent": _broken(
        "All marked, but half the people are a quarter as likely to be on each list",
        referrals=0.15, referrals_on_both=True, female=0.5, female_capture=(0.25, 0.25),
    ),
}  # fmt: skip

DECISIONS = {
    "decided-base": _case("Base", 20, 1.5),
    "decided-vague90": _case("90% vague addresses", 20, 1.5, vague=0.9),
}
