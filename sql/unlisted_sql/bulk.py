"""Moving many rows through the driver itself; SQLAlchemy's work on each row would dominate."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any

import sqlalchemy as sa

_ROWS_A_STATEMENT = 1000
_ROWS_A_FETCH = 50_000


def insert_columns(
    connection: sa.Connection, table: sa.Table, batches: Iterable[Mapping[str, list]]
) -> None:
    """Each batch maps column names to equally long lists of plain values, with JSON as text."""
    driver: Any = connection.connection.driver_connection
    for batch in batches:
        names = ", ".join(f'"{name}"' for name in batch)
        target = f"{table.name} ({names})"
        if connection.dialect.name == "sqlite":
            _insert_sqlite(driver, target, list(batch.values()))
        else:
            with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in zip(*batch.values(), strict=True):
                    copy.write_row(row)


def fetch_rows(connection: sa.Connection, query: sa.Select) -> Iterator[list[tuple]]:
    """Rows in batches. The query's parameters are written into it, so they must be numbers."""
    text = str(query.compile(connection, compile_kwargs={"literal_binds": True}))
    driver: Any = connection.connection.driver_connection
    # A named cursor leaves the rows on the server until they are asked for.
    cursor = driver.cursor() if connection.dialect.name == "sqlite" else driver.cursor("bulk")
    with closing(cursor):
        cursor.execute(text)
        while rows := cursor.fetchmany(_ROWS_A_FETCH):
            yield rows


def storable(text: str) -> str:
    """PostgreSQL takes no NUL, and neither database the stray bytes that a file's name may hold."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


def _insert_sqlite(driver: sqlite3.Connection, target: str, columns: list[list]) -> None:
    # `executemany` gives up the interpreter's lock at every row, and so crawls while another
    # thread writes the reports. Long statements give it up once for each thousand.
    width = len(columns)
    values: list = [None] * (width * len(columns[0]))
    for place, column in enumerate(columns):
        values[place::width] = column
    most_rows = driver.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // width
    step = width * min(_ROWS_A_STATEMENT, most_rows)
    row = f"({','.join('?' * width)})"
    for start in range(0, len(values), step):
        part = values[start : start + step]
        # OR ROLLBACK spares SQLite a journal for each statement.
        rows = ",".join([row] * (len(part) // width))
        driver.execute(f"INSERT OR ROLLBACK INTO {target} VALUES {rows}", part)
