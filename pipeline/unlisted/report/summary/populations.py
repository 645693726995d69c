"""The user's table of populations, from which rates are worked out."""

import re
from dataclasses import dataclass

from unlisted.ingest import read_table
from unlisted.report.summary.nigeria import place_key
from unlisted.report.summary.release import UNDIVIDED
from unlisted_config.errors import InputError
from unlisted_config.settings import Settings

_WHOLE = re.compile(r"(\d{1,12}|\d{1,3}(?:[, \xa0\u202f]\d{3}){1,3})(?:\.0{0,2})?")
_FRACTIONAL = re.compile(r"\d{4,12}\.\d+")
_YEAR = re.compile(r"(\d{4})(?:\.0)?")


@dataclass(frozen=True)
class Populations:
    _people: dict[tuple[str, str], int]

    def of(self, state: str, year: str) -> int | None:
        """A row with no year serves every year that has no row of its own."""
        key = place_key(state)
        return self._people.get((key, year), self._people.get((key, UNDIVIDED)))


def read_populations(settings: Settings) -> Populations | None:
    """The table that `summary.populations` names, if any."""
    path = settings.summary.populations
    if path is None:
        return None
    table = read_table(path).rename(columns=str.lower)
    if "population" not in table or table.columns.has_duplicates or table.empty:
        raise InputError(f"{path}: needs rows under the columns state, year and population")
    people: dict[tuple[str, str], int] = {}
    for number, row in table.to_dict("index").items():
        state, year, population = (row.get(name, "") for name in ("state", "year", "population"))
        if population:
            where = f"{path}: row {number}"
            key = place_key(state or UNDIVIDED), _year(year, where)
            size = _size(population, where)
            if people.setdefault(key, size) != size:
                raise InputError(f"{where}: an earlier row gives this state and year another size")
    return Populations(people)


def _year(text: str, where: str) -> str:
    if text.lower() in ("", UNDIVIDED):
        return UNDIVIDED
    if found := _YEAR.fullmatch(text):
        return found[1]
    raise InputError(f"{where}: the year must have four digits, or be left empty")


def _size(text: str, where: str) -> int:
    # Projections are often fractional, but "3.178" is either millions or a thousands mark.
    if _FRACTIONAL.fullmatch(text):
        size = round(float(text))
    else:
        size = int(re.sub(r"\D", "", found[1])) if (found := _WHOLE.fullmatch(text)) else 0
    if size < 1:
        raise InputError(f"{where}: the population must be a number of people above 0")
    return size
