"""Which columns give each field."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from unlisted.ingest.grid import column_letter
from unlisted.ingest.headers import role_of, squash
from unlisted_config.errors import InputError
from unlisted_config.lists import ListSettings
from unlisted_config.settings import Settings
from unlisted_config.tags import Kind

_ALWAYS = ("id", "state", "date", "year", "sex", "referred")
# Columns from which a field is worked out where it has none of its own.
_INGREDIENTS = {
    "first_name": ("middle_name", "full_name", "surname"),
    "surname": ("full_name", "first_name"),
    "age": ("birth_date",),
}
# Each field's roles, best first. A later one is used only where no column has an earlier one.
_PREFERENCES = {
    "id": ("id", "serial_number"),
    "state": ("state", "other_state"),
    "full_name": ("full_name", "surname_first_name"),
    "age": ("age", "age_group"),
    "birth_date": ("birth_date", "birth_year"),
    "birth_year": ("birth_year", "birth_date"),
    "substance": ("substance", "other_substance", "exhibit"),
}
_ADDRESS_PARTS = ("house", "address", "street", "area", "ward", "town", "lga")
# Beside a whole address, these are more often a hospital's ward and a place of origin.
_DOUBTFUL_PARTS = ("ward", "lga")
_SEVERAL = ("street", "area", "town", "middle_name", "other_substance")


class Wanted:
    """The fields that one list is searched for."""

    def __init__(self, settings: Settings, source: ListSettings) -> None:
        self.source = source
        self.tags = settings.tags.fields
        self.kinds: dict[str, Kind] = dict(self.tags)
        if settings.estimate.by and settings.estimate.by not in _ALWAYS:
            self.kinds.setdefault(settings.estimate.by, "category")
        ingredients = [
            part for name in self.kinds for part in _INGREDIENTS.get(self.role(name), ())
        ]
        self.fields = list(dict.fromkeys([*self.kinds, *_ALWAYS, *ingredients]))
        for setting, names in (("columns", source.columns), ("fill_down", source.fill_down)):
            if unknown := [name for name in names if name not in self.fields]:
                raise InputError(
                    f"lists.{setting}: {unknown[0]} is not a field; the fields are "
                    + ", ".join(self.fields)
                )
        self.personal = {*self.tags, *ingredients}
        named = [name for names in source.columns.values() for name in names]
        self._named = {squash(name) for name in (*self.kinds, *named) if isinstance(name, str)}

    def role(self, name: str) -> str:
        """`given_name` is looked for, and worked out, as `first_name` is."""
        if self.kinds.get(name) == "age":
            return "age"
        return role_of(name) or name

    def recognises(self, header: str) -> bool:
        return bool(header) and (role_of(header) is not None or squash(header) in self._named)


@dataclass(frozen=True)
class Mapping:
    columns: dict[str, list[int]]
    doubts: list[str] = field(default_factory=list)


def map_columns(
    headers: Sequence[str], wanted: Wanted, where: str, alike: Callable[[int, int], bool]
) -> Mapping:
    """`alike` tells whether the second column adds nothing to the first."""
    search = _Search(headers, where, alike)
    columns = {name: search.named(name, given) for name, given in wanted.source.columns.items()}
    if columns.get("date") == [] or columns.get("year") == []:
        columns = {"date": [], "year": []} | columns
    if wanted.source.state:
        columns["state"] = []
    if wanted.source.year:
        columns["year"] = columns["date"] = []
    # A field of the user's own goes by its name, even where another column means the same.
    for name in wanted.kinds:
        own = [at for at, header in enumerate(headers) if squash(header) == squash(name)]
        if name not in columns and own and not _is_standard(name, wanted):
            columns[name] = search.one(name, own)
    # The two tags must not share a column by accident.
    search.taken = {at for found in columns.values() for at in found}
    for name in wanted.fields:
        if name not in columns and not _is_needless(name, columns, wanted):
            columns[name] = search.by_role(name, wanted.role(name), wanted)
    return Mapping({name: found for name, found in columns.items() if found}, search.doubts)


def _is_standard(name: str, wanted: Wanted) -> bool:
    standard = (*_INGREDIENTS, "religion", "address", "substance", "sex")
    return name in standard and wanted.role(name) == name


def _is_needless(name: str, columns: dict[str, list[int]], wanted: Wanted) -> bool:
    found = {wanted.role(other) for other, at in columns.items() if at}
    if name in wanted.kinds:
        # Told where the whole name is, the user does not want its parts from elsewhere.
        return wanted.role(name) in ("first_name", "surname") and bool(
            wanted.source.columns.get("full_name")
        )
    if name == "full_name":
        return {"first_name", "surname"} <= found
    if name in ("date", "year"):
        return any(wanted.source.columns.get(other) for other in ("date", "year"))
    return False


class _Search:
    def __init__(self, headers: Sequence[str], where: str, alike: Callable[[int, int], bool]):
        self._headers, self._where, self._alike = headers, where, alike
        self._roles: dict[str | None, list[int]] = defaultdict(list)
        for at, header in enumerate(headers):
            self._roles[role_of(header)].append(at)
        self.taken: set[int] = set()
        self.doubts: list[str] = []

    def named(self, name: str, given: Sequence[str | int]) -> list[int]:
        found = []
        for header in given:
            if isinstance(header, int):
                places = [header - 1] if header <= len(self._headers) else []
            else:
                places = [at for at, text in enumerate(self._headers) if text == header] or [
                    at for at, text in enumerate(self._headers) if squash(text) == squash(header)
                ]
            found += self.one(name, places)
        return found

    def by_role(self, name: str, role: str, wanted: Wanted) -> list[int]:
        if role == "address" and name in wanted.kinds:
            whole = bool(self._free("address", name))
            parts = [part for part in _ADDRESS_PARTS if not (whole and part in _DOUBTFUL_PARTS)]
            return [at for part in parts for at in self._of_role(name, part)]
        for choice in _PREFERENCES.get(role, (role,)):
            if found := self._of_role(name, choice):
                if choice == "substance":
                    found += self._of_role(name, "other_substance")
                if choice == "state" and (rivals := self._free("other_state", name)):
                    self._note_choice(name, found[0], rivals)
                return found
        return []

    def one(self, name: str, places: list[int]) -> list[int]:
        for best in places:
            if all(other == best or self._alike(best, other) for other in places):
                return [best]
        if name == "id" and places:
            # An id only labels a row, so the choice cannot change a count.
            self._note_choice(name, places[0], places[1:])
            return places[:1]
        if places:
            first = self._headers[places[0]]
            twins = sum(squash(self._headers[at]) == squash(first) for at in places) > 1
            example = places[0] + 1 if twins else f'"{first}"'
            raise InputError(
                f"{self._where}: {' and '.join(map(self._describe, places))} could each be "
                f"{name}; choose under [[lists]], as in columns = {{ {name} = {example} }}"
            )
        return []

    def _free(self, role: str, name: str) -> list[int]:
        return [at for at in self._roles[role] if at not in self.taken or name == "sex"]

    def _of_role(self, name: str, role: str) -> list[int]:
        places = self._free(role, name)
        if role in _SEVERAL:
            return sorted(
                places,
                key=lambda at: self._headers[at][-1:].isdigit() and self._headers[at][-1:] or "",
            )
        return self.one(name, places)

    def _note_choice(self, name: str, chosen: int, rivals: list[int]) -> None:
        self.doubts.append(
            f"{name} is read from {self._describe(chosen)}, not "
            f"{' or '.join(map(self._describe, rivals))}; set columns.{name} to choose"
        )

    def _describe(self, at: int) -> str:
        return f'"{self._headers[at]}" (column {column_letter(at)})'
