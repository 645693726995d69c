"""What the other linkers compare and block on, for each data set."""

from collections.abc import Mapping
from dataclasses import dataclass

Rules = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Plan:
    fields: Mapping[str, str]
    """Each field's kind: name, date, number, category, text or address."""
    blocks: Rules
    """Splink compares a pair if it agrees on all the fields of any one rule."""
    ecm_blocks: Rules
    """The same for recordlinkage. Its classifier learns from the blocked pairs alone, and on
    Splink's rules it learns to tell the blocks apart, not the people."""
    training: Rules
    """Splink's rounds of EM. Each learns the fields that it does not block on."""
    certain: Rules
    """Rules that few strangers meet, and their guessed `recall`: Splink's prior comes from them."""
    recall: float


def _rules(*rules: str, within: str = "") -> Rules:
    return tuple(tuple(f"{within} {rule}".split()) for rule in rules)


HISTORICAL = Plan(
    fields={
        "first_name": "name",
        "surname": "name",
        "dob": "date",
        "gender": "category",
        "birth_place": "category",
        "postcode": "text",
        "occupation": "category",
    },
    blocks=_rules("first_name", "surname", "dob", "postcode", "birth_place"),
    ecm_blocks=_rules("first_name[:1]", "surname[:1]"),
    training=_rules("first_name surname", "dob", "postcode"),
    certain=_rules("first_name surname dob", "surname postcode", "dob postcode"),
    recall=0.3,
)

IOWA = Plan(
    fields={"first_name": "name", "middle_name": "name", "surname": "name", "birth_year": "number"},
    blocks=_rules("surname", "first_name birth_year", "first_name surname[:2]"),
    ecm_blocks=_rules("surname"),
    training=_rules("surname", "first_name birth_year"),
    certain=_rules("first_name surname birth_year"),
    recall=0.25,
)

_ANY_KEY = _rules("given_name", "surname", "date_of_birth", "soc_sec_id", "postcode", "address_1")
FEBRL = Plan(
    fields={
        "given_name": "name",
        "surname": "name",
        "date_of_birth": "text",
        "soc_sec_id": "text",
        "street_number": "category",
        "address_1": "text",
        "address_2": "text",
        "suburb": "text",
        "postcode": "text",
        "region": "category",
    },
    blocks=_ANY_KEY,
    ecm_blocks=_ANY_KEY,
    training=_rules("date_of_birth", "postcode"),
    certain=_rules("soc_sec_id", "given_name surname date_of_birth"),
    recall=0.9,
)

REGISTERS = Plan(
    fields={
        "stratum": "category",
        "first_name": "name",
        "surname": "name",
        "age": "number",
        "religion": "category",
        "address": "address",
        "substance": "category",
    },
    blocks=_rules(
        "first_name[:3] surname[:3]", "surname age", "first_name age", "address[:10]",
        within="stratum",
    ),
    ecm_blocks=_rules("surname[:2]", "address[:10]", within="stratum"),
    training=_rules("first_name surname", "address", within="stratum"),
    certain=_rules("first_name surname age substance", "surname address", within="stratum"),
    recall=0.2,
)  # fmt: skip


def parse_key(key: str) -> tuple[str, int | None]:
    """`surname[:3]` is the first three letters of the surname."""
    field, _, length = key.rstrip("]").partition("[:")
    return field, int(length) if length else None
