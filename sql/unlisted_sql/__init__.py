"""The store: the history of runs, their records and figures, and analysts' decisions."""

from typing import TYPE_CHECKING

from unlisted_config.lazy import import_on_use

if TYPE_CHECKING:
    from unlisted_sql.database import StoreError
    from unlisted_sql.decisions import Decision
    from unlisted_sql.runs import Run
    from unlisted_sql.store import Store, open_store

__all__ = ["Decision", "Run", "Store", "StoreError", "open_store"]

__getattr__ = import_on_use(
    __name__,
    {
        "database": ["StoreError"],
        "decisions": ["Decision"],
        "runs": ["Run"],
        "store": ["Store", "open_store"],
    },
)
