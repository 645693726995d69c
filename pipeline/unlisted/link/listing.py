"""Accepted and doubtful pairs of records, as a table for analysts."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array
from unlisted.link.decisions import SAME, Decisions
from unlisted.link.evidence import Evidence, agrees
from unlisted.link.layout import Entries
from unlisted.link.model.ratios import Grading
from unlisted.link.overlap import Overlap
from unlisted.link.repeats import Repeats

# A pair less likely than this is not worth an analyst's time.
_DOUBTFUL = 0.02
_DECISIONS = np.array(["different", "", "same"], object)


def list_links(overlap: Overlap, labels: list[str], entries: Entries) -> pd.DataFrame:
    mixture, same = overlap.mixture, overlap.unfound_verdict == SAME
    evidence = Evidence.join([overlap.entries, overlap.unfound])
    return _list(
        "link",
        Evidence(entries.row[evidence.left], entries.row[evidence.right], evidence.tags),
        dict(zip(labels, mixture.parameters.gradings, strict=True)),
        [np.append(kept, np.zeros(len(same))) for kept in mixture.kept],
        np.append(mixture.probability, same),
        np.append(overlap.accepted, same),
        np.append(mixture.pairs.verdict, overlap.unfound_verdict),
    )


def list_repeats(
    repeats: Repeats, selves: Evidence, labels: list[str], entries: Entries, decisions: Decisions
) -> pd.DataFrame:
    """`selves` compares an entry with itself, and so its first row with each identical one."""
    rows = np.arange(len(entries.of_row))
    copy = np.flatnonzero(entries.row[entries.of_row] != rows)
    first, sure = entries.row[entries.of_row[copy]], np.ones(len(copy))
    copies = selves.take(np.searchsorted(selves.left, entries.of_row[copy]))
    weighed = repeats.pairs.evidence
    return _list(
        "repeat",
        Evidence(
            np.append(entries.row[weighed.left], first),
            np.append(entries.row[weighed.right], copy),
            Evidence.join([weighed, copies]).tags,
        ),
        dict(zip(labels, repeats.parameters.gradings, strict=True)),
        [np.append(kept, sure) for kept in repeats.kept],
        np.append(repeats.probability, sure),
        np.append(repeats.person[weighed.left] == repeats.person[weighed.right], sure > 0),
        np.append(repeats.pairs.verdict, decisions.between(rows, first, copy)),
    )


def _list(
    kind: str,
    evidence: Evidence,
    gradings: dict[str, Grading],
    kept: list[Array],
    probability: Array,
    accepted: Array,
    verdict: Array,
) -> pd.DataFrame:
    """`kept` is each tag's chance of being kept, were the pair one person."""
    rows = np.flatnonzero(accepted | (verdict != 0) | (probability >= _DOUBTFUL))
    evidence = evidence.take(rows)
    code, names = np.zeros(len(rows), np.intp), [""]
    fields: dict[str, Array] = {}
    for (label, grading), tag, chance in zip(gradings.items(), evidence.tags, kept, strict=True):
        holds = tag.found | (agrees(grading.scales, tag.levels) & (chance[rows] > 0.5))
        code += len(names) * holds
        names += [name + label for name in names]
        for number, scale in enumerate(grading.scales):
            bits = (grading.log_ratios(tag, number) / np.log(2)).astype(np.float32)
            column = f"evidence_{scale.field}"
            if column in fields:
                # A later scale of a field (middle name, order of names) only adds to its first.
                fields[column] += bits
            else:
                fields[column] = np.where(tag.levels[:, number] == scale.missing, np.nan, bits)
    return pd.DataFrame(
        {
            "kind": kind,
            "record_1": evidence.left,
            "record_2": evidence.right,
            "tags": np.array(names, object)[code],
            "probability": probability[rows],
            "accepted": accepted[rows],
            "decision": _DECISIONS[verdict[rows] + 1],
            **fields,
        },
        copy=False,
    )
