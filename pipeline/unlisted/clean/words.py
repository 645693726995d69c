"""Many values as one run of word codes, so that Python sees each distinct word only once."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from unlisted.threads import in_threads

Phrases = Mapping[tuple[str, ...], Sequence[str]]

# Long steps go a slice at a time, so that each slice reuses the memory of the last.
_AT_ONCE = 50_000


@dataclass(frozen=True, repr=False)
class Words:
    size: int
    """How many values there are, with those that have no word."""
    owner: np.ndarray
    """For each word in turn, the value it belongs to."""
    code: np.ndarray
    """For each word in turn, its place in `distinct`."""
    distinct: list[str]

    @classmethod
    def split(cls, values: pa.Array, splitter: Callable[[str], Sequence[str]]) -> Self:
        """Cut at spaces and commas, then let `splitter` make words of each distinct piece."""
        starts = range(0, len(values) or 1, _AT_ONCE)
        cut = in_threads(partial(_cut, values.slice(start, _AT_ONCE)) for start in starts)
        parts, counts = zip(*cut, strict=True)
        encoded = pa.chunked_array(parts).unify_dictionaries().combine_chunks()
        owner = np.arange(len(values), dtype=np.int32).repeat(np.concatenate(counts))
        rough = cls(len(values), owner, encoded.indices.to_numpy(), encoded.dictionary.to_pylist())
        return rough._expand(rough.code, [splitter(piece) for piece in rough.distinct])

    def among(self, words: Collection[str]) -> np.ndarray:
        """Which words are one of these."""
        return np.array([word in words for word in self.distinct], dtype=bool).take(self.code)

    def has_next(self) -> np.ndarray:
        """Which words are followed by another in the same value."""
        return np.append(self.owner[1:] == self.owner[:-1], False)[: len(self.owner)]

    def keep(self, wanted: np.ndarray) -> Self:
        return replace(self, owner=self.owner[wanted], code=self.code[wanted])

    def respell(self, speller: Callable[[list[str]], list[str]]) -> Self:
        return replace(self, distinct=speller(self.distinct))

    def join_pairs(self, firsts: Collection[str], join: Callable[[str, str], str | None]) -> Self:
        """Put what `join` returns, if anything, for one of `firsts` and the word after it."""
        at = np.flatnonzero(self.among(firsts) & self.has_next())
        pairs = np.unique(self.code[at].astype(np.int64) << 32 | self.code[at + 1]).tolist()
        found = [(self.distinct[pair >> 32], self.distinct[pair & 0xFFFFFFFF]) for pair in pairs]
        return self.replace_phrases({pair: [word] for pair in found if (word := join(*pair))})

    def replace_phrases(self, phrases: Phrases) -> Self:
        """Swap runs of words for others, or for none. The longest phrase wins."""
        codes = {word: code for code, word in enumerate(self.distinct)}
        outcomes = [phrases.get((word,), (word,)) for word in self.distinct]
        present = [p for p in phrases if len(p) > 1 and all(word in codes for word in p)]
        starts = np.flatnonzero(self.among({phrase[0] for phrase in present}) & self.has_next())
        first, second = self.code[starts], self.code[starts + 1]
        outcome, nothing = self.code.copy(), len(outcomes)
        outcomes.append(())
        for phrase in sorted(present, key=lambda phrase: (-len(phrase), phrase)):
            at = starts[(first == codes[phrase[0]]) & (second == codes[phrase[1]])]
            at = at[at + len(phrase) <= len(outcome)]
            span = at[:, None] + np.arange(len(phrase))
            whole = (outcome[span] == [codes[word] for word in phrase]).all(axis=1)
            span = span[whole & (self.owner[at] == self.owner[span[:, -1]])]
            outcome[span] = nothing
            outcome[span[:, 0]] = len(outcomes)
            outcomes.append(phrases[phrase])
        return self._expand(outcome, outcomes)

    def joined(self) -> pa.Array:
        """Each value's words with single spaces between them."""
        offsets = np.append(0, np.cumsum(np.bincount(self.owner, minlength=self.size)))
        words = pa.array(self.distinct, pa.large_string()).take(self.code)
        space = pa.scalar(" ", pa.large_string())
        return pc.binary_join(pa.LargeListArray.from_arrays(offsets, words), space)

    def _expand(self, choice: np.ndarray, outcomes: Sequence[Sequence[str]]) -> Self:
        """Put the words of `outcomes[choice]` in each word's place."""
        distinct = list(dict.fromkeys(chain.from_iterable(outcomes)))
        codes = dict(zip(distinct, range(len(distinct)), strict=True))
        flat = np.fromiter(map(codes.__getitem__, chain.from_iterable(outcomes)), np.int32)
        ends = np.cumsum([0, *map(len, outcomes)])
        lists = pa.LargeListArray.from_arrays(ends, flat)
        owner, code = [self.owner[:0]], [flat[:0]]
        for start in range(0, len(choice), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            taken = lists.take(choice[part])
            owner.append(self.owner[part].take(pc.list_parent_indices(taken)))
            code.append(taken.flatten().to_numpy())
        return type(self)(self.size, np.concatenate(owner), np.concatenate(code), distinct)


def _cut(values: pa.Array) -> tuple[pa.DictionaryArray, np.ndarray]:
    """All the pieces, and how many each value has."""
    pieces = pc.ascii_split_whitespace(pc.ascii_lower(pc.replace_substring(values, ",", " ")))
    return pieces.flatten().dictionary_encode(), pieces.value_lengths().to_numpy()
