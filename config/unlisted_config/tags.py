"""Which fields make up each tag, and how each is compared."""

from typing import Literal, Self

from pydantic import Field, model_validator

from unlisted_config.section import Section

Kind = Literal["name", "age", "date", "address", "category", "text"]

# Columns that the run itself adds to each record.
_RESERVED = frozenset({"id", "file", "row", "state", "year", "list", "key", "person", "referred"})


class Tags(Section):
    a: dict[str, Kind] = Field(
        default={"first_name": "name", "surname": "name", "age": "age", "religion": "category"}
    )
    b: dict[str, Kind] = Field(default={"address": "address", "substance": "category"})

    @property
    def fields(self) -> dict[str, Kind]:
        return self.a | self.b

    @model_validator(mode="after")
    def _check_fields(self) -> Self:
        if shared := sorted(self.a.keys() & self.b.keys()):
            raise ValueError(f"the tags must be independent, but both use {', '.join(shared)}")
        if reserved := sorted(self.fields.keys() & _RESERVED):
            raise ValueError(
                f"{', '.join(reserved)} cannot name a tag's field; choose another name "
                "and map it to the column under `columns`"
            )
        if not self.fields:
            raise ValueError("at least one tag needs a field")
        return self
