"""The fitted overlap as a row of counts for each state and year."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, totals
from unlisted.link.candidates import BLANK
from unlisted.link.decisions import SAME
from unlisted.link.model.errors import overlap_errors
from unlisted.link.overlap import Overlap

# Below this many expected matches, and with no link, the lists are taken not to overlap.
_NO_OVERLAP = 0.5


def count_overlap(overlap: Overlap, labels: list[str], entry_stratum: Array) -> pd.DataFrame:
    """People marked as referred, and their matches, are in `referred` and in no other count."""
    mixture, matching = overlap.mixture, overlap.matching
    probability, sizes, expected = mixture.probability, matching.sizes, matching.expected

    def total(values: Array) -> Array:
        return matching.by_cell(values)[:, 0, 0]

    hidden = matching.hidden_by_reach[:, 0, 0]
    nothing = np.zeros(len(probability)), np.zeros(hidden.shape)
    holds = {"A": nothing, "B": nothing} | {
        label: _tag_holds(overlap, tag) for tag, label in enumerate(labels)
    }
    (pair_a, hidden_a), (pair_b, hidden_b) = holds.values()

    def people(pair_share: Array, hidden_share: Array) -> Array:
        return total(probability * pair_share) + (hidden * hidden_share).sum(axis=(1, 2))

    # What analysts found by searching is part of what the tags missed, not an addition to it.
    by_hand = entry_stratum[overlap.unfound.left[overlap.unfound_verdict == SAME]]
    by_hand = np.bincount(by_hand, minlength=len(sizes))
    beyond = np.maximum(by_hand - matching.hidden.sum(axis=(1, 2)), 0)
    links = total(overlap.accepted) + by_hand
    m2 = total(probability) + matching.hidden[:, 0, 0] + beyond
    n1 = np.round(sizes[:, 0, 0] - expected[:, 0, 1]).clip(0).astype(int)
    n2 = np.round(sizes[:, 1, 0] - expected[:, 1, 0]).clip(0).astype(int)
    some = (m2 >= _NO_OVERLAP) | (links > 0)
    scale = some * np.minimum(np.minimum(n1, n2) / np.maximum(m2, 1e-9), 1)
    variance, shared_error = overlap_errors(mixture, matching)
    counts = {
        "n1": n1,
        "n2": n2,
        "m_a": scale * people(pair_a * (1 - pair_b), hidden_a * (1 - hidden_b)),
        "m_b": scale * people(pair_b * (1 - pair_a), hidden_b * (1 - hidden_a)),
        "m_ab": scale * people(pair_a * pair_b, hidden_a * hidden_b),
        "pi_a": _loss_rate(overlap, 0),
        "pi_b": _loss_rate(overlap, 1),
        "m2": scale * m2,
    }
    counts["m"] = counts["m_a"] + counts["m_b"] + counts["m_ab"]
    counts |= {"m2_variance": some * variance, "m2_shared_se": some * shared_error}
    found = dict(zip(labels, (tag.evidence.found for tag in mixture.tags), strict=True))
    for name, weight in (("agreements", 1), ("chance", 1 - probability)):
        for label in "AB":
            counts[f"{name}_{label.lower()}"] = total(found.get(label, nothing[0]) * weight)
    false_links = total((1 - probability) * overlap.accepted)
    counts |= {
        "links": links,
        "false_links": false_links,
        "missed_links": np.maximum(counts["m2"] - links + false_links, 0),
        "referred": np.round(sizes[:, :, 1].sum(axis=1) - expected[:, 1, 1]),
    }
    whole = ["agreements_a", "agreements_b", "links", "referred"]
    return pd.DataFrame(counts).astype(dict.fromkeys(whole, int))


def _tag_holds(overlap: Overlap, tag: int) -> tuple[Array, Array]:
    """The chance that a match has the tag on both records: for each pair, and for hidden ones."""
    mixture = overlap.mixture
    missed, loss = mixture.missed(tag), mixture.parameters.losses[tag].rate[:, None, None]
    holds = 1 - loss / np.maximum(missed, 1e-300)
    holds[:, BLANK, :] = holds[:, :, BLANK] = 0
    return mixture.kept[tag] * ~mixture.tags[tag].blank, mixture.by_reaches(holds.clip(0), tag)


def _loss_rate(overlap: Overlap, tag: int) -> Array:
    """As published, a tag is lost when it cannot match: when it is false, or left blank."""
    parameters, units = overlap.mixture.parameters, overlap.mixture.pairs.units
    sizes = units.sizes
    if not parameters.two_tags:
        return np.full(len(sizes), np.nan)
    given = totals(units.stratum * 2 + units.side, units.reach[:, tag] != BLANK, sizes.size)
    on_both = (given.reshape(-1, 2) / sizes.clip(1)).prod(axis=1)
    rate = 1 - (1 - parameters.losses[tag].rate) * on_both
    return np.where(sizes.all(axis=1), rate, np.nan)
