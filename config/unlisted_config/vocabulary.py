"""The word lists that cleaning uses, and a user's additions to them."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, ValidationInfo

from unlisted_config.section import ConfigPath, Section, read_text

FILLER = "-"
"""The headword of a category's words that mean nothing."""

Variants = dict[str, tuple[str, ...]]
"""Each headword, and the other ways in which it is written."""


def word_list(name: str) -> Variants:
    """A built-in list."""
    return _parse((files("unlisted_config") / "words" / f"{name}.txt").read_text(encoding="utf-8"))


def _parse(text: str) -> Variants:
    """A line is `headword: variant, variant`, or headwords parted by commas."""
    table: Variants = {}
    for line in text.splitlines():
        heads, _, variants = line.partition("#")[0].partition(":")
        for head in _terms(heads):
            table[head] = table.get(head, ()) + _terms(variants)
    return table


def _terms(text: str) -> tuple[str, ...]:
    return tuple(term for part in text.split(",") if (term := part.strip()))


def _table_or_file(value: Any, info: ValidationInfo) -> Any:
    """The words themselves become the setting, so a run's record of its settings holds them."""
    if not isinstance(value, str | Path):
        return value
    path = TypeAdapter(ConfigPath).validate_python(value, context=info.context)
    try:
        return _parse(read_text(path))
    except OSError as error:
        raise ValueError(f"{path} cannot be read ({error.strerror})") from None
    except UnicodeDecodeError:
        raise ValueError(f"save {path} as UTF-8") from None


def _terms_or_file(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str | Path):
        return value
    table = _table_or_file(value, info)
    return [term for head, variants in table.items() for term in (head, *variants)]


def _has_word(text: str) -> str:
    if not any(character.isalnum() for character in text):
        raise ValueError("needs a letter or a digit")
    return text


def _is_headword(text: str) -> str:
    return text if text == FILLER else _has_word(text)


_Term = Annotated[str, AfterValidator(_has_word)]
_Item = Annotated[str, AfterValidator(_is_headword)]
_Terms = Annotated[tuple[_Term, ...], BeforeValidator(_terms_or_file)]
_Table = Annotated[dict[_Term, tuple[_Term, ...]], BeforeValidator(_table_or_file)]
_Items = Annotated[dict[_Item, tuple[_Term, ...]], BeforeValidator(_table_or_file)]


class VocabularySettings(Section):
    """Additions to the built-in lists, written out or as a file's path. These win."""

    names: _Table = Field(default_factory=dict)
    titles: _Terms = ()
    places: _Table = Field(default_factory=dict)
    address_filler: _Terms = ()
    categories: dict[str, _Items] = Field(default_factory=dict)
