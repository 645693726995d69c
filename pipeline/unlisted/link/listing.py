"""Accepted and doubtful pairs, as a table for analysts."""

import numpy as np
import pandas as pd

from unlisted.link.arrays import Array
from unlisted.link.evidence import Evidence, agrees
from unlisted.link.model.ratios import Grading

# A pair less likely than this is not worth an analyst's time.
DOUBTFUL = 0.02
_DECISIONS = np.array(["different", "", "same"], object)


def list_pairs(
    kind: str,
    evidence: Evidence,
    gradings: dict[str, Grading],
    kept: list[Array],
    probability: Array,
    accepted: Array,
    verdict: Array,
) -> pd.DataFrame:
    """`record_1` and `record_2` are entries. `kept` is each tag's chance of being kept."""
    rows = np.flatnonzero(accepted | (verdict != 0) | (probability >= DOUBTFUL))
    evidence = evidence.take(rows)
    code, names = np.zeros(len(rows), np.intp), [""]
    fields: dict[str, Array] = {}
    for (label, grading), tag, chance in zip(gradings.items(), evidence.tags, kept, strict=True):
        code += len(names) * (
            tag.found | (agrees(grading.scales, tag.levels) & (chance[rows] > 0.5))
        )
        names += [name + label for name in names]
        for number, scale in enumerate(grading.scales):
            known = tag.levels[:, number] != scale.missing
            bits = np.where(known, grading.log_ratios(tag, number) / np.log(2), np.nan)
            column = f"evidence_{scale.field}"
            # A later scale of a field (middle name, order of names) only adds to its first.
            fields[column] = fields[column] + np.nan_to_num(bits) if column in fields else bits
    return pd.DataFrame(
        {
            "kind": kind,
            "record_1": evidence.left,
            "record_2": evidence.right,
            "tags": np.array(names, object)[code],
            "probability": probability[rows],
            "accepted": accepted[rows],
            "decision": _DECISIONS[verdict[rows] + 1],
            **{column: bits.astype(np.float32) for column, bits in fields.items()},
        }
    )
