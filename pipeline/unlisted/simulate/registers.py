"""Two exports and their truth."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from unlisted.simulate.clerk import Clerk
from unlisted.simulate.identities import draw_identities, draw_visits
from unlisted.simulate.population import count_truth, draw_members, lay_out_strata
from unlisted.simulate.scenario import Scenario
from unlisted_config.errors import InputError

# Each field's header on the two lists.
HEADERS = {
    "id": ("Case No.", "Hosp. No."),
    "state": ("State Command", "State"),
    "date": ("Date of Arrest", "Date of Admission"),
    "surname": ("Surname", "Family Name"),
    "first_name": ("First Name", "Other Names"),
    "sex": ("Sex", "Gender"),
    "age": ("Age", "Age (yrs)"),
    "religion": ("Religion", "Religion"),
    "address": ("Address", "Home Address"),
    "substance": ("Substance", "Drug of Abuse"),
    "referred": ("Referred", "Referred"),
}
FILES = ("ndlea.csv", "psychiatric.csv")
_ID_PREFIXES = ("ND", "PH")
_DATE_FORMATS = ("%d/%m/%Y", "%Y-%m-%d")
_SEXES = (("M", "F"), ("Male", "Female"))


@dataclass(frozen=True, repr=False)
class Simulation:
    scenario: Scenario

    exports: tuple[pd.DataFrame, pd.DataFrame]
    """The NDLEA's list and the hospitals', as text. The first column is a unique id."""

    people: pd.DataFrame
    """`list, id, state, year, person`, in the order of the exports' rows."""

    truth: pd.DataFrame
    """`state, year, population, n1, n2, m, m_a, m_b, m_ab, pi_a, pi_b, referred, women`, as they
    fell out. `m` includes people who lost both tags; all counts include the referred."""

    def write(self, folder: str | Path) -> tuple[Path, Path]:
        """Writes the exports, truth.csv and people.csv. Returns the paths of the exports."""
        folder = Path(folder)
        # people.csv marks a simulation's folder. It comes first, in case writing is interrupted.
        tables = {"people.csv": self.people, "truth.csv": self.truth}
        tables |= dict(zip(FILES, self.exports, strict=True))
        try:
            taken = [name for name in tables if (folder / name).exists()]
            if taken and not self._was_simulated(folder / "people.csv"):
                raise InputError(
                    f"{folder / taken[0]} is not from a simulation and would be overwritten; "
                    "choose another folder"
                )
            folder.mkdir(parents=True, exist_ok=True)
            for name, table in tables.items():
                table.to_csv(folder / name, index=False, lineterminator="\n")
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror})") from None
        return folder / FILES[0], folder / FILES[1]

    def _was_simulated(self, people: Path) -> bool:
        if not people.exists():
            return False
        with people.open("rb") as file:
            return file.readline().strip() == ",".join(self.people.columns).encode()


def simulate_registers(scenario: Scenario | None = None) -> Simulation:
    """The same scenario, with the same seed, gives the same records."""
    scenario = scenario or Scenario()
    # Separate streams: changing the clerks' noise leaves the people and the truth as they were.
    chance, identity, clerical = np.random.default_rng(scenario.seed).spawn(3)
    strata = lay_out_strata(scenario)
    members = draw_members(chance, scenario, strata)
    listed = members[members.on_1 | members.on_2].join(strata[["state_code", "year"]], on="stratum")
    lists = draw_visits(identity, scenario, draw_identities(identity, scenario, listed))
    (first, people_1), (second, people_2) = (
        _write_export(clerical, scenario, strata, visits, side) for side, visits in enumerate(lists)
    )
    people = pd.concat([people_1, people_2], ignore_index=True)
    return Simulation(scenario, (first, second), people, count_truth(members, strata))


def _write_export(
    rng: Generator, scenario: Scenario, strata: pd.DataFrame, visits: pd.DataFrame, side: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    size = len(visits)
    new_year = (visits.year.to_numpy() - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    dates = new_year + rng.integers(365, size=size)
    # Rows and ids follow the dates, and so give nothing away.
    order = np.lexsort((rng.random(size), dates))
    visits = visits.take(order)
    days, day = np.unique(dates[order], return_inverse=True)
    stratum = visits.stratum.to_numpy()
    sex = np.array(_SEXES[side], dtype=object)[visits.female.to_numpy(np.int64)]
    ids = [f"{_ID_PREFIXES[side]}{number:06d}" for number in range(1, size + 1)]
    fields = Clerk(rng, scenario, visits).write_tags() | {
        "id": np.array(ids, dtype=object),
        "state": strata.state.to_numpy()[stratum],
        "date": pd.DatetimeIndex(days).strftime(_DATE_FORMATS[side]).to_numpy(object)[day],
        "sex": np.where(rng.random(size) < scenario.sex_recorded, sex, ""),
    }
    if scenario.referrals and (side == 1 or scenario.referrals_on_both):
        fields["referred"] = np.array(["No", "Yes"], dtype=object)[visits.marked.to_numpy(np.int64)]
    export = {headers[side]: fields[field] for field, headers in HEADERS.items() if field in fields}
    people = {
        "list": side + 1,
        "id": fields["id"],
        "state": fields["state"],
        "year": strata.year.astype(str).to_numpy()[stratum],
        "person": visits.person.to_numpy(),
    }
    return pd.DataFrame(export), pd.DataFrame(people)
