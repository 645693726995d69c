"""Runs on a Dask cluster before any task does, since Prefect calls home when it is imported."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from distributed import Worker, WorkerPlugin

from unlisted_flows.orchestration.environment import private_environment, replaced_environment


def import_prefect_quietly() -> None:
    if "prefect.task_engine" in sys.modules:
        return
    with (
        tempfile.TemporaryDirectory(prefix="unlisted-") as home,
        replaced_environment(private_environment(Path(home))),
    ):
        import_module("prefect.task_engine")


class QuietPrefect(WorkerPlugin):
    """Also reaches the workers that join later, such as one restarted after a crash."""

    name = "unlisted-quiet-prefect"
    idempotent = True

    def setup(self, worker: Worker) -> None:
        import_prefect_quietly()
