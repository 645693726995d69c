"""The tables of Jibasen, Yahya and Jolayemi (2012), Jibasen and Adams (2013) and Jibasen (2016)."""

from collections.abc import Sequence

import pandas as pd

from unlisted.estimate.catalogue import ESTIMATORS
from unlisted.estimate.counts import Overlap
from unlisted.estimate.intervals.lognormal import lognormal_limits
from unlisted.estimate.methods import cpm, petersen
from unlisted.estimate.methods.model_b import removal_variance
from unlisted.estimate.methods.seber import TagMatches
from unlisted.estimate.tables import estimate_table, losses_table
from unlisted.simulate.studies.comparison import compare_estimators
from unlisted.simulate.studies.papers.inputs import read_inputs
from unlisted.simulate.studies.score import error_score

DESIGN = ["population", "n1", "n2"]
PRINTED_Z = 1.96


def tables_2012() -> dict[str, pd.DataFrame]:
    return _replicate_tables("jibasen2012", ("model_o", "petersen", "cpm"))


def tables_2013() -> dict[str, pd.DataFrame]:
    return _replicate_tables("jibasen2013", ("model_o", "petersen", "model_a_published", "model_b"))


def tables_2016() -> dict[str, pd.DataFrame]:
    tag_loss, losses = _tag_loss(), _losses()
    field = read_inputs("jibasen2016_north_east")
    designs = pd.concat([_tag_loss_designs(tag_loss), losses[DESIGN].drop_duplicates()])
    return {
        "north_east": _north_east(field),
        "north_east_chapman": estimate_table(field, ["chapman"], interval="score"),
        "tag_loss": tag_loss,
        "tag_loss_mad": _mad(tag_loss, ["table"], ("petersen_tag_loss", "cpm", "cptlm")),
        "losses": losses,
        "losses_mad": _mad(
            losses, ["table", "block", "losses"], ("cpm_after_losses", "cpm", "petersen")
        ),
        "designs": compare_estimators(
            designs, ("chapman_tag_loss", "petersen_tag_loss", "cptlm", "petersen", "cpm")
        ),
    }


def _replicate_tables(paper: str, estimators: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The paper's ten replicates a table, and its designs over every possible overlap."""
    table = read_inputs(paper)
    designs = table[["table", *DESIGN]].drop_duplicates()
    for name in estimators:
        table[name] = _sizes(table, name)
        table[f"{name}_score"] = _scores(table, table[name])
    return {
        "estimates": table,
        "mad": _mad(table, ["table"], estimators),
        "designs": compare_estimators(designs, (*estimators, "chapman")),
    }


def _sizes(table: pd.DataFrame, estimator: str) -> list[float]:
    counts = map(Overlap, table["n1"], table["n2"], table["m"])
    return [ESTIMATORS[estimator](overlap).size for overlap in counts]


def _scores(table: pd.DataFrame, sizes: Sequence[float] | pd.Series) -> list[float]:
    return list(map(error_score, table["population"], sizes, table["n1"], table["n2"]))


def _mad(table: pd.DataFrame, keys: list[str], estimators: Sequence[str]) -> pd.DataFrame:
    errors = {name: (table[name] - table["population"]).abs() for name in estimators}
    groups = table.assign(**errors).groupby([*keys, *DESIGN], sort=False, as_index=False)
    return groups[list(estimators)].mean()


def _tag_loss() -> pd.DataFrame:
    """Tables 1 to 5. As in the paper, m2 is not capped, and `m` is the true overlap."""
    table = read_inputs("jibasen2016_tag_loss")
    table["m2"] = [tags.m2 for tags in map(TagMatches, table["m_a"], table["m_b"], table["m_ab"])]
    corrected = table["n1"], table["n2"], table["m2"]
    table["petersen_tag_loss"] = petersen.MODEL.formula(*corrected)
    table["petersen_score"] = _scores(table, _sizes(table, "petersen"))
    table["cpm"] = _sizes(table, "cpm")
    table["cpm_score"] = _scores(table, table["cpm"])
    table["cptlm"] = cpm.MODEL.formula(*corrected)
    table["cptlm_score"] = _scores(table, table["cptlm"])
    return table


def _tag_loss_designs(replicates: pd.DataFrame) -> pd.DataFrame:
    """Each table's design, with the loss rates that its replicates show."""
    sums = replicates.groupby(["table", *DESIGN], as_index=False).sum()
    loss_a = 1 - (sums["m_a"] + sums["m_ab"]) / sums["m"]
    loss_b = 1 - (sums["m_b"] + sums["m_ab"]) / sums["m"]
    return sums[DESIGN].assign(loss_a=loss_a.round(2), loss_b=loss_b.round(2))


def _losses() -> pd.DataFrame:
    """Tables 6 and 7."""
    table = read_inputs("jibasen2016_losses")
    left = table.assign(m=(table["m"] - table["losses"]).clip(lower=0))
    return table.assign(
        cpm_after_losses=_sizes(left, "cpm"),
        cpm=_sizes(table, "cpm"),
        petersen=_sizes(table, "petersen"),
    )


def _north_east(field: pd.DataFrame) -> pd.DataFrame:
    """Table 8. Its "5 losses" are midway between 2 and 3, and its limits use M_b's variance."""
    sizes = losses_table(field).pivot(index="row", columns="losses", values="cpm")
    table = field.join(sizes.add_prefix("cpm_losses_").rename_axis(columns=None), on="row")
    n1, n2, m = field["n1"], field["n2"], field["m"]
    centre = (cpm.MODEL.formula(n1, n2, m - 2) + cpm.MODEL.formula(n1, n2, m - 3)) / 2
    seen = n1 + n2 - m
    variance = list(map(removal_variance, centre, seen / (2 * centre - n1)))
    limits = [lognormal_limits(*row, PRINTED_Z) for row in zip(centre, variance, seen, strict=True)]
    table["paper_centre"], table["paper_variance"] = centre, variance
    table[["paper_lower", "paper_upper"]] = limits
    return table
