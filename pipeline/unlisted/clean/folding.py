"""Text to plain lower-case letters. Scripts other than Latin keep their own."""

import re
import unicodedata

_APOSTROPHES = "'`´‘’‛′ʻʼʹʾʿꞌ"
# Letters that Unicode does not split into a base and an accent.
_PLAIN = dict(zip("ɓɗɖƙƴđðħıłøŋɲǝəɛɔƒʋ", "bddkyddhilonneeeofv", strict=True)) | {
    "æ": "ae",
    "œ": "oe",
    "þ": "th",
}
# Accents, Arabic vowel points and the Arabic stretching stroke, all of which writers may omit.
_OPTIONAL_MARKS = re.compile("[\u0300-\u036f\u1dc0-\u1dff\u064b-\u0652\u0640]")
_WORD = re.compile(r"[^\x00-/:-`{-\x7f]+")


class _Folds(dict[int, str]):
    """A `str.translate` table that works out each character when it first meets it."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        if character in _APOSTROPHES:
            folded = ""
        else:
            parts = unicodedata.normalize("NFKD", character).casefold()
            folded = "".join(map(_fold_part, unicodedata.normalize("NFKD", parts)))
        self[point] = folded
        return folded


def _fold_part(part: str) -> str:
    kind = unicodedata.category(part)
    if part in _APOSTROPHES or kind == "Cf" or _OPTIONAL_MARKS.match(part):
        return ""
    if kind == "Nd":
        return str(unicodedata.digit(part))
    if part.isascii() or kind[0] in "LMN":
        return _PLAIN.get(part, part)
    return "-" if kind == "Pd" else "," if part in "،、" else " "


_FOLDS = _Folds()


def fold(text: str) -> str:
    """Lower case, with no accents, hooks or apostrophes. All punctuation left is ASCII."""
    folded = text.translate(_FOLDS)
    return folded if folded.isascii() else unicodedata.normalize("NFC", folded)


def split(folded: str) -> list[str]:
    return _WORD.findall(folded)


def words_of(text: str) -> list[str]:
    return split(fold(text))
