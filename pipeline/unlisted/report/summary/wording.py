"""Figures and findings in plain words."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime

from unlisted.report.summary.cautions import ALL_LISTED, ONLY_REFERRED
from unlisted.report.summary.release import UNDIVIDED, Figure, Line, Status

_NEGLIGIBLE = 0.005
_PERHAPS_TOO_LOW = " One list lies within the other, so this may be far too low."


def number(value: float) -> str:
    return f"{value:,.0f}"


def rate(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 1 else 2}f}"


def change(share: float) -> str:
    return f"{share:+.0%}".replace("-", "−") if abs(share) > _NEGLIGIBLE else "under 1%"


def listing(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def place(state: str) -> str:
    return "The area covered" if state == UNDIVIDED else state


def period(year: str) -> str:
    return "All dates" if year == UNDIVIDED else year


def during(year: str) -> str:
    return "" if year == UNDIVIDED else f" in {year}"


def years(chosen: Iterable[str]) -> str:
    """Runs of three or more are shortened: "2006 to 2009 and 2012"."""
    runs: list[list[str]] = []
    for year in sorted(chosen):
        if runs and (year + runs[-1][-1]).isdecimal() and int(year) == int(runs[-1][-1]) + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    shortened = ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run for run in runs)
    return listing(period(part) for run in shortened for part in run)


def roughly(line: Line) -> Figure:
    """The headline to two digits, or more if its range is narrow. The range is rounded outward."""
    estimate, lower, upper = line.headline.values
    if lower is None or upper is None:
        return line.headline

    def rounded(value: float, way: Callable[[float], int]) -> int:
        unit = 10 ** int(math.log10(max(min((upper - lower) / 4, value / 10), 1)))
        return max(way(value / unit) * unit, line.seen or 0)

    about = None if estimate is None else rounded(estimate, round)
    return Figure(about, rounded(lower, math.floor), rounded(upper, math.ceil))


def finding(line: Line, people: str) -> str:
    """What follows a place's name in its sentence."""
    when = during(line.year)
    about, lower, upper = roughly(line).values
    listed = f"{'at least ' if line.protected else ''}{number(line.seen or 0)}"
    if not line.headline:
        known = f" The lists held {listed} people." if line.seen else ""
        return f"has no estimate{when.replace(' in ', ' for ')}: {_why_not(line)}.{known}"
    if about is None:
        size = f"between {number(lower or 0)} and {number(upper or 0)} {people}{when}"
    else:
        size = f"about {number(about)} {people}{when}"
        if lower is not None and upper is not None:
            size += f" (likely range {number(lower)} to {number(upper)})"
    doubt = _PERHAPS_TOO_LOW if ALL_LISTED in line.notes else ""
    return f"had {size}, of whom {listed} were on a list.{doubt}"


def _why_not(line: Line) -> str:
    if line.status == Status.SUPPRESSED:
        return "it is withheld to protect a very small group"
    if ONLY_REFERRED in line.notes:
        return "apart from referrals, there are too few people to compare the lists"
    if not (line.n1 and line.n2):
        return "one of the lists has no records"
    return "the matches do not support one" if line.m2 else "nobody was found on both lists"


def latest(lines: Sequence[Line]) -> Line:
    """A state's most recent line that has a figure, or else its most recent."""
    return next((line for line in reversed(lines) if line.headline), lines[-1])


def notes_by_year(lines: Sequence[Line]) -> dict[str, str]:
    """Each note once, with the years that it is about."""
    about: dict[str, list[str]] = {}
    for line in lines:
        for note in line.notes:
            about.setdefault(note, []).append(line.year)
    return {note: years(found) for note, found in about.items()}


def correction(line: Line) -> str:
    if line.correction is None:
        return ""
    if abs(line.correction) <= _NEGLIGIBLE:
        return "Correcting for missed matches made almost no difference."
    before, after = (number(figure.estimate or 0) for figure in (line.uncorrected, line.headline))
    return (
        f"Correcting for missed matches {'lowered' if line.correction < 0 else 'raised'} the "
        f"estimate by {abs(line.correction):.0%}, from {before} to {after}."
    )


def day(when: datetime) -> str:
    return f"{when.day} {when:%B %Y}"


def moment(when: datetime) -> str:
    return f"{day(when)}, {when:%H:%M %Z}".rstrip()


def suppression(threshold: int) -> str:
    if threshold == 1:
        return "Small counts are not suppressed in this summary."
    return (
        f"No count of fewer than {threshold} people is published, other than zero, and nor is any "
        "figure from which one could be worked out."
    )
