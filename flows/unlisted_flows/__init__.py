"""What starts work: the main job as a Prefect flow, its schedule, and the command line."""

from typing import TYPE_CHECKING, Any

from unlisted_flows.failures import HeldBack, RunError

if TYPE_CHECKING:
    from unlisted_flows.runner import run

__all__ = ["HeldBack", "RunError", "run"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts at once.
    if name != "run":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from unlisted_flows.runner import run

    return run
