"""Spelling keys: one form for the ways in which a name is written."""

import re
from collections.abc import Mapping, Sequence

_CONSONANT = "[bcdfghjklmnpqrstvwxz]"

# In order. Only the rule for "ph" changes a first letter, so initials still match their names.
_RULES = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in [
        (r"ph", "f"),  # Mustapha
        (r"kh|q(?<=.q)|c(?<=.c)(?=[aoulrk]|$)", "k"),  # Khalid, Sadiq, Yacubu
        (r"([dt])h(?=.)", r"\1"),  # Ramadhan, Anthony
        (r"sh(?=egun|eun|eyi|ola|ade|ayo|oji)", "s"),  # Yoruba's ṣ: Shegun, Folashade
        (r"dj(?<=.dj)", "j"),  # Tidjani
        (r"^m[ck](?=...)", "mak"),  # McKay
        (r"^ma[ck](?=[^aeiouyh\n]...)", "mak"),  # MacDonald
        (r"ou(?<=.ou)", "u"),  # Moussa
        # Long vowels as in Kabeer and Noora, but not those of Reed or Wood.
        (rf"ee(?:(?<=[aiu].ee)|(?<=[aiu]..ee)|(?<=.ee)(?={_CONSONANT}[aiu]))", "i"),
        (rf"oo(?:(?<=[aiu].oo)|(?<=[aiu]..oo)|(?<=.oo)(?={_CONSONANT}[aiu]))", "u"),
        (r"(?:ey|ie)$(?<=.....)", "i"),  # Bailey
        (r"y(?<=.y)", "i"),  # Maryam
        (r"ei(?:(?<=...ei)(?=[^g\n])|(?<=.ei)(?=.a))", "ai"),  # Hussein, Zeinab
        (r"^abd[aeiu]([dnrstz])\1|^abd[aei]l|^abd[aeu](?=[^l\n]...)", r"abdul\1"),  # Abdurrahman
        (r"atu?$(?<=......)", "a"),  # Aminatu, Aminat
        (r"([a-df-np-z])\1+", r"\1"),  # Hassan
        (r"h$(?<=..[aeiou]h)", ""),  # Isah
        (rf"u$(?<=...{_CONSONANT}u)", ""),  # Umaru
    ]
]


def rule_keys(words: Sequence[str]) -> list[str]:
    """Keys by the rules alone. Initials, numbers and other scripts stay as they are."""
    latin = [word for word in words if len(word) > 2 and word.isascii() and word.isalpha()]
    # One pass of each rule over all words is far quicker than all rules over each word.
    text = "\n".join(latin)
    for pattern, replacement in _RULES:
        text = pattern.sub(replacement, text)
    keys = dict(zip(latin, text.split("\n"), strict=False))
    return [key if len(key := keys.get(word, word)) > 1 else word for word in words]


class Speller:
    """Keys by the rules and by tables of variants, of which later ones overrule earlier ones."""

    def __init__(self, *tables: Mapping[str, Sequence[str]]) -> None:
        self._listed: dict[str, str] = {}
        for table in tables:
            self._add(table)
        self.known = frozenset(self._listed.values())

    def _add(self, table: Mapping[str, Sequence[str]]) -> None:
        spellings = [*table, *(variant for variants in table.values() for variant in variants)]
        by_rule = dict(zip(spellings, rule_keys(spellings), strict=True))
        added: dict[str, str] = {}
        for head, variants in table.items():
            key = by_rule[head]
            if head.startswith("ph"):
                key = "ph" + key[1:]  # Philip's initial is P.
            added |= {by_rule[spelling]: key for spelling in (head, *variants)}
        # A headword that has become a variant takes its own variants along.
        heads = {rule for rule in added if self._listed.get(rule, "").replace("ph", "f") == rule}
        moved = {self._listed[rule]: added[rule] for rule in heads}
        self._listed = {rule: moved.get(key, key) for rule, key in self._listed.items()} | added

    def keys(self, words: Sequence[str]) -> list[str]:
        return [self._listed.get(key, key) for key in rule_keys(words)]
