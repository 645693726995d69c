"""The store: the history of runs, their records and figures, and analysts' decisions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from unlisted_sql.database import StoreError
    from unlisted_sql.decisions import Decision
    from unlisted_sql.runs import Run
    from unlisted_sql.store import Store, open_store

__all__ = ["Decision", "Run", "Store", "StoreError", "open_store"]

_HOMES = {"Decision": "decisions", "Run": "runs", "StoreError": "database"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'store')}"), name)
