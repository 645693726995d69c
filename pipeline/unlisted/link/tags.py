"""From cleaned columns to the coded fields of each usable tag."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array
from unlisted.link.fields.addresses import Addresses
from unlisted.link.fields.ages import Ages
from unlisted.link.fields.base import Field, Scale
from unlisted.link.fields.categories import Categories
from unlisted.link.fields.names import Names
from unlisted.link.fields.texts import Texts
from unlisted_config.errors import InputError
from unlisted_config.tags import Kind, Tags

# A category on which fewer strangers than this agree can find people, as text does.
_IDENTIFYING_AGREEMENT = 0.02

Kinds = dict[str, Kind]


@dataclass(frozen=True, repr=False)
class Tag:
    name: str
    fields: list[Field]

    @property
    def scales(self) -> list[Scale]:
        return [scale for field in self.fields for scale in field.scales]

    def take(self, rows: Array) -> "Tag":
        return Tag(self.name, [field.take(rows) for field in self.fields])


def usable_tags(cleaned: pd.DataFrame, side: Array, tags: Tags) -> dict[str, Kinds]:
    """The fields that both lists hold, by tag, each under the kind that will compare it.

    A tag that cannot find anyone (a substance with no address) lends its fields to the other.
    """
    sides = [side == each for each in np.unique(side)]
    held = {
        label: {
            name: _compared_as(cleaned[name], kind)
            for name, kind in fields.items()
            if name in cleaned and all((cleaned[name].notna() & rows).any() for rows in sides)
        }
        for label, fields in (("A", tags.a), ("B", tags.b))
    }
    usable = [label for label, kinds in held.items() if identifying(kinds)]
    if not usable:
        raise InputError(
            "the two lists share no field that can identify a person (a name, address, date or "
            "text); see `unlisted check`, and set `columns` or [tags] in the configuration"
        )
    return held if len(usable) == 2 else {usable[0]: held["A"] | held["B"]}


def identifying(kinds: Kinds) -> list[str]:
    return [name for name, kind in kinds.items() if kind not in ("age", "category")]


def build_tag(
    label: str, kinds: Kinds, cleaned: pd.DataFrame, counted: Array, known_names: Collection[str]
) -> Tag:
    def of(*wanted: Kind) -> list[str]:
        return [name for name, kind in kinds.items() if kind in wanted]

    fields: list[Field] = []
    if names := sorted(of("name"), key=_name_order):
        group = _name_group(cleaned[of("category")])
        fields.append(Names(cleaned[names], group, counted, known_names))
    if texts := of("text", "date"):
        fields.append(Texts(cleaned[texts], [kinds[name] == "date" for name in texts]))
    fields += [Addresses(cleaned[name]) for name in of("address")]
    fields += [Ages(cleaned[name]) for name in of("age")]
    fields += [Categories(cleaned[name]) for name in of("category")]
    return Tag(label, fields)


def _compared_as(column: pd.Series, kind: Kind) -> Kind:
    if kind == "date" and all(len(value) <= 4 for value in column.cat.categories):
        return "age"
    if kind == "category" and _agreement(column) < _IDENTIFYING_AGREEMENT:
        return "text"
    return kind


def _agreement(column: pd.Series) -> float:
    counts = np.bincount(column.array.codes.astype(np.intp) + 1)[1:]
    return float(np.sum((counts / max(counts.sum(), 1)) ** 2))


def _name_order(field: str) -> int:
    """Given names first and the family name last, however the configuration lists them."""
    if any(word in field.lower() for word in ("sur", "last", "family")):
        return 2
    return 1 if any(word in field.lower() for word in ("middle", "other")) else 0


def _name_group(categories: pd.DataFrame) -> Array:
    """The tag's broad category, such as religion, within which names are counted."""
    for name in categories:
        if _agreement(categories[name]) > 0.25:
            return categories[name].cat.codes.to_numpy(np.int64)
    return np.full(len(categories), -1)
