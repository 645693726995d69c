"""Addresses: abbreviations written out, filler dropped, a spelling key for each place word."""

import re

import pyarrow as pa

from unlisted.clean.folding import fold, split, words_of
from unlisted.clean.spelling import Speller
from unlisted.clean.words import Words
from unlisted_config.vocabulary import Variants, VocabularySettings, word_list

# "No12" and "12Kano" are two words each; "12b", "2nd" and the postcode "NW1" are one.
_RUN_TOGETHER = re.compile(r"(?<=[a-z]{3})(?=\d)|(?<=\bno)(?=\d)|(?<=\d)(?=[a-z]{3})")
_LETTERED_NUMBER = re.compile(r"(?<=\d)[-/](?=[a-z]$)")
# Northern clerks write U/Rimi and K/Mata, though a bare U or K is only an initial.
_SHORTENED = {"u/": "unguwar ", "k/": "kofar "}
_LEADING_ZEROS = re.compile(r"\b0+(?=\d)")


class AddressCleaner:
    def __init__(self, vocabulary: VocabularySettings, speller: Speller) -> None:
        self._speller = speller
        built_in = _phrases(word_list("places"), tuple(word_list("address_filler")))
        added = _phrases(vocabulary.places, vocabulary.address_filler)
        # What the user says of a headword holds for its built-in variants too.
        self._phrases = {phrase: added.get(head, head) for phrase, head in built_in.items()} | added

    def __call__(self, values: pa.Array) -> pa.Array:
        words = Words.split(values, _split_address).replace_phrases(self._phrases)
        return words.respell(self._speller.keys).joined()


def _phrases(places: Variants, filler: tuple[str, ...]) -> dict[tuple[str, ...], tuple[str, ...]]:
    dropped: dict[tuple[str, ...], tuple[str, ...]] = {
        tuple(_split_address(phrase)): () for phrase in filler
    }
    return dropped | {
        tuple(_split_address(variant)): tuple(words_of(head))
        for head, variants in places.items()
        for variant in (head, *variants)
    }


def _split_address(piece: str) -> list[str]:
    folded = fold(piece)
    if folded.isalpha():
        return [folded]
    if folded[:2] in _SHORTENED and len(folded) > 4:
        folded = _SHORTENED[folded[:2]] + folded[2:]
    folded = _LETTERED_NUMBER.sub("", _RUN_TOGETHER.sub(" ", folded))
    return split(_LEADING_ZEROS.sub("", folded))
