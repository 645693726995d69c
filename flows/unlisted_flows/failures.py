"""Words for a failure that are safe to print, log and store."""

import traceback
from pathlib import Path

from unlisted_config.errors import InputError


def describe_failure(error: BaseException) -> str:
    """Other libraries' messages may quote a record, so only their type and place are given."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    frames = traceback.extract_tb(error.__traceback__)[-4:]
    places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return f"unexpected {type(error).__name__} at {places}"
