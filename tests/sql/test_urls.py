import errno
import socket
import traceback
from urllib.parse import quote

import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from tests.sql.stored import is_on_disk
from unlisted_config import InputError, load_settings
from unlisted_sql import StoreError, open_store
from unlisted_sql.database import Database
from unlisted_sql.urls import describe_url, parse_url, without_passwords

SECRET = "Zzsecret"


def shown(caught):
    return "".join(traceback.format_exception(caught.value))


@given(st.text(st.characters(codec="utf-8"), max_size=12))
def test_any_password_is_read_but_never_described(text):
    password = f"{text}{SECRET}{text}"
    written = f"postgresql://user:{quote(password, safe='')}@db:5433/records"
    assert parse_url(written).password == password
    assert describe_url(parse_url(written)) == "postgresql://user@db:5433/records"
    assert SECRET not in without_passwords(f"could not reach {written} today")


@pytest.mark.parametrize(
    "text",
    [
        f"user:{SECRET}@db/records",
        f"postgresql://user:{SECRET}/records",
        f"postgresql://user:a@{SECRET}@db/records",
        f"mysql://user:{SECRET}@db/records",
        f"sqlite://user:{SECRET}@db/records",
        f"host=db password={SECRET}",
        "sqlite:///:memory:",
    ],
)
def test_a_malformed_url_is_refused_without_being_repeated(text):
    with pytest.raises(InputError) as caught:
        parse_url(text)
    assert SECRET not in shown(caught)


def test_a_server_that_is_down_is_a_fault_that_hides_the_password(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgresql://user@127.0.0.1:{closed.getsockname()[1]}/d?password={SECRET}"
        with pytest.raises(StoreError, match="cannot be reached") as caught:
            open_store(tmp_path, url)
    assert SECRET not in shown(caught)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"password": SECRET}, "password was refused"),
        ({"database": "absent"}, "no such database"),
        ({"query": {"sslmode": "full"}}, "a value that PostgreSQL does not know"),
        ({"query": {"sslmode": "verify-full", "sslrootcert": "absent.pem"}}, "sslmode"),
    ],
)
def test_a_wrong_password_database_or_option_is_bad_input(tmp_path, postgres_url, change, cause):
    url = sa.make_url(postgres_url).set(**change)
    with pytest.raises(InputError, match=cause) as caught:
        open_store(tmp_path, url.render_as_string(hide_password=False))
    assert url.password not in shown(caught)


def test_a_database_that_is_closed_for_now_is_a_passing_fault(tmp_path, postgres_url):
    url = parse_url(postgres_url)
    with Database(url.set(database="postgres")).outside_transaction() as connection:
        connection.exec_driver_sql(f"ALTER DATABASE {url.database} ALLOW_CONNECTIONS false")
    with pytest.raises(StoreError, match="no more connections") as caught:
        open_store(tmp_path, postgres_url)
    assert caught.value.errno == errno.EBUSY


def test_no_password_is_stored(store):
    url = f"postgresql://user:{SECRET}@db/records"
    settings = load_settings(
        {"store": {"url": url}, "operation": {"prefect": {"password": SECRET}}}
    )
    run_id = store.start_run(settings)
    store.end_run(run_id, "failed", f"Zzmessage about {url}")
    assert is_on_disk(store, "Zzmessage")
    assert not is_on_disk(store, SECRET)
    assert store.settings(run_id).store.url is None


def test_a_relative_store_is_beside_the_configuration(tmp_path):
    (tmp_path / "a.toml").write_text('[store]\nurl = "sqlite:///data/runs.db"')
    url = load_settings(tmp_path / "a.toml").store.url
    assert open_store(tmp_path / "out", url).database.path == tmp_path / "data/runs.db"
