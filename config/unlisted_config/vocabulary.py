"""The word lists that cleaning uses, and a user's additions to them."""

from importlib.resources import files
from typing import Annotated

from pydantic import AfterValidator, Field

from unlisted_config.section import Section


def _has_word(text: str) -> str:
    if not any(character.isalnum() for character in text):
        raise ValueError("needs a letter or a digit")
    return text


_Term = Annotated[str, AfterValidator(_has_word)]
Variants = dict[_Term, tuple[_Term, ...]]
"""Each headword, and the other ways in which it is written."""


class VocabularySettings(Section):
    """Additions to the built-in lists. Where the two disagree, these win."""

    names: Variants = Field(default_factory=dict)
    titles: tuple[_Term, ...] = ()
    places: Variants = Field(default_factory=dict)
    address_filler: tuple[_Term, ...] = ()
    categories: dict[str, Variants] = Field(default_factory=dict)


def word_list(name: str) -> Variants:
    """A built-in list. A line is `headword: variant, variant`, or headwords parted by commas."""
    text = (files("unlisted_config") / "words" / f"{name}.txt").read_text(encoding="utf-8")
    table: Variants = {}
    for line in text.splitlines():
        heads, _, variants = line.partition("#")[0].partition(":")
        for head in _terms(heads):
            table[head] = table.get(head, ()) + _terms(variants)
    return table


def _terms(text: str) -> tuple[str, ...]:
    return tuple(term for part in text.split(",") if (term := part.strip()))
