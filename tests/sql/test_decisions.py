from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone

import pytest

from tests.sql.stored import keep, query, small_results
from unlisted_config import InputError
from unlisted_sql import Decision, StoreError, open_store


def test_the_last_word_on_a_pair_binds_and_all_are_kept(store):
    low, high = -(2**63), 2**63 - 1
    said = [
        (low, high, "same"),
        (high, low, "different"),
        (1, 2, "same"),
        (1, 2, "undone"),
        (3, 4, "different"),
        (3, 4, "unsure"),
    ]
    store.add_decisions(Decision(*each, "analyst", f"note {each[2]}") for each in said)
    assert store.current_decisions().to_numpy().tolist() == [[high, low, "different"]]
    log = store.decision_log()
    assert list(log[["key_1", "key_2", "decision"]].itertuples(index=False, name=None)) == said
    assert log["comment"].tolist() == [f"note {each[2]}" for each in said]


def test_binding_decisions_come_oldest_first(store):
    store.add_decisions(Decision(0, key, "same", "a") for key in (2, 3, 1, 2))
    assert store.current_decisions()["key_2"].tolist() == [3, 1, 2]


def test_an_imported_older_decision_does_not_override_a_newer(store):
    noon = datetime(2024, 1, 1, 12, tzinfo=UTC)
    earlier = datetime(2024, 1, 1, 12, 30, tzinfo=timezone(timedelta(hours=1)))
    store.add_decisions([Decision(1, 2, "same", "a", decided_at=noon)])
    store.add_decisions([Decision(1, 2, "different", "b", decided_at=earlier)])
    assert store.current_decisions()["decision"].tolist() == ["same"]
    assert store.decision_log()["decided_at"].tolist() == [noon, earlier]


@pytest.mark.parametrize("change", ["UPDATE decisions SET analyst = 'b'", "DELETE FROM decisions"])
def test_the_database_itself_refuses_to_change_a_decision(store, change):
    store.add_decisions([Decision(1, 2, "same", "a")])
    with pytest.raises(StoreError):
        query(store, change)
    assert store.decision_log()["analyst"].tolist() == ["a"]


def test_two_analysts_and_a_run_at_once_lose_nothing(tmp_path, url):
    def decide(analyst):
        own = open_store(tmp_path, url)
        for key in range(1, 13):
            own.add_decisions([Decision(0, key, "same", analyst, f"{analyst}{key}")])

    with ThreadPoolExecutor(3) as pool:
        jobs = [pool.submit(decide, analyst) for analyst in "ab"]
        jobs.append(pool.submit(lambda: keep(open_store(tmp_path, url), small_results())))
        for job in jobs:
            job.result()
    log = open_store(tmp_path, url).decision_log()
    assert len(log) == 24
    assert log["comment"].tolist() == (log["analyst"] + log["key_2"].astype(str)).tolist()


@pytest.mark.parametrize(
    "wrong", [(1, 2, "maybe"), (1, 1, "same"), (1.0, 2, "same"), (2**63, 2, "same")]
)
def test_a_malformed_decision_is_bad_input(wrong):
    with pytest.raises(InputError):
        Decision(*wrong, "a")
