"""The run's warnings in plain words, without any that could give a count or a name away."""

import re
from collections.abc import Iterable

from unlisted.estimate import notes
from unlisted.estimate.methods.cpm import OUT_OF_RANGE

RANGE_ONLY = (
    "Very few people were on one of the lists alone. To protect them, only a widened range and "
    "a floor for the number listed are given."
)
SUPPRESSED = (
    "Very few people were on one of the lists, or on both. To protect them, the estimate is "
    "withheld, and the number listed, where given, is a floor."
)
FEW_REFERRED = "A very few people were referred between the agencies. These figures leave them out."
NO_POPULATION = "No population was supplied, so there is no rate."
SMALL_POPULATION = "The population supplied is smaller than the estimate, so no rate is given."
UNNAMED_PLACES = "Places with very few people listed are left out, and are not named."
NO_TOTAL = "No state has an estimate that can be published, so there is no total."
KEPT_BACK = "The analysts' confidential report holds further warnings."

_NO_OVERLAP = "Nobody was found on both lists, so no estimate can be made."
_ALL_LISTED = (
    "Everyone on one list seems to be on the other too, so the method finds almost nobody "
    "unlisted. If one agency sends people to the other, the estimate is too low."
)
_PLAIN = {
    notes.ONE_LIST: "Only one of the two lists has any records, so no estimate can be made.",
    notes.NO_OVERLAP: _NO_OVERLAP,
    notes.NOT_FIT: _NO_OVERLAP,
    notes.NO_BOTH_TAG_MATCH: "Nobody matched on both sets of details, so no estimate can be made.",
    notes.FEW_MATCHES: "Few people were on both lists, so the estimate is imprecise.",
    notes.CAPPED: _ALL_LISTED,
    notes.UNINFORMATIVE: _ALL_LISTED,
    notes.TRUST_INTERVAL: _ALL_LISTED,
    notes.POINT_INTERVAL: _ALL_LISTED,
    notes.NO_UPPER_LIMIT: "The lists are too small to set an upper limit.",
    notes.REFERRALS: "People referred between the agencies were set aside, then added back.",
}
_UNFIT = {notes.NOT_FIT, notes.NO_BOTH_TAG_MATCH, notes.BELOW_SEEN}


def is_fit_to_report(text: object) -> bool:
    return _UNFIT.isdisjoint(notes.split(text))


def about_coverage(text: object) -> list[str]:
    return [note for note in notes.split(text) if note.startswith(OUT_OF_RANGE)]


class Cautions:
    """Passes on a warning of unknown wording only if it holds no number and no private name."""

    def __init__(self, years: Iterable[str], private_names: Iterable[str]) -> None:
        harmless = "|".join([r"list [12]", r"[nm][12]", *map(re.escape, years)])
        self._harmless = re.compile(rf"\b(?:{harmless})\b", re.IGNORECASE)
        self._private = {name.casefold() for name in private_names}

    def __call__(self, warnings: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(self._plain, warnings)))

    def _plain(self, warning: str) -> str:
        if warning in _PLAIN:
            return _PLAIN[warning]
        if warning.startswith(OUT_OF_RANGE):
            direction = "high" if "too high" in warning else "low"
            return (
                "The coverage method (CPTLM) is outside the range in which it is nearly unbiased: "
                f"its figure is probably too {direction}."
            )
        if re.search(r"\d", self._harmless.sub("", warning)) or self._names_something(warning):
            return KEPT_BACK
        return warning[:1].upper() + warning[1:].rstrip(".") + "."

    def _names_something(self, warning: str) -> bool:
        folded = warning.casefold()
        return any(
            re.search(rf"(?<!\w){re.escape(name)}(?!\w)", folded)
            for name in self._private
            if name in folded
        )
