"""What a column holds, judged by its header."""

import re
import unicodedata
from functools import cache, lru_cache

from unlisted_config.vocabulary import word_list

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_SURNAME_THEN_GIVEN = re.compile(r"(sur|last|family)name(and)?(other|first|given|fore)names?")
# These may be spread over numbered columns.
_NUMBERED = {"address": "street", "street": "street", "substance": "other_substance"}
_LONGEST_HEADER = 120


def words_in(text: str) -> list[str]:
    """Lower-case words and numbers, without accents."""
    letters = unicodedata.normalize("NFKD", text)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


@lru_cache(maxsize=4096)
def squash(text: str) -> str:
    """The same for "First Name", "first_name" and "FIRSTNAME"."""
    return "".join(words_in(text)) or text


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """A headword of the list of headers, if this is one of its wordings."""
    if not header or len(header) > _LONGEST_HEADER:
        return None
    if _SURNAME_THEN_GIVEN.search(squash(header)) and not is_elsewhere(header):
        return "surname_first_name"
    words = words_in(header.replace("#", " no "))
    if role := _look_up(words):
        return role
    if words and words[-1].isdigit() and len(words[-1]) == 1:
        role = _look_up(words[:-1]) or ""
        # pandas renames a second "Age" to "Age.1", which is still a rival of the first.
        return role if header[-2:-1] == "." and role else _NUMBERED.get(role)
    if not is_elsewhere(" ".join(_BRACKETS.findall(header))):
        return _look_up(words_in(_BRACKETS.sub(" ", header)))
    return None


def is_elsewhere(text: str) -> bool:
    """Whether it speaks of someone else, or of another time or place."""
    return not _filler("elsewhere").isdisjoint(words_in(text))


@cache
def _filler(kind: str) -> frozenset[str]:
    return frozenset(word_list("header_filler")[kind])


def _look_up(words: list[str]) -> str | None:
    roles = _roles()
    telling = [word for word in words if word not in _filler("filler")]
    keys = ("".join(words), "".join(telling), " ".join(sorted(telling)))
    return next((roles[key] for key in keys if key in roles), None)


@cache
def _roles() -> dict[str, str]:
    exact, reordered = {}, {}
    for role, wordings in word_list("headers").items():
        for words in map(words_in, (role, *wordings)):
            exact["".join(words)] = role
            telling = [word for word in words if word not in _filler("filler")]
            if len(telling) > 1:
                reordered[" ".join(sorted(telling))] = exact["".join(telling)] = role
    return reordered | exact


@cache
def header_pattern() -> str:
    """Matches every wording of a header, and little else: a quick first sieve for whole columns."""
    lists = word_list("headers") | word_list("header_filler")
    texts = (text for role, wordings in lists.items() for text in (role, *wordings))
    words = sorted({word for text in texts for word in words_in(text)})
    return rf"^(?:[^a-z0-9]*(?:{'|'.join(words)}))+[^a-z]*(?:[(\[].*)?$"
