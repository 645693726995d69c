"""Simulated lists, built so that the right counts are known."""

import numpy as np
import pandas as pd

TAG_A = ["first_name", "surname", "age", "religion"]
TAG_B = ["address", "substance"]


class People:
    """Every name and address is unique."""

    def __init__(self, seed=0):
        self.rng = np.random.default_rng(seed)

    def word(self):
        pairs = zip(*(self.rng.choice(list(s), 5) for s in ("bdfgjklmnprstvz", "aiu")), strict=True)
        return "".join(consonant + vowel for consonant, vowel in pairs).title()

    def new(self, count, **fixed):
        rows = [
            {
                "first_name": self.word(),
                "surname": self.word(),
                "age": str(self.rng.integers(16, 60)),
                "religion": self.rng.choice(["Islam", "Christianity"]),
                "address": f"{self.rng.integers(1, 200)} {self.word()} {self.word()}",
                "substance": self.rng.choice(["Cannabis", "Tramadol", "Codeine", "Alcohol"]),
            }
            for _ in range(count)
        ]
        return pd.DataFrame(rows, columns=TAG_A + TAG_B).assign(**fixed)

    def replace(self, people, fields):
        return people.assign(**{name: self.new(len(people))[name].to_numpy() for name in fields})

    def lists(self, *, m_ab, m_a=0, m_b=0, n1, n2, state="Gombe", year="2007"):
        """The first rows of the two lists are the same people, in the order AB, A, B."""
        both, by_a, by_b = self.new(m_ab), self.new(m_a), self.new(m_b)
        m = m_ab + m_a + m_b
        first = [both, by_a, by_b, self.new(n1 - m)]
        second = [both, self.replace(by_a, TAG_B), self.replace(by_b, TAG_A), self.new(n2 - m)]
        return tuple(stack(*parts).assign(state=state, year=year) for parts in (first, second))


def crowded_lists(seed, size=3000, states=("Bauchi", "Borno", "Gombe", "Yobe")):
    """Lists with no slips but few names and houses, so that strangers often agree exactly.

    Returns both lists and the true overlap.
    """
    people = People(seed)
    rng = people.rng
    given, family, streets = ([people.word() for _ in range(count)] for count in (40, 40, 30))
    houses = [f"{number} {street} Street" for street in streets for number in range(1, 61)]
    values = {
        "first_name": given,
        "surname": family,
        "age": np.arange(18, 48).astype(str),
        "religion": ["Islam", "Christianity"],
        "address": houses,
        "substance": ["Cannabis", "Tramadol", "Codeine", "Alcohol"],
    }
    count = size * len(states)
    true, false = (
        pd.DataFrame({name: rng.choice(each, count) for name, each in values.items()})
        for _ in range(2)
    )
    first = true.assign(state=np.repeat(states, size), year="2007")
    second = first.copy()
    for tag, loss in ((TAG_A, 0.1), (TAG_B, 0.2)):
        second.loc[rng.random(count) < loss, tag] = false[tag]
    on_first, on_second = rng.random(count) < 0.2, rng.random(count) < 0.3
    return (first[on_first], second[on_second]), np.sum(on_first & on_second)


def stack(*frames):
    return pd.concat(frames, ignore_index=True)


def decide(results, *decisions):
    """Each decision is (row of `results.records`, row, verdict)."""
    keys = results.records["key"]
    rows = [(keys[one], keys[other], verdict) for one, other, verdict in decisions]
    return pd.DataFrame(rows, columns=["key_1", "key_2", "decision"])


def only(table):
    (row,) = table.itertuples()
    return row


def headline(results):
    return results.estimates[results.estimates["estimator"] == "chapman_tag_loss"]
