"""What an estimator returns, and the edge rules that all of them share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from unlisted.estimate import notes
from unlisted.estimate.counts import ENOUGH_MATCHES, Frequencies, Overlap

# Rounding must not turn "exactly the people seen" into "fewer than were seen".
ROUNDING = 1e-12


@dataclass(frozen=True)
class Model:
    """What intervals need to know of a method."""

    formula: Callable[..., Any]
    """The size from the counts, given as numbers or arrays."""
    log_likelihood: Callable[[Overlap, float], float] | None = None
    """Of a size, with the capture chances at their best for it."""
    independent_lists: bool = False


@dataclass(frozen=True)
class Estimate:
    """A population size. One that does not exist is NaN, and `notes` say why."""

    size: float
    variance: float
    notes: tuple[str, ...]
    counts: Overlap | Frequencies = field(repr=False)
    _model: Model = field(repr=False, compare=False)

    @property
    def exists(self) -> bool:
        return not math.isnan(self.size)

    @property
    def se(self) -> float:
        return math.sqrt(self.variance)

    @property
    def seen(self) -> float:
        return self.counts.seen


def conclude(
    model: Model, counts: Overlap, variance: float, *remarks: str, needs_overlap: bool = True
) -> Estimate:
    """Adds the doubt about the overlap itself to the sampling `variance`, and the usual flags."""
    size = model.formula(counts.n1, counts.n2, counts.m)
    if counts.m_variance:
        variance += slope(model, counts) ** 2 * counts.m_variance
    flags = list(counts.notes)
    if needs_overlap and counts.disjoint:
        flags.append(notes.NOT_FIT)
    elif needs_overlap and counts.m < ENOUGH_MATCHES:
        flags.append(notes.FEW_MATCHES)
    if abs(size - counts.seen) <= ROUNDING * counts.seen:
        size = counts.seen
    variance = variance if variance > ROUNDING * size else 0.0
    if size < counts.seen:
        flags.append(notes.BELOW_SEEN)
    elif size == counts.seen or variance == 0:
        flags.append(notes.UNINFORMATIVE)
    return Estimate(size, variance, (*flags, *filter(None, remarks)), counts, model)


def undefined(model: Model, counts: Overlap, reason: str = notes.NO_OVERLAP) -> Estimate:
    return Estimate(math.nan, math.nan, (*counts.notes, reason), counts, model)


def slope(model: Model, counts: Overlap) -> float:
    """The size's derivative by the overlap. A complex step is exact for rational formulas."""
    step = 1e-30
    return model.formula(counts.n1, counts.n2, complex(counts.m, step)).imag / step
