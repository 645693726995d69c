"""Transactions that behave alike on SQLite and PostgreSQL, and fail in words safe to show."""

import errno
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

from sqlalchemy import URL, Connection, NullPool, Table, create_engine
from sqlalchemy.exc import DBAPIError

from unlisted_config import InputError
from unlisted_sql.urls import describe_url

# A writer waits its turn, and the one before it may be saving millions of records.
_WAIT_SECONDS = 900
# On SQLite a writer also waits for readers to finish.
_READERS_SECONDS = 120
_CONNECT_SECONDS = 15
_ADVISORY_LOCK = int.from_bytes(b"unlisted")

# Drivers' messages can quote a row or a URL, so they are only searched, never repeated.
_BAD_SETTINGS = {
    "does not support SSL": "the server offers no encryption, which the URL's sslmode requires",
    "certificate": "a TLS certificate is missing or was refused; check sslmode and sslrootcert",
    "password authentication failed": "the user name or password was refused",
    "no password supplied": "the server asks for a password",
    "pg_hba.conf": "the server does not admit this user from this machine",
    'database "': "the server has no such database, or does not let this user in",
    'role "': "the server has no such user, or does not let it log in",
    "invalid connection option": "the URL has an option that PostgreSQL does not know",
    ' value: "': "an option in the URL has a value that PostgreSQL does not know",
    "file is not a database": "this file is not a store",
}
# These name a user or database too, but will pass.
_CROWDED = ("too many c", "connection slots", "not currently accepting connections")
_FAULTS = {
    "SQLITE_FULL": (errno.ENOSPC, "no space left on the store's disk"),
    "SQLITE_IOERR": (errno.EIO, "the store could not be read or written; is its disk full?"),
    "SQLITE_BUSY": (errno.EBUSY, "another program is keeping the store locked"),
    "SQLITE_CANTOPEN": (errno.EIO, "the store or its journal cannot be opened"),
    "SQLITE_READONLY": (errno.EACCES, "the store is read-only"),
    "SQLITE_CORRUPT": (errno.EIO, "the store is damaged; restore it from a backup"),
    "53100": (errno.ENOSPC, "no space left on the database server's disk"),
    "55P03": (errno.EBUSY, "another program is keeping the store locked"),
    "40P01": (errno.EBUSY, "another program is keeping the store locked"),
    "42501": (errno.EACCES, "this database user lacks a privilege that the store needs"),
    "25006": (errno.EACCES, "the store is read-only"),
    "3F000": (errno.ENOENT, "the schema on the search path does not exist"),
}


class StoreError(OSError):
    """The store could not be reached, read or written. It may be worth trying again."""

    def __str__(self) -> str:
        return f"{self.filename}: {self.strerror}"


class Database:
    """Keeps no connection between transactions, so threads may share it and nothing is closed."""

    def __init__(self, url: URL) -> None:
        self.name = describe_url(url)
        self.path = Path(self.name) if url.get_backend_name() == "sqlite" else None
        if self.path:
            options: dict = {"creator": self._connect_sqlite}
        else:
            defaults = {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"}
            options = {"connect_args": {k: v for k, v in defaults.items() if k not in url.query}}
        self._engine = create_engine(url, poolclass=NullPool, hide_parameters=True, **options)

    def create_file(self) -> None:
        """SQLite would make it readable by all. Its journal takes the same mode."""
        if self.path:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with suppress(FileExistsError):
                create_private_file(self.path)

    @contextmanager
    def transaction(self, purpose: Literal["read", "append", "write"]) -> Iterator[Connection]:
        """A reader sees one instant. Writers take turns; on PostgreSQL appends need not."""
        with self._connect() as connection, connection.begin():
            if self.path:
                _begin_sqlite(connection, reading=purpose == "read")
            elif purpose == "read":
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            elif purpose == "write":
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_WAIT_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
            yield connection

    @contextmanager
    def outside_transaction(self) -> Iterator[Connection]:
        with self._connect() as connection:
            yield connection.execution_options(isolation_level="AUTOCOMMIT")

    def _connect_sqlite(self) -> sqlite3.Connection:
        if not Path(self.name).exists():
            raise StoreError(errno.ENOENT, "the store has been moved or deleted", self.name)
        # The rollback journal is kept: unlike a write-ahead log it works on network drives, leaves
        # one file at rest, and can be read when the disk is full.
        connection = sqlite3.connect(self.name, timeout=_READERS_SECONDS, isolation_level=None)
        try:
            # No record may reach the temporary folder, or linger in a freed page.
            connection.execute("PRAGMA temp_store = MEMORY")
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("PRAGMA foreign_keys = ON")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        connected = False
        try:
            with self._engine.connect() as connection:
                connected = True
                yield connection
        except (DBAPIError, self._engine.dialect.loaded_dbapi.Error) as error:
            raise self._explain(getattr(error, "orig", error), connected) from None

    def _explain(self, error: BaseException, connected: bool) -> Exception:
        if not connected and any(phrase in str(error) for phrase in _CROWDED):
            return StoreError(errno.EBUSY, "the server takes no more connections now", self.name)
        if self.path or not connected:
            for phrase, cause in _BAD_SETTINGS.items():
                if phrase in str(error):
                    return InputError(f"{self.name}: {cause}")
        code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
        for start, (number, cause) in _FAULTS.items():
            if code.startswith(start):
                return StoreError(number, cause, self.name)
        if not self.path and (not connected or code.startswith(("08", "57P")) or not code):
            return StoreError(errno.ENOTCONN, "the database server cannot be reached", self.name)
        cause = f"the store failed with {type(error).__name__} {code}".strip()
        return StoreError(errno.EIO, cause, self.name)


def _begin_sqlite(connection: Connection, reading: bool) -> None:
    """Waits for a writer in short spells, because no signal is heard while SQLite waits."""
    driver: Any = connection.connection.driver_connection
    deadline = time.monotonic() + _WAIT_SECONDS
    driver.execute("PRAGMA busy_timeout = 200")
    if reading:
        driver.execute("BEGIN")
    while True:
        try:
            driver.execute("PRAGMA schema_version" if reading else "BEGIN IMMEDIATE").fetchall()
            break
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
    driver.execute(f"PRAGMA busy_timeout = {_READERS_SECONDS * 1000}")


def insert_row(connection: Connection, table: Table, values: dict[str, Any]) -> int:
    """Returns the row's id. SQLite has RETURNING only from 3.35, which some systems lack."""
    key = connection.execute(table.insert(), values).inserted_primary_key
    assert key
    return key[0]


def create_private_file(path: Path) -> None:
    os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
