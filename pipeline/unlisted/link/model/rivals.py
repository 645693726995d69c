"""A check on a tag's ratios that no loss rate can explain away.

If a tag's ratios are too high, strangers who share it pass for people who lost the other tag, and
the other tag cannot tell which they are. But someone whom the other tag has matched is a stranger
to the rest of the other list, so the rivals for that person show how often strangers agree.
"""

import numpy as np

from unlisted.link.arrays import Array, totals
from unlisted.link.decisions import SAME, UNDECIDED
from unlisted.link.model.pairs import Pairs

# How often a match has a repeat visit left unmerged, which is a rival but no stranger. Learned,
# this rate would itself explain the rivals away.
_UNMERGED = 0.003


class Rivals:
    """Of the pairs in `rows`, which are those that the tag under check found."""

    def __init__(self, pairs: Pairs, rows: Array) -> None:
        self._pairs, self._rows = pairs, rows
        # A link that an analyst has settled has no rivals, and is nobody's rival.
        self._open = pairs.verdict == UNDECIDED
        sizes = pairs.units.sizes
        settled = totals(pairs.stratum, pairs.verdict == SAME, len(sizes))
        strangers = np.maximum(sizes - settled[:, None] - 1, 1)
        self._strangers = strangers[pairs.stratum[rows], ::-1].T

    def score(self, matched: Array, kept: Array, ratio: Array, at_home: Array | float) -> Array:
        """The derivative, by each log ratio, of the log likelihood of who is match and who rival.

        `matched` is every pair's chance of being one person whom the other tag found. The rest
        are for `rows`: the chance that a match kept this tag, the ratio times the rate of keeping
        it, and the odds of being housemates.
        """
        evidence, people = self._pairs.evidence, len(self._pairs.units.side)
        matched = matched * self._open
        own, score = matched[self._rows], np.zeros(len(self._rows))
        for end, strangers in zip((evidence.left, evidence.right), self._strangers, strict=True):
            elsewhere = totals(end, matched, people)[end[self._rows]] - own
            odds = ratio / strangers
            rival = 1 + at_home + _UNMERGED * odds
            score += (own * kept - elsewhere * odds / rival) / (rival + odds)
        return score
