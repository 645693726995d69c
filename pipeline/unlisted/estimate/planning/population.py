"""What a planner supposes of the population, and what a study would do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from unlisted.estimate.counts import check_count
from unlisted.estimate.likelihood.newton import Array
from unlisted.estimate.likelihood.partial_model import NOT_KNOWN, PartialModel
from unlisted_config.errors import InputError


@dataclass(frozen=True)
class Effort:
    """The lists' sizes, and how many people's category is looked up: None is everyone's.

    `labelled_2` is among those on list 2 only.
    """

    n1: float
    n2: float
    labelled_1: float | None = None
    labelled_2: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                check_count(name, value)
        if not (self.n1 and self.n2):
            raise InputError("n1 and n2 must be above 0: an empty list gives no estimate")


@dataclass(frozen=True)
class Population:
    """A guess of the `size`, and of the categories' `shares` if there are any.

    `p1` and `p2` are each category's chance of being on that list. Where a list's size is given or
    sought, only their ratios matter. `loss_a` and `loss_b` are the chances that each tag is lost.
    """

    size: float
    shares: Mapping[str, float] = field(default_factory=lambda: {"all": 1.0})
    p1: float | Sequence[float] = 1.0
    p2: float | Sequence[float] = 1.0
    loss_a: float = 0.0
    loss_b: float = 0.0

    def __post_init__(self) -> None:
        check_count("the population's size", self.size)
        if self.size < 2:
            raise InputError("the population's size must be 2 or more")
        shares = self.shares.values()
        if not (all(share > 0 for share in shares) and abs(sum(shares) - 1) < 2e-3):
            raise InputError("the shares must be above 0, and add up to 1")
        names = {name.strip().casefold() for name in map(str, self.shares)}
        if len(names - {"0", *NOT_KNOWN}) < len(self.shares):
            raise InputError("each category needs a name of its own, other than 0, U and unknown")
        for name in ("p1", "p2"):
            values = np.asarray(getattr(self, name), float)
            if values.size not in (1, len(self.shares)):
                raise InputError(f"{name} needs one value, or one for each category")
            if not np.all((values > 0) & np.isfinite(values)):
                raise InputError(f"{name} must be above 0")
        if not (0 <= self.loss_a < 1 and 0 <= self.loss_b < 1):
            raise InputError("a tag's chance of being lost must be 0 or more, and below 1")

    def effort(
        self,
        theta_1: float = 1.0,
        theta_2: float = 1.0,
        *,
        n1: float | None = None,
        n2: float | None = None,
    ) -> Effort:
        """With these fractions labelled. A size that is left out follows from `p1` or `p2`."""
        if not (0 <= theta_1 <= 1 and 0 <= theta_2 <= 1):
            raise InputError("theta_1 and theta_2 must lie from 0 to 1")
        sizes = []
        for number, (given, chances) in enumerate(zip((n1, n2), self._relative, strict=True), 1):
            if given is None and chances.max() >= 1:
                raise InputError(f"give n{number}, or p{number} as chances below 1")
            sizes.append(float(self.size * self._shares @ chances) if given is None else given)
        whole = Effort(*sizes)
        second_only = whole.n2 - self._matches(whole).sum()
        return Effort(whole.n1, whole.n2, theta_1 * whole.n1, theta_2 * max(float(second_only), 0))

    @cached_property
    def _shares(self) -> Array:
        return np.array(list(self.shares.values()), float) / sum(self.shares.values())

    @cached_property
    def _relative(self) -> Array:
        return np.array([np.broadcast_to(p, len(self.shares)) for p in (self.p1, self.p2)], float)

    @property
    def _largest_lists(self) -> Array:
        """The sizes at which each list would hold the whole of some category."""
        return self.size * (self._relative @ self._shares) / self._relative.max(axis=1)

    @cached_property
    def _model(self) -> PartialModel:
        return PartialModel(list(self.shares), {})

    def _chances(self, effort: Effort) -> Array:
        """Lists x categories."""
        fullness = np.array([effort.n1, effort.n2]) / self._largest_lists
        if fullness.max() >= 1:
            number = fullness.argmax()
            raise InputError(
                f"n{number + 1} must be below {self._largest_lists[number]:.0f}, where the list "
                "would hold the whole population, or the whole of one category"
            )
        return fullness[:, None] * self._relative / self._relative.max(axis=1, keepdims=True)

    def _matches(self, effort: Effort) -> Array:
        return self.size * self._shares * self._chances(effort).prod(axis=0)
