"""One run from start to end, however it was started."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from unlisted_config.settings import Config
from unlisted_flows.failures import with_retries
from unlisted_flows.request import Progress, Request, Source, choose_settings
from unlisted_flows.webhook import notify_failure

if TYPE_CHECKING:
    from unlisted.results import Results
    from unlisted_flows.job import Job


def run(
    list_1: Source = None,
    list_2: Source = None,
    *,
    out: str | Path,
    config: Config = None,
    db: str | None = None,
    by: str | None = None,
    direct: bool = False,
    accept_changes: bool = False,
    progress: Progress | None = None,
) -> "Results":
    """Does what `unlisted run` does, and returns the results that `out` then shows.

    A list is a path, a pattern, several paths or a DataFrame; None means as configured.
    `progress` is called with each line of progress; without it nothing is printed.

    Raises `InputError` for bad input or settings, and `HeldBack`, a kind of it, for a list that
    changed too much since the last run in `out`.
    """
    request = Request(
        (list_1, list_2),
        Path(out),
        choose_settings(config, db, by),
        progress or (lambda text: None),
        accept_changes,
    )
    with finished_job(request, direct=direct) as job:
        return job.results or job.store.results()


@contextmanager
def finished_job(request: Request, *, direct: bool) -> Iterator["Job"]:
    """Runs the job. Until the block is left, no other run can replace its results."""
    with ExitStack() as stack:
        if direct:
            yield perform(request, stack, _run_directly)
            return
        from unlisted_flows.orchestration.launch import run_on
        from unlisted_flows.orchestration.server import server_for_one_run

        # First of all, since nothing takes longer to start.
        server = stack.enter_context(server_for_one_run(request.settings.operation.prefect))
        yield perform(request, stack, partial(run_on, server))


def perform(request: Request, stack: ExitStack, run_stages: Callable[["Job"], None]) -> "Job":
    """Leaves the output folder's lock on `stack`, which also records a failure in the store."""
    from unlisted_flows.fingerprint import fingerprint_program
    from unlisted_flows.job import Job
    from unlisted_flows.publish import claim_output

    operation, progress = request.settings.operation, request.progress

    def claim() -> Job:
        url, wait = request.settings.store.url, operation.wait_seconds
        with ExitStack() as attempt:
            store = attempt.enter_context(
                claim_output(request.out, url, wait=wait, progress=progress)
            )
            job = Job(
                request, store, store.start_run(request.settings, version=fingerprint_program())
            )
            stack.push(attempt.pop_all())
        return job

    job = None
    try:
        job = with_retries(claim, operation, progress)
        if job.has_work():
            run_stages(job)
    except Exception as error:
        notify_failure(operation.webhook, error, job.run_id if job else None, progress)
        raise
    return job


def _run_directly(job: "Job") -> None:
    job.read()
    job.analyse()
    job.publish()
