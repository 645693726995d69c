"""What starts work: the main job as a Prefect flow, its schedule, and the command line."""

from typing import TYPE_CHECKING

from unlisted_config.lazy import import_on_use
from unlisted_flows.failures import HeldBack, RunError

if TYPE_CHECKING:
    from unlisted_flows.runner import run

__all__ = ["HeldBack", "RunError", "run"]

__getattr__ = import_on_use(__name__, {"runner": ["run"]})
