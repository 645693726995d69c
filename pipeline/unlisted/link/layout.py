"""Both lists' records, by state and year, with identical ones folded into one."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array, first_of_group, group_ids, mix, occurrences, run_starts
from unlisted.link.chance import Pool
from unlisted.link.decisions import DIFFERENT, Decisions
from unlisted.link.evidence import StateRecords
from unlisted.link.tags import Kinds, Tag, build_tag, identifying
from unlisted.threads import in_threads


@dataclass(frozen=True, repr=False)
class Strata:
    """The state-years, sorted."""

    names: pd.DataFrame
    state: Array
    of_row: Array

    def __len__(self) -> int:
        return len(self.state)


@dataclass(frozen=True, repr=False)
class Entries:
    """One entry for each set of identical records, in an order that their values alone decide."""

    row: Array
    stratum: Array
    side: Array
    of_row: Array


def find_strata(records: pd.DataFrame) -> Strata:
    ids = group_ids(mix(records["state"].array.codes, records["year"].array.codes))
    names = records[["state", "year"]].take(first_of_group(ids)).astype(str)
    names = names.reset_index(drop=True).sort_values(["state", "year"])
    return Strata(
        names.reset_index(drop=True), pd.factorize(names["state"])[0], np.argsort(names.index)[ids]
    )


def fold_copies(
    records: pd.DataFrame,
    cleaned: pd.DataFrame,
    tags: dict[str, Kinds],
    strata: Strata,
    digests: Array,
    decisions: Decisions,
) -> Entries:
    """Records that are identical on two tags are one person's.

    On one tag they may be strangers', so only the copies in overlapping exports are folded.
    """
    side = records["list"].to_numpy(np.int64) - 1
    order = np.argsort(digests, kind="stable")
    order = order[_stable_order((strata.state[strata.of_row] * 2 + side)[order])]
    values = mix(strata.of_row, side, *(_codes(cleaned, fields) for fields in tags.values()))
    on_both = np.full(len(side), len(tags) == 2)
    for fields in tags.values():
        on_both &= cleaned[identifying(fields)].notna().any(axis=1).to_numpy()
    apart = np.zeros(len(side), np.int64)
    in_file = mix(values[~on_both], records["file"].array.codes[~on_both])
    apart[~on_both] = occurrences(group_ids(in_file))
    for one, other in decisions.rows[decisions.verdict == DIFFERENT]:
        if values[one] == values[other] and apart[one] == apart[other]:
            apart[max(one, other)] = -1 - max(one, other)
    ids = group_ids(mix(values, apart)[order])
    row = order[first_of_group(ids)]
    of_row = np.empty(len(side), np.intp)
    of_row[order] = ids
    return Entries(row, strata.of_row[row], side[row], of_row)


def split_by_state(
    cleaned: pd.DataFrame,
    kinds: dict[str, Kinds],
    strata: Strata,
    entries: Entries,
    decisions: Decisions,
    known_names: Collection[str],
) -> tuple[list[Tag], list[StateRecords]]:
    cleaned = cleaned.take(entries.row)
    state = strata.state[entries.stratum]
    counted = _first_years(cleaned, kinds, state, entries)
    tags = in_threads(
        [partial(build_tag, *each, cleaned, counted, known_names) for each in kinds.items()]
    )
    copied = np.bincount(entries.of_row) > 1
    decided = entries.of_row[decisions.rows]
    starts, states = run_starts(state), []
    for start, end in zip(starts, [*starts[1:], len(state)], strict=True):
        rows = np.arange(start, end)
        stratum = entries.stratum[rows]
        states.append(
            StateRecords(
                rows,
                stratum - stratum.min(),
                Pool(entries.side[rows], counted[rows]),
                [tag.take(rows) for tag in tags],
                np.flatnonzero(copied[rows]),
                decided[state[decided[:, 0]] == state[start]] - start,
            )
        )
    return tags, states


def _first_years(
    cleaned: pd.DataFrame, tags: dict[str, Kinds], state: Array, entries: Entries
) -> Array:
    """False where the same name and address are in an earlier year: that is no further stranger."""
    if len(tags) == 1:
        return np.ones(len(state), bool)
    ids = group_ids(mix(state, *(_codes(cleaned, identifying(each)) for each in tags.values())))
    earliest = np.full(len(ids), entries.stratum.max())
    np.minimum.at(earliest, ids, entries.stratum)
    return earliest[ids] == entries.stratum


def _codes(cleaned: pd.DataFrame, fields: Collection[str]) -> Array:
    return mix(*(cleaned[field].array.codes for field in fields))


def _stable_order(small_codes: Array) -> Array:
    # numpy sorts 16-bit numbers by radix, ten times faster than wider ones.
    return np.argsort(small_codes.astype(np.min_scalar_type(small_codes.max())), kind="stable")
