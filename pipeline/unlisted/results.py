"""Everything that one run found. Reports and the store read this and nothing earlier."""

from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from unlisted_config.settings import Settings


@dataclass(frozen=True)
class Provenance:
    version: str
    started: datetime
    run_id: str | None = None


@dataclass(frozen=True, repr=False)
class Results:
    """`state` and `year` are text in every table. A figure that does not exist is NaN."""

    settings: Settings
    provenance: Provenance
    list_names: tuple[str, str]

    files: pd.DataFrame
    """`list, file, sha256, columns, rows_read, rows_used, repeats_merged, rows_rejected`."""

    records: pd.DataFrame
    """Personal. The columns of `Register.records` for both lists, on a RangeIndex, and:

    `list` (1 or 2); `key` (int64, unique: a digest of the record's values, which outlives its
    row and id); `person` (the index of the record that stands for all of this person's visits).
    """

    rejected: pd.DataFrame
    """`list, file, row, reason`."""

    pairs: pd.DataFrame
    """Accepted and doubtful pairs of records.

    `kind` (`link` across the lists, `repeat` within one); `state, year`; `record_1, record_2`
    (indices into `records`); `tags` (`A`, `B`, `AB`; empty if only an analyst joined them);
    `probability`; `accepted`; `decision` (`same`, `different` or empty); and `evidence_<field>`
    for each tag field: log2 of its likelihood ratio, positive for one person, NaN if missing.
    """

    links: pd.DataFrame
    """`state, year, id_1, id_2, tags, probability`: accepted links, one-to-one."""

    counts: pd.DataFrame
    """One row for each state and year.

    `state, year, list_1, list_2, n1, n2, m_a, m_b, m_ab, pi_a, pi_b, m2`; then `m` (the
    uncorrected overlap); `m2_variance` (of m2 about the true overlap); `m2_shared_se` (the part
    of that error, as a standard error, that all strata share through pooled loss rates);
    `rows_1, rows_2` (before repeat visits are merged); `agreements_a, agreements_b` (pairs that
    agree on the tag); `chance_a, chance_b` (how many of them chance explains); `links`;
    `false_links, missed_links` (expected numbers); `referred` (people set aside as referrals:
    they are in none of the other counts, and are added back to each estimate); `notes` (plain
    sentences joined by "; ").
    """

    estimates: pd.DataFrame
    """`state, year, estimator, estimate, se, lower, upper, notes`."""

    sensitivity: pd.DataFrame
    """`state, year, assumption, odds_ratio, estimate`: the headline if the `lists` are dependent,
    or the `tags` are lost together."""

    totals: pd.DataFrame
    """`year, estimate, se, lower, upper, seen, states, states_lacking`: the headline over all
    states. The last two are names joined by "; "."""

    categories: pd.DataFrame
    """`state, year, category, estimate, se, lower, upper, model, notes`, for `estimate.by`."""

    warnings: tuple[str, ...] = ()
    """About the whole run. They hold no personal detail."""
