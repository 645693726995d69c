"""Sex, and yes or no."""

import re
from collections.abc import Collection
from functools import cache

from unlisted.ingest.headers import squash
from unlisted_config.vocabulary import word_list

_YES = frozenset({"yes", "y", "true", "t", "1", "x", "referred", "referral", *"✓✔☑√"})
_NO = frozenset({"no", "n", "false", "f", "0", "notreferred", "self", "selfreferred", "walkin"})


def parse_sex(text: str) -> str | None:
    """It may stand beside an age, as in "25/M" or "25 M"."""
    sexes = {_sexes().get(squash(part)) for part in re.split(r"/|\d+ ?", text)} - {None}
    return sexes.pop() if len(sexes) == 1 else None


@cache
def _sexes() -> dict[str, str]:
    words = word_list("sex")
    return {word: sex[0].upper() for sex in ("male", "female") for word in (sex, *words[sex])}


def parse_referral(text: str, meaning_yes: Collection[str]) -> str | None:
    """`yes`, `no`, or None if it is neither."""
    word = squash(text.removesuffix(".0"))
    if meaning_yes:
        return "yes" if word in map(squash, meaning_yes) else "no"
    return "yes" if word in _YES else "no" if word in _NO else None
