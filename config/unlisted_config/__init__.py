"""Settings and vocabularies."""

from typing import TYPE_CHECKING, Any

from unlisted_config.errors import InputError

if TYPE_CHECKING:
    from unlisted_config.settings import Settings, load_settings

__all__ = ["InputError", "Settings", "load_settings"]


def __getattr__(name: str) -> Any:
    # Commands that read no configuration should not wait for pydantic.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from unlisted_config import settings

    return getattr(settings, name)
