"""Population sizes from counts alone: no names, no files.

>>> from unlisted.estimate import Overlap, chapman, confidence_interval
>>> estimate = chapman(Overlap(n1=60, n2=40, m=24))
>>> round(estimate.size, 2), round(confidence_interval(estimate).upper, 2)
(99.04, 125.77)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from unlisted.estimate.counts import Frequencies, Overlap
    from unlisted.estimate.intervals import Interval, confidence_interval
    from unlisted.estimate.methods.bailey import bailey
    from unlisted.estimate.methods.chapman import chapman
    from unlisted.estimate.methods.cpm import cpm, cpm_bias
    from unlisted.estimate.methods.mingoti import mingoti
    from unlisted.estimate.methods.model_a import model_a, model_a_published
    from unlisted.estimate.methods.model_b import model_b
    from unlisted.estimate.methods.model_o import model_o
    from unlisted.estimate.methods.petersen import petersen
    from unlisted.estimate.methods.petersen_likelihood import petersen_likelihood
    from unlisted.estimate.methods.seber import TagMatches
    from unlisted.estimate.result import Estimate

# A name is imported when first used, so that a closed form never waits for scipy or statsmodels.
_HOMES = {
    "counts": ("Frequencies", "Overlap"),
    "intervals": ("Interval", "confidence_interval"),
    "methods.bailey": ("bailey",),
    "methods.chapman": ("chapman",),
    "methods.cpm": ("cpm", "cpm_bias"),
    "methods.mingoti": ("mingoti",),
    "methods.model_a": ("model_a", "model_a_published"),
    "methods.model_b": ("model_b",),
    "methods.model_o": ("model_o",),
    "methods.petersen": ("petersen",),
    "methods.petersen_likelihood": ("petersen_likelihood",),
    "methods.seber": ("TagMatches",),
    "result": ("Estimate",),
}

__all__ = [
    "Estimate",
    "Frequencies",
    "Interval",
    "Overlap",
    "TagMatches",
    "bailey",
    "chapman",
    "confidence_interval",
    "cpm",
    "cpm_bias",
    "mingoti",
    "model_a",
    "model_a_published",
    "model_b",
    "model_o",
    "petersen",
    "petersen_likelihood",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
