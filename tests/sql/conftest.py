import pytest

from tests.sql.postgres import postgres_url, url  # noqa: F401
from unlisted_sql import open_store


@pytest.fixture
def store(tmp_path, url):  # noqa: F811
    return open_store(tmp_path / "out", url)
