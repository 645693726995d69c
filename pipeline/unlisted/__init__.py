"""Count a hidden population from two agency lists."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from unlisted_config.errors import InputError

if TYPE_CHECKING:
    from unlisted.job import run
    from unlisted.results import Results

__all__ = ["InputError", "Results", "run"]

_HOMES = {"run": "unlisted.job", "Results": "unlisted.results"}


def __getattr__(name: str) -> Any:
    # The estimators are imported through this package, and should not wait for the linker.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
