"""Which estimates a page may show. `estimates.csv` has the others too, beside their warning."""

from unlisted.estimate import notes

_UNFIT = {notes.NOT_FIT, notes.NO_BOTH_TAG_MATCH, notes.BELOW_SEEN}


def is_fit_to_report(joined_notes: object) -> bool:
    return _UNFIT.isdisjoint(notes.split(joined_notes))
