"""An empty PostgreSQL database for each test, on the server that `.ci/postgres` starts."""

import os
import uuid

import pytest
import sqlalchemy as sa

from unlisted_sql.urls import parse_url


@pytest.fixture
def postgres_url():
    server = os.environ.get("UNLISTED_TEST_POSTGRES_URL")
    if not server:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs a PostgreSQL server: set UNLISTED_TEST_POSTGRES_URL, or source .ci/postgres")
    name = f"unlisted_{uuid.uuid4().hex}"
    engine = sa.create_engine(
        parse_url(server), isolation_level="AUTOCOMMIT", poolclass=sa.NullPool
    )
    with engine.connect() as connection:
        # Copying the usual template fails while anyone is connected to it.
        connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE template0")
        yield sa.make_url(server).set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request):
    """Runs a test on both databases. A module that imports this imports `postgres_url` too."""
    return request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
