"""Runs a command, and measures it together with every process that it starts."""

import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

GB = 10**9
_SAMPLE_SECONDS = 0.02
# Looking for new children reads the whole process table, which would slow the command itself.
_SAMPLES_PER_SEARCH = 10


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory: float


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    memory: float
    """The peak, in bytes, of the resident memory of all the processes added together."""
    failure: str = ""


class _Family:
    def __init__(self, pid: int) -> None:
        self._cpu_seconds = {psutil.Process(pid): 0.0}
        self._root = next(iter(self._cpu_seconds))
        self.peak_memory = 0

    @property
    def cpu_seconds(self) -> float:
        return sum(self._cpu_seconds.values())

    def search(self) -> None:
        with suppress(psutil.NoSuchProcess):
            for child in self._root.children(recursive=True):
                self._cpu_seconds.setdefault(child, 0.0)

    def sample(self) -> None:
        memory = 0
        for process in self._cpu_seconds:
            with suppress(psutil.NoSuchProcess):
                times = process.cpu_times()
                self._cpu_seconds[process] = times.user + times.system
                memory += process.memory_info().rss
        self.peak_memory = max(self.peak_memory, memory)

    def kill(self) -> None:
        self.search()
        for process in self._cpu_seconds:
            # psutil checks the start time, so a reused process id is safe.
            with suppress(psutil.NoSuchProcess):
                process.kill()


def measure(
    command: Sequence[str | Path],
    folder: Path,
    limits: Limits,
    environment: Mapping[str, str] | None = None,
) -> Usage:
    """Runs in `folder`. A command that passes a limit is stopped, and nothing outlives the call."""
    log = folder / "output.log"
    with log.open("wb") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT
        )
    family = _Family(process.pid)
    try:
        failure = _watch(process, family, started + limits.seconds, limits.memory)
        seconds = time.perf_counter() - started
    finally:
        family.kill()
        process.wait()
    if process.returncode and not failure:
        last_line = log.read_text("utf-8", "replace").strip().rpartition("\n")[2]
        failure = f"exit status {process.returncode}: {last_line}"
    return Usage(seconds, family.cpu_seconds, family.peak_memory, failure)


def _watch(process: subprocess.Popen[bytes], family: _Family, deadline: float, most: float) -> str:
    samples = 0
    while process.poll() is None:
        if samples % _SAMPLES_PER_SEARCH == 0:
            family.search()
        family.sample()
        samples += 1
        if family.peak_memory > most:
            return "stopped at the memory limit"
        if time.perf_counter() > deadline:
            return "stopped at the time limit"
        time.sleep(_SAMPLE_SECONDS)
    return ""
