"""Work on large columns side by side. Arrow and NumPy give up the interpreter's lock for it."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

# More would only wait for that lock, each with its own working memory.
_MOST_THREADS = 4


def in_threads(tasks: Iterable[Callable[[], T]]) -> list[T]:
    """What each task returns, in order. The first in order to fail drops those not yet begun."""
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        return list(pool.map(lambda task: task(), tasks))
