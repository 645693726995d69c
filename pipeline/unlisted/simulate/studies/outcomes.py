"""The counts that a design can give, each with its chance."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unlisted.estimate.catalogue import Stratum
from unlisted.estimate.counts import Overlap
from unlisted.estimate.methods.seber import TagMatches
from unlisted.simulate.studies.design import Design, joint_chances

NEGLIGIBLE = 1e-18


class Outcomes(NamedTuple):
    strata: list[Stratum]
    chances: NDArray[np.float64]


def outcomes(design: Design, draws: int, seed: int) -> Outcomes:
    """Every outcome if the design is exact; otherwise the distinct ones among the draws."""
    if design.exact:
        overlaps, chances = overlap_chances(design)
        counts = np.array([(design.n1, design.n2, 0, 0, m, 0) for m in overlaps])
    else:
        counts, times = np.unique(_draw(design, draws, seed), axis=0, return_counts=True)
        chances = times / draws
    return Outcomes([_stratum(*row) for row in counts.tolist()], chances)


def overlap_chances(design: Design) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The hypergeometric distribution, and Fisher's noncentral one for dependent lists.

    Each chance comes from its ratio to the last, which stays accurate for any population.
    """
    size, n1, n2 = design.population, design.n1, design.n2
    assert n1 is not None and n2 is not None
    centre = round(size * joint_chances(n1 / size, n2 / size, design.odds_ratio)[0])
    reach = 50 + math.ceil(12 * math.sqrt(centre))
    m = np.arange(max(0, n1 + n2 - size, centre - reach), min(n1, n2, centre + reach) + 1)
    last = m[:-1].astype(float)
    ratios = (n1 - last) * (n2 - last) / ((last + 1) * (size - n1 - n2 + last + 1))
    logs = np.concatenate([[0.0], np.log(design.odds_ratio * ratios).cumsum()])
    weights = np.exp(logs - logs.max())
    kept = weights > NEGLIGIBLE
    return m[kept], weights[kept] / weights[kept].sum()


def _draw(design: Design, draws: int, seed: int) -> NDArray[np.int64]:
    """Rows of `n1, n2, m_a, m_b, m_ab, referred`, with recorded referrals set aside."""
    random = np.random.default_rng(seed)
    m, only_1, only_2 = _draw_lists(design, draws, random)
    marked = design.referrals * design.recorded
    fates = [marked, design.referrals - marked, 1 - design.referrals]
    # A referred person who would have come to list 2 anyway is marked like any other.
    marked_on_both = random.binomial(m, marked)
    marked_on_1, unmarked, only_1 = random.multinomial(only_1, fates).T
    m = m - marked_on_both + unmarked
    losses = joint_chances(design.loss_a, design.loss_b, design.tag_odds_ratio)
    _, m_b, m_a, m_ab = random.multinomial(m, losses).T
    return np.column_stack([m + only_1, m + only_2, m_a, m_b, m_ab, marked_on_both + marked_on_1])


def _draw_lists(design: Design, draws: int, random: np.random.Generator) -> NDArray[np.int64]:
    """People on both lists, on list 1 only and on list 2 only."""
    if design.p1 is not None and design.p2 is not None:
        chances = joint_chances(design.p1, design.p2, design.odds_ratio)
        return random.multinomial(design.population, chances, draws).T[:3]
    overlaps, weights = overlap_chances(design)
    m = random.choice(overlaps, draws, p=weights)
    return np.array([m, design.n1 - m, design.n2 - m])


def _stratum(n1: int, n2: int, m_a: int, m_b: int, m_ab: int, referred: int) -> Stratum:
    if not (n1 and n2):
        return Stratum(None)
    tags = TagMatches(m_a, m_b, m_ab)
    return Stratum(Overlap(n1, n2, tags.found), tags.corrected(n1, n2), referred)
