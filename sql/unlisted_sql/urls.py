"""Reading a database URL, and keeping its password out of everything that is shown or stored."""

import re
from pathlib import Path
from typing import Any

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from unlisted_config import InputError

MASK = "**********"  # As pydantic writes a secret.

_FORMS = "write it as postgresql://user@host/database or sqlite:///path/to/file"
_URL_PASSWORD = re.compile(r"(://[^:/\s]*:)\S*@")
_NAMED_PASSWORD = re.compile(r"((?:password|passwd|pwd)(?:=|%3D))[^&;\s]*", re.IGNORECASE)


def parse_url(text: str) -> URL:
    """The URL with its driver named. No error repeats any part of it."""
    try:
        url = make_url(text.strip())
    except (ArgumentError, ValueError):
        url = None
    if url is None:
        raise InputError(f"the store's URL cannot be read: {_FORMS}")
    if url.get_backend_name() == "sqlite":
        if url.host or not url.database or url.database == ":memory:":
            raise InputError(f"the store's URL names no file: {_FORMS}")
        return sqlite_url(Path(url.database).expanduser())
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"the store must be PostgreSQL or SQLite: {_FORMS}")
    # The rest of such a password would be taken for the host, and sent to a name server.
    if url.password is not None and "@" in text.split(":", 2)[2].partition("@")[2]:
        raise InputError("the store's URL has an @ too many: write one in a password as %40")
    return url.set(drivername="postgresql+psycopg")


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path.resolve()))


def describe_url(url: URL) -> str:
    """Enough to recognise the database, without the password or any option."""
    if url.get_backend_name() == "sqlite":
        return str(url.database)
    return str(URL.create("postgresql", url.username, None, url.host, url.port, url.database))


def without_passwords(value: Any) -> Any:
    """A copy of text or JSON data in which the password of any URL is masked."""
    if isinstance(value, dict):
        return {key: without_passwords(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_passwords(item) for item in value]
    if isinstance(value, str):
        return _NAMED_PASSWORD.sub(rf"\1{MASK}", _URL_PASSWORD.sub(rf"\1{MASK}@", value))
    return value
