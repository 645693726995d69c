"""The linkage from start to end: entries, evidence, repeat visits, the overlap, tables."""

import os
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from unlisted.link import notes
from unlisted.link.arrays import Array, totals
from unlisted.link.counts import count_overlap
from unlisted.link.decisions import SAME, Decisions, locate_decisions
from unlisted.link.evidence import Evidence, gather_evidence
from unlisted.link.histories import category_histories
from unlisted.link.keys import content_digests, record_keys
from unlisted.link.layout import Entries, Strata, find_strata, fold_copies, split_by_state
from unlisted.link.listing import list_pairs
from unlisted.link.model.pairs import Pairs, Units
from unlisted.link.overlap import Overlap, find_overlap
from unlisted.link.repeats import Repeats, merge_repeats
from unlisted.link.tags import usable_tags
from unlisted_config.settings import Settings

Mapper = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]

# numpy and rapidfuzz release the interpreter, but more threads than this only wait for it.
_MOST_THREADS = 4


@dataclass(frozen=True, repr=False)
class Linkage:
    """See `Results` for the tables."""

    key: Array
    person: Array
    pairs: pd.DataFrame
    counts: pd.DataFrame
    histories: pd.DataFrame | None
    warnings: list[str]


def link_records(
    records: pd.DataFrame,
    cleaned: pd.DataFrame,
    settings: Settings,
    known_names: Collection[str],
    decided: pd.DataFrame | None,
    mapper: Mapper | None,
    progress: Callable[[str], None],
) -> Linkage:
    side = records["list"].to_numpy(np.int64) - 1
    kinds = usable_tags(cleaned, side, settings.tags)
    labels, strata = list(kinds), find_strata(records)
    digests = content_digests(records, settings.tags.fields)
    key = record_keys(digests, side)
    decisions = locate_decisions(decided, key, strata.of_row)
    entries = fold_copies(records, cleaned, kinds, strata, digests, decisions)

    progress("Comparing records")
    tags, states = split_by_state(cleaned, kinds, strata, entries, decisions, known_names)
    scales = [tag.scales for tag in tags]
    within, across, reach = _gather(states, entries, mapper or _in_threads)
    del tags, states

    progress("Merging repeat visits")
    units = Units(entries.stratum, entries.side, reach, np.zeros(len(reach), np.intp), strata.state)
    verdict = decisions.between(entries.of_row, within.left, within.right)
    judged = np.where(within.left == within.right, SAME, verdict).astype(np.int8)
    repeats = merge_repeats(Pairs(units, within, judged), scales)
    repeat_pairs = _list_repeats(repeats, within, verdict, labels, entries, decisions)
    del within

    progress("Fitting the two-tag model")
    people, person_of_entry = _people(units, repeats.person, entries, records)
    person_of_row = person_of_entry[entries.of_row]
    households = repeats.parameters.households
    overlap = find_overlap(
        across, people, person_of_entry, person_of_row, decisions, scales, households
    )
    del across

    counts = pd.concat([strata.names, count_overlap(overlap, labels, entries.stratum)], axis=1)
    counts[["rows_1", "rows_2"]] = strata.count(strata.of_row, side)
    counts["notes"] = notes.stratum_notes(overlap, counts, _unmerged(repeat_pairs, strata))
    pairs = pd.concat([_list_links(overlap, labels, entries), repeat_pairs], ignore_index=True)
    for place, column in enumerate(("state", "year"), start=1):
        pairs.insert(place, column, strata.names[column].to_numpy()[strata.of_row[pairs.record_1]])
    by = settings.estimate.by
    return Linkage(
        key,
        entries.row[repeats.person][entries.of_row],
        pairs,
        counts,
        category_histories(overlap, counts, records[by], person_of_row) if by else None,
        notes.run_warnings(overlap, decisions, labels),
    )


def _in_threads(function: Callable[[Any], Any], items: list[Any]) -> Iterable[Any]:
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        yield from threads.map(function, items)


def _gather(
    states: list[Any], entries: Entries, mapper: Mapper
) -> tuple[Evidence, Evidence, Array]:
    """The pairs within the lists, the pairs across them, and each entry's reaches."""
    within, across, reaches = [], [], []
    for evidence, reach in mapper(gather_evidence, states):
        crosses = entries.side[evidence.left] != entries.side[evidence.right]
        within.append(evidence.take(np.flatnonzero(~crosses)))
        across.append(evidence.take(np.flatnonzero(crosses)))
        reaches.append(reach)
    return Evidence.join(within), Evidence.join(across), np.concatenate(reaches)


def _people(
    units: Units, first_entry: Array, entries: Entries, records: pd.DataFrame
) -> tuple[Units, Array]:
    """The people, and each entry's."""
    first = first_entry == np.arange(len(first_entry))
    person = (np.cumsum(first) - 1)[first_entry]
    reach = units.reach[first]
    np.maximum.at(reach, person[~first], units.reach[~first])
    referred = np.zeros(len(reach), np.intp)
    if "referred" in records:
        referred[person[entries.of_row[records["referred"].to_numpy(bool)]]] = 1
    people = Units(units.stratum[first], units.side[first], reach, referred, units.state_of_stratum)
    return people, person


def _list_repeats(
    repeats: Repeats,
    evidence: Evidence,
    verdict: Array,
    labels: list[str],
    entries: Entries,
    decisions: Decisions,
) -> pd.DataFrame:
    merged = repeats.person[evidence.left] == repeats.person[evidence.right]
    gradings = dict(zip(labels, repeats.parameters.gradings, strict=True))
    table = list_pairs(
        "repeat", evidence, gradings, repeats.kept, repeats.probability, merged, verdict
    )
    # An entry paired with itself stands for its first row paired with each of its copies.
    itself = (table.record_1 == table.record_2).to_numpy()
    copies = np.flatnonzero(entries.row[entries.of_row] != np.arange(len(entries.of_row)))
    folded = table[itself].take(
        pd.Index(table.record_1[itself]).get_indexer(entries.of_row[copies])
    )
    first = entries.row[entries.of_row[copies]]
    confirmed = decisions.between(np.arange(len(entries.of_row)), first, copies) == SAME
    folded = folded.assign(
        record_1=first, record_2=copies, decision=np.where(confirmed, "same", "")
    )
    return pd.concat([_as_rows(table[~itself], entries), folded], ignore_index=True)


def _list_links(overlap: Overlap, labels: list[str], entries: Entries) -> pd.DataFrame:
    mixture, same = overlap.mixture, overlap.unfound_verdict == SAME
    table = list_pairs(
        "link",
        Evidence.join([overlap.entries, overlap.unfound]),
        dict(zip(labels, mixture.parameters.gradings, strict=True)),
        [np.append(kept, np.zeros(len(same))) for kept in mixture.kept],
        np.append(mixture.probability, same),
        np.append(overlap.accepted, same),
        np.append(mixture.pairs.verdict, overlap.unfound_verdict),
    )
    return _as_rows(table, entries)


def _as_rows(table: pd.DataFrame, entries: Entries) -> pd.DataFrame:
    return table.assign(record_1=entries.row[table.record_1], record_2=entries.row[table.record_2])


def _unmerged(repeat_pairs: pd.DataFrame, strata: Strata) -> Array:
    left = repeat_pairs[~repeat_pairs.accepted].groupby("record_2").probability.sum().clip(upper=1)
    return totals(strata.of_row[left.index], left.to_numpy(), len(strata))
