"""A package's public names, imported on first use so that a command loads only what it needs."""

from collections.abc import Callable, Collection, Mapping
from importlib import import_module
from typing import Any


def import_on_use(package: str, homes: Mapping[str, Collection[str]]) -> Callable[[str], Any]:
    """The package's `__getattr__`. `homes` has the names that each of its modules holds."""

    def find(name: str) -> Any:
        for module, names in homes.items():
            if name in names:
                return getattr(import_module(f"{package}.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
