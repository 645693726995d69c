"""People's names: titles off, compounds joined, one key for each name's spellings."""

import re

import numpy as np
import pyarrow as pa
from rapidfuzz.distance import OSA

from unlisted.clean.folding import fold, split, words_of
from unlisted.clean.spelling import Speller, rule_keys
from unlisted.clean.words import Words
from unlisted_config.vocabulary import Variants, VocabularySettings, word_list

# What punctuation tells about a name, before it is dropped. In order.
_PUNCTUATED = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\b(?:[sdw]/o|a\.k\.a)\b", " "),  # Son of; but S. O. are initials.
        (r"\b(abd(?:ul|el|al|ur|us|oul)|dan|mai|chukwu|oluwa)-(?=[a-z]{2})", r"\1"),
        (r"^a/(?=bak)", "abu"),
        (r"^(?:a|abd)/(?=[a-z]{3})", "abdul"),
        (r"\b([ae]l)-(?=ha)", r"\1"),  # Al-Haji, El-Hassan
    ]
]
_ARTICLES = ("al", "el", "ul", "ar", "ur", "as", "us")


class NameCleaner:
    def __init__(self, vocabulary: VocabularySettings) -> None:
        added = _as_single_words(vocabulary.names)
        claimed = {word for head, variants in added.items() for word in (head, *variants)}
        nicknames = word_list("nicknames")
        self.speller = Speller(dict.fromkeys(nicknames, ()) | word_list("names"), added)
        self._full_names = {
            short: name
            for name, shorts in nicknames.items()
            for short in shorts
            if short not in claimed
        }
        self._titles = {rule: set(words) - claimed for rule, words in word_list("titles").items()}
        self._phrases: dict[tuple[str, ...], list[str]] = {
            ("abd", article): ["abdul"] for article in _ARTICLES
        }
        self._phrases |= {
            tuple(words): ["".join(words)]
            for head, variants in vocabulary.names.items()
            for words in map(words_of, (head, *variants))
        }
        self._phrases |= {tuple(words_of(title)): [] for title in vocabulary.titles}
        self._parts = word_list("name_parts")
        self._after_abdul = frozenset(rule_keys(self._parts.pop("after abdul")))

    def __call__(self, values: pa.Array) -> pa.Array:
        words = Words.split(values, _split_name).replace_phrases(self._phrases)
        firsts = {part for parts in self._parts.values() for part in parts}
        # Joined first, as the Mallam of Dan Mallam is no title.
        words = self._drop_titles(words.join_pairs(firsts, self._join))
        return words.respell(self._keys).joined()

    def _keys(self, words: list[str]) -> list[str]:
        return self.speller.keys([self._full_names.get(word, word) for word in words])

    def _drop_titles(self, words: Words) -> Words:
        words = words.keep(~words.among(self._titles["always"]))
        title = words.among(self._titles["unless alone"])
        named = np.bincount(words.owner[~title], minlength=words.size) > 0
        words = words.keep(~title | ~(named[words.owner] | words.has_next()))

        name = words.among({word for word in words.distinct if len(word) > 1})
        before_name = words.has_next() & np.roll(name, -1)
        leading = ~np.roll(words.has_next(), 1)
        return words.keep(~(words.among(self._titles["before a name"]) & leading & before_name))

    def _join(self, first: str, second: str) -> str | None:
        if len(second) == 1:
            return None
        if first in self._parts["abdul"]:
            return "abdul" + second if self._follows_abdul(second) else None
        joined = first + second
        listed = self.speller.keys([joined])[0] in self.speller.known or any(
            joined in titles for titles in self._titles.values()
        )
        return joined if listed or first in self._parts["always"] else None

    def _follows_abdul(self, word: str) -> bool:
        """Rahman does, even mistyped; in "Abdul Musa" there are two names."""
        (key,) = rule_keys([word])
        if key in self._after_abdul:
            return True
        if len(key) < 5 or self.speller.keys([word])[0] in self.speller.known:
            return False
        return any(OSA.distance(key, listed) == 1 for listed in self._after_abdul)


def _split_name(piece: str) -> list[str]:
    folded = fold(piece)
    if not folded.isalpha():
        for pattern, replacement in _PUNCTUATED:
            folded = pattern.sub(replacement, folded)
    return split(folded)


def _as_single_words(table: Variants) -> dict[str, list[str]]:
    return {
        "".join(words_of(head)): ["".join(words_of(variant)) for variant in variants]
        for head, variants in table.items()
    }
