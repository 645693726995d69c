"""The two tags that a person gives at each visit, as codes, before a clerk writes them down."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from unlisted.simulate import country
from unlisted.simulate.scenario import Scenario
from unlisted.simulate.words import Codes, zipf

NONE = -1
_WITH_MIDDLE_NAME, _WITH_SECOND_DRUG = 0.35, 0.25
_ADDRESS = ["town", "quarter", "street", "house"]


def draw_tag_a(rng: Generator, scenario: Scenario, people: pd.DataFrame) -> pd.DataFrame:
    """Names, birth year and religion for people with a `state_code`, `year` and `female`."""
    names, size = country.names(), len(people)
    state = people.state_code.to_numpy()
    christian = rng.random(size) >= names.muslim_share[state]
    community = 2 * state + christian
    middle_name = names.surnames.draw(rng, community)
    tag = pd.DataFrame(
        {
            "first_name": names.first_names.draw(rng, 2 * community + people.female.to_numpy()),
            "middle_name": np.where(rng.random(size) < _WITH_MIDDLE_NAME, middle_name, NONE),
            "surname": names.surnames.draw(rng, community),
            "born": people.year.to_numpy() - 15 - np.minimum(rng.gamma(3, 4.5, size), 60) // 1,
            "christian": christian.astype(np.int64),
        }
    ).astype(np.int64)
    alike = rng.random(size) < scenario.shared_name
    tag.loc[alike, ["first_name", "middle_name", "surname", "christian"]] = [3, NONE, 2, 0]
    return tag


def draw_tag_b(rng: Generator, scenario: Scenario, people: pd.DataFrame) -> pd.DataFrame:
    """An address and substances. `vagueness`, from 0 to 1, ranks how vaguely it is given."""
    chances, size = country.places().substance_chances, len(people)
    state = people.state_code.to_numpy()

    def rank(count: int, power: float) -> Codes:
        return rng.choice(count, size, p=zipf(count, power))

    drug, second = chances.draw(rng, state), chances.draw(rng, state)
    # A second draw that repeats the first is dropped, which happens about one time in three.
    has_second = (rng.random(size) < 1.5 * _WITH_SECOND_DRUG) & (second != drug)
    tag = pd.DataFrame(
        {
            "town": country.TOWNS * state + rank(country.TOWNS, 1.3),
            "quarter": rank(country.QUARTERS, 0.8),
            "street": rank(country.STREETS, 0.6),
            "house": np.minimum(rng.geometric(1 / 30, size), 199),
            "drug": drug,
            "second_drug": np.where(has_second, second, NONE),
            "vagueness": rng.random(size),
        }
    )
    alike = rng.random(size) < scenario.shared_address
    tag.loc[alike, "town"] = country.TOWNS * state[alike]
    tag.loc[alike, ["quarter", "street", "house", "vagueness"]] = [0, 0, 1, 1]
    return tag


def draw_identities(rng: Generator, scenario: Scenario, listed: pd.DataFrame) -> pd.DataFrame:
    """Adds each listed member's own two tags, which stay the same from year to year."""
    people = listed.sort_values(["stratum", "person"]).drop_duplicates("person")
    tags = pd.concat([draw_tag_a(rng, scenario, people), draw_tag_b(rng, scenario, people)], axis=1)
    _share_homes(rng, scenario.housemates, tags, people.stratum.to_numpy())
    own = tags.take(pd.Index(people.person).get_indexer(listed.person))
    return pd.concat([listed.reset_index(drop=True), own.reset_index(drop=True)], axis=1)


def _share_homes(rng: Generator, share: float, tags: pd.DataFrame, stratum: Codes) -> None:
    # Rows are in no order within a stratum, so a neighbouring row is a random stranger.
    guests = np.arange(1, len(tags), 2)
    guests = guests[(stratum[guests] == stratum[guests - 1]) & (rng.random(len(guests)) < share)]
    christian = tags.christian.to_numpy()
    siblings = guests[
        (christian[guests] == christian[guests - 1]) & (rng.random(len(guests)) < 0.8)
    ]
    for rows, columns in ((guests, _ADDRESS), (siblings, ["surname"])):
        tags.loc[rows, columns] = tags.loc[rows - 1, columns].to_numpy()


def draw_visits(rng: Generator, scenario: Scenario, listed: pd.DataFrame) -> list[pd.DataFrame]:
    """For each list, a row for each visit, with the tags given at that visit."""
    # Either agency may be the one that is told the other name, or the other address.
    side_a, side_b = rng.integers(1, 3, (2, len(listed)))
    lists = []
    for number in (1, 2):
        on_list = listed[f"on_{number}"].to_numpy()
        first = listed[on_list].reset_index(drop=True)
        lost_a = first.lost_a.to_numpy() & (side_a[on_list] == number)
        lost_b = first.lost_b.to_numpy() & (side_b[on_list] == number)
        _lose_tags(rng, scenario, first, lost_a, lost_b)
        returns = (rng.random(len(first)) < scenario.repeats) * rng.geometric(0.75, len(first))
        later = first.take(np.repeat(first.index, returns)).reset_index(drop=True)
        lost_a, lost_b = rng.random((2, len(later))) < scenario.repeat_loss
        _lose_tags(rng, scenario, later, lost_a, lost_b)
        lists.append(pd.concat([first, later], ignore_index=True))
    return lists


def _lose_tags(
    rng: Generator, scenario: Scenario, visits: pd.DataFrame, lost_a: np.ndarray, lost_b: np.ndarray
) -> None:
    for lost, draw in ((lost_a, draw_tag_a), (lost_b, draw_tag_b)):
        for column, values in draw(rng, scenario, visits[lost]).items():
            visits.loc[lost, column] = values.to_numpy()
