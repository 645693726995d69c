"""A `history, frequency` table as counts, with a row for each value of its other columns."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import pandas as pd

from unlisted.estimate.likelihood.histories import NO_FREQUENCY, Histories, read_histories, require
from unlisted_config.errors import InputError

Counts = dict[str, int]


def count_histories(table: pd.DataFrame) -> pd.DataFrame:
    """`n1, n2, m` for two lists, `n1, n2, m_a, m_b, m_ab` for two tags, else `f1, f2, ...`."""
    histories = read_histories(table)
    require(histories.frequency % 1 == 0, "the frequency must be a whole number")
    count, labels = _counter(histories), histories.others[histories.descriptive]
    keys = map(tuple, labels.astype(object).where(labels.notna(), None).to_numpy())
    strata: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    for key, history, people in zip(keys, histories.history, histories.frequency, strict=True):
        strata[key][history] += int(people)
    if not histories.counted and 2 * len(strata) > len(labels):
        raise InputError(f"{NO_FREQUENCY}, and the other columns would make most rows a stratum")
    rows = [dict(zip(labels, key, strict=True)) | count(people) for key, people in strata.items()]
    return pd.DataFrame(rows)


def _counter(histories: Histories) -> Callable[[Counter[str]], Counts]:
    require(
        histories.history.str.fullmatch("[01]+"),
        "a history must be a 0 or 1 for each list: `unlisted fit` takes other kinds",
    )
    if not histories.like_tag_loss:
        return _two_lists if histories.lists == 2 else _many_lists
    if histories.history.str.match("10|01").any():
        raise InputError(
            "these look like tag-loss histories in which some people have one tag: use `unlisted "
            "fit --method tag-loss`, or give f1 to f4 if they are four lists"
        )
    return _two_tags


def _two_lists(people: Counter[str]) -> Counts:
    m = people["11"]
    return {"n1": people["10"] + m, "n2": people["01"] + m, "m": m}


def _two_tags(people: Counter[str]) -> Counts:
    matches = {"m_a": people["1110"], "m_b": people["1101"], "m_ab": people["1111"]}
    n1, n2 = people["1100"] + sum(matches.values()), people.total() - people["1100"]
    return {"n1": n1, "n2": n2, **matches}


def _many_lists(people: Counter[str]) -> Counts:
    lists = len(next(iter(people)))
    frequencies = {f"f{times}": 0 for times in range(1, lists + 1)}
    for history, count in people.items():
        frequencies[f"f{history.count('1')}"] += count
    return frequencies
