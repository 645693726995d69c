"""Approximate means and variances of Petersen's and Mingoti's estimators, for fixed list sizes."""

from typing import NamedTuple


class Moments(NamedTuple):
    petersen_mean: float
    petersen_variance: float
    mingoti_mean: float
    mingoti_variance: float


def overlap_variance(size: float, n1: float, n2: float) -> float:
    """The hypergeometric variance of the overlap."""
    if size <= max(n1, n2):
        return 0.0
    return n1 * n2 * (size - n1) * (size - n2) / (size**2 * (size - 1))


def published_moments(size: float, n1: float, n2: float) -> Moments:
    """Equations 4.5 to 4.8 of Mingoti (2002), as printed. They take the overlap as binomial."""
    unmarked, pairs = size - n1, n1 * n2
    mean = size + size * unmarked / pairs
    variance = size**2 * unmarked / pairs
    shift = pairs / size - n1 - 1 + size / pairs - size * unmarked / pairs**2
    widening = variance * (1 / n2**2 + 2 / n2) + unmarked * (pairs / size**2 - 2)
    return Moments(mean, variance, mean + shift, variance + widening)


def hypergeometric_moments(size: float, n1: float, n2: float) -> Moments:
    """The same expansions for lists drawn without replacement; good from about 20 matches."""
    overlap, spread = n1 * n2 / size, overlap_variance(size, n1, n2)
    mean_inverse = 1 / overlap + spread / overlap**3
    return Moments(
        n1 * n2 * mean_inverse,
        (n1 * n2 / overlap**2) ** 2 * spread,
        n1 * (n2 + 1) * mean_inverse - n1 - 1 + overlap,
        (1 - n1 * (n2 + 1) / overlap**2) ** 2 * spread,
    )
