"""How likely a stranger in the same state is to share a record's value.

Every count leaves out two records, the pair being judged: were they counted, each true match
would make its own value look twice as common as it is.
"""

from dataclasses import dataclass

import numpy as np

from unlisted.link.arrays import Array, group_totals

# A state with fewer records than this leans mostly on the other states' frequencies.
_BORROWED_RECORDS = 100
# Keeps a value seen nowhere else rare, however short the lists.
_UNSEEN_RECORDS = 30


@dataclass(frozen=True, repr=False)
class Pool:
    """The records that frequencies are counted over."""

    side: Array
    """0 or 1: which list."""
    counted: Array
    """False for a person's later years, which are not other people."""

    def take(self, rows: Array) -> "Pool":
        return Pool(self.side[rows], self.counted[rows])


def others(keys: Array, counted: Array) -> Array:
    return np.maximum(group_totals(keys, counted) - 2.0, 0)


def in_groups(codes: Array, group: Array) -> Array:
    """A key for each pair of code and group."""
    return codes.astype(np.int64) * (group.max(initial=0) + 2) + group


def share_of_others(codes: Array, counted: Array, group: Array | None) -> tuple[Array, Array]:
    """How many others hold each record's value, and how many hold any, within its group.

    A record with no group is counted against all.
    """
    present = counted & (codes >= 0)
    holders, total = others(codes, present), np.full(len(codes), max(present.sum() - 2.0, 0))
    if group is None:
        return holders, total
    grouped = group >= 0
    return (
        np.where(grouped, others(in_groups(codes, group), present), holders),
        np.where(grouped, others(group, present), total),
    )


def repeat_rate(codes: Array, pool: Pool) -> float:
    """How many more holders to expect of a value seen once (Good and Turing's ratio).

    It is counted inside each list, where a second holder is not the same person's match.
    """
    sizes = np.bincount((codes + 1) * 2 + pool.side, pool.counted & (codes >= 0))
    return float(min((2 * np.sum(sizes == 2) + 0.25) / (np.sum(sizes == 1) + 0.5), 1))


def value_chance(
    codes: Array,
    pool: Pool,
    group: Array | None = None,
    national: Array | None = None,
    density: Array | float = 1.0,
) -> Array:
    """`density` says how much likelier than the usual a value is before any holder is counted."""
    holders, total = share_of_others(codes, pool.counted, group)
    # The pair's own record is a holder too: a whole one, once others show that the value recurs.
    own = np.where(holders > 0, 1, density * repeat_rate(codes, pool))
    if national is None:
        return np.minimum(holders / (total + 1) + own / (total + _UNSEEN_RECORDS), 1)
    return np.minimum(
        (holders + own + _BORROWED_RECORDS * national) / (total + _BORROWED_RECORDS), 1
    )


def chance_given(
    chance: Array, both: Array, context: Array, tie: Array | float, weight: Array | float
) -> Array:
    """The chance of a value among the `context` others who share another, `both` of whom hold it.

    `tie` is how often one value simply comes with the other, as a quarter does with a street;
    it decides when the context is too rare to tell. `weight` is how many co-occurrences it takes
    to doubt that the two are independent.
    """
    independent = chance * (both + weight) / (context * chance + weight)
    tied = np.where(tie > 0, (both + tie / (1 + context - both)) / (context + 1), 0)
    return np.minimum(np.maximum(independent, tied), 1)
