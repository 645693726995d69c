"""Settings and vocabularies."""

from typing import TYPE_CHECKING

from unlisted_config.errors import InputError
from unlisted_config.lazy import import_on_use

if TYPE_CHECKING:
    from unlisted_config.settings import Settings, load_settings

__all__ = ["InputError", "Settings", "load_settings"]

__getattr__ = import_on_use(__name__, {"settings": ["Settings", "load_settings"]})
