import pytest

from tests.sql.postgres import postgres_url, url  # noqa: F401
from unlisted_sql import chunks, open_store


@pytest.fixture
def store(tmp_path, url):  # noqa: F811
    return open_store(tmp_path / "out", url)


@pytest.fixture
def uncompressed(monkeypatch):
    """So that a search of the database's bytes finds any record that is there."""
    monkeypatch.setattr(chunks, "_COMPRESSION", None)
