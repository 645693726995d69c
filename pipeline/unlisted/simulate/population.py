"""Who exists, who is on which list, and whose tags are lost."""

from numbers import Integral

import numpy as np
import pandas as pd
from numpy.random import Generator

from unlisted.simulate.country import state_names
from unlisted.simulate.scenario import MOST_PEOPLE, Scenario, as_list
from unlisted.simulate.words import Codes
from unlisted_config.errors import InputError


def lay_out_strata(scenario: Scenario) -> pd.DataFrame:
    """A row for each state-year, with its parameters."""
    known = state_names()
    if scenario.strata is not None:
        pairs = list(scenario.strata)
    else:
        if isinstance(scenario.states, Integral):
            if not 1 <= int(scenario.states) <= len(known):
                raise InputError(f"states must be between 1 and {len(known)}")
            states = known[: int(scenario.states)]
        else:
            states = as_list(scenario.states)
        pairs = [(state, year) for state in states for year in as_list(scenario.years)]
    strata = pd.DataFrame(pairs, columns=["state", "year"])
    if strata.empty or not strata.state.isin(known).all():
        raise InputError(f"states must be among {', '.join(sorted(known))}")
    if strata.duplicated().any():
        raise InputError("a state or a year is given twice")
    strata["state_code"] = pd.Index(known).get_indexer(strata.state)
    position, states = pd.factorize(strata.state)
    for name in ("population", "capture_1", "capture_2", "loss_a", "loss_b"):
        values = np.array(as_list(getattr(scenario, name)))
        if len(values) not in (1, len(states), len(strata)):
            raise InputError(
                f"{name} has {len(values)} values; give one, one for each state ({len(states)}) "
                f"or one for each state-year ({len(strata)})"
            )
        strata[name] = values if len(values) == len(strata) else values[position % len(values)]
    if strata.population.sum() > MOST_PEOPLE:
        raise InputError(f"population may add up to at most {MOST_PEOPLE:,} over all state-years")
    return strata


def draw_members(rng: Generator, scenario: Scenario, strata: pd.DataFrame) -> pd.DataFrame:
    """A row for each member of each state-year's population, listed or not."""
    stratum = np.repeat(np.arange(len(strata)), strata.population)
    size = len(stratum)

    def happens(chance: float | np.ndarray) -> np.ndarray:
        return rng.random(size) < chance

    def parameter(name: str) -> np.ndarray:
        return strata[name].to_numpy()[stratum]

    person = _number_people(rng, scenario.recurring, strata)
    female = happens(scenario.female)[person]
    on_1 = happens(parameter("capture_1") * np.where(female, scenario.female_capture[0], 1))
    on_2 = happens(parameter("capture_2") * np.where(female, scenario.female_capture[1], 1))
    referred = on_1 & happens(scenario.referrals)
    on_2 |= referred
    return pd.DataFrame(
        {
            "stratum": stratum,
            "person": person,
            "female": female,
            "on_1": on_1,
            "on_2": on_2,
            "referred": referred,
            "marked": referred & happens(scenario.referrals_recorded),
            "lost_a": on_1 & on_2 & happens(parameter("loss_a")),
            "lost_b": on_1 & on_2 & happens(parameter("loss_b")),
        }
    )


def _number_people(rng: Generator, recurring: float, strata: pd.DataFrame) -> Codes:
    """A person's number is the row where they first appear."""
    sizes = strata.population.to_numpy()
    starts = np.cumsum(sizes) - sizes
    person = np.arange(sizes.sum())
    if recurring:
        for _, years in strata.sort_values("year").groupby("state"):
            for earlier, later in zip(years.index, years.index[1:], strict=False):
                stay = np.flatnonzero(rng.random(min(sizes[earlier], sizes[later])) < recurring)
                person[starts[later] + stay] = person[starts[earlier] + stay]
    return person


def count_truth(members: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    def count(chosen: pd.Series) -> Codes:
        return np.bincount(members.stratum[chosen], minlength=len(strata))

    both, lost_a, lost_b = members.on_1 & members.on_2, members.lost_a, members.lost_b
    overlap = pd.Series(count(both))
    truth = pd.DataFrame(
        {
            "state": strata.state,
            "year": strata.year.astype(str),
            "population": strata.population,
            "n1": count(members.on_1),
            "n2": count(members.on_2),
            "m": overlap,
            "m_a": count(lost_b & ~lost_a),
            "m_b": count(lost_a & ~lost_b),
            "m_ab": count(both & ~lost_a & ~lost_b),
            "pi_a": count(lost_a) / overlap,
            "pi_b": count(lost_b) / overlap,
            "referred": count(members.referred),
            "women": count(members.female),
        }
    )
    return truth.sort_values(["state", "year"], ignore_index=True)
