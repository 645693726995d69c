"""`unlisted study`: compare estimators where the truth is known, and rebuild published tables."""

from __future__ import annotations

import argparse
import sys
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from unlisted_config.errors import InputError
from unlisted_flows.cli.estimate import add_estimator_arguments
from unlisted_flows.cli.tables import add_format_argument, print_table

if TYPE_CHECKING:
    import pandas as pd

_PAPERS = "jibasen2012, jibasen2013, jibasen2016, mingoti2002, premarathna2014"
_DESIGN = {
    "population": "the true size",
    "n1": "people on list 1",
    "n2": "people on list 2",
    "p1": "chance of being on list 1, in place of --n1",
    "p2": "chance of being on list 2, in place of --n2",
    "odds_ratio": "dependence between the lists (1: none)",
    "loss_a": "chance that tag A is lost (0)",
    "loss_b": "chance that tag B is lost (0)",
    "tag_odds_ratio": "how far the tags are lost together (1: independently)",
    "referrals": "share of list 1 who are sent on to list 2 (0)",
    "recorded": "share of referrals that are marked, and so set aside (1)",
}
_OPTIONS = ("interval", "level", "given_overlap", "draws", "seed")
_USUAL = {"interval": "auto", "level": 0.95, "given_overlap": False}
_PLOT_KINDS = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: unlisted study --population 1000 --n1 50 100 200 --n2 200"
    parser.add_argument(
        "source",
        nargs="?",
        metavar="PAPER|DESIGNS.csv",
        help=f"one of {_PAPERS}, or all; or a file with a row for each design",
    )
    parser.add_argument("--table", metavar="NAME", help="only this one of a paper's tables")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write tables and plots here")
    parser.add_argument("--plot", type=Path, metavar="FILE", help=", ".join(_PLOT_KINDS))
    add_format_argument(parser)
    design = parser.add_argument_group("your own designs (several values give every combination)")
    for name, meaning in _DESIGN.items():
        design.add_argument(_flag(name), nargs="+", type=float, metavar="X", help=meaning)
    add_estimator_arguments(design)
    design.add_argument(
        "--given-overlap", action="store_true", help="leave out the outcomes with no match"
    )
    design.add_argument("--draws", type=int, help="where no exact sum is possible (2000)")
    design.add_argument("--seed", type=int, help="(0)")


def run(arguments: argparse.Namespace) -> None:
    from unlisted.simulate.studies.papers import PAPERS

    if arguments.plot and arguments.plot.suffix.lower() not in _PLOT_KINDS:
        raise InputError(f"--plot must end in one of {', '.join(_PLOT_KINDS)}")
    if arguments.source == "all":
        if not arguments.out or arguments.table or arguments.plot:
            raise InputError("all the papers need --out DIR, and take no --table or --plot")
        for paper in PAPERS:
            _write(_paper_tables(paper, arguments), f"{paper}_", arguments)
        return
    published = arguments.source in PAPERS
    tables = _paper_tables(arguments.source, arguments) if published else _own_study(arguments)
    if arguments.plot:
        if "designs" not in tables:
            raise InputError("--plot draws the table of designs, which is not among these")
        _plot(tables["designs"], arguments.plot, arguments.level)
    if arguments.out:
        _write(tables, f"{arguments.source}_" if published else "", arguments)
    else:
        _print(tables, arguments.format)


def _paper_tables(paper: str, arguments: argparse.Namespace) -> dict[str, pd.DataFrame]:
    from unlisted.simulate.studies import rebuild_tables

    for name in (*_DESIGN, "estimator", *_OPTIONS):
        if getattr(arguments, name) != _USUAL.get(name):
            raise InputError(f"{_flag(name)} is for your own designs; a paper sets it itself")
    tables = rebuild_tables(paper)
    if arguments.table and arguments.table not in tables:
        raise InputError(f"{paper} has these tables: {', '.join(tables)}")
    return {arguments.table: tables[arguments.table]} if arguments.table else tables


def _own_study(arguments: argparse.Namespace) -> dict[str, pd.DataFrame]:
    from unlisted.estimate.columns import naming
    from unlisted.simulate.studies import compare_estimators

    if arguments.table:
        raise InputError("--table chooses among a paper's tables")
    designs = _designs(arguments)
    options = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    with naming(arguments.source):
        return {"designs": compare_estimators(designs, arguments.estimator, **options)}


def _designs(arguments: argparse.Namespace) -> pd.DataFrame:
    import pandas as pd

    given = {name: values for name in _DESIGN if (values := getattr(arguments, name))}
    if bool(given) == bool(arguments.source):
        raise InputError(
            f"give one of: a paper ({_PAPERS}); a file of designs; --population with --n1 and "
            "--n2, or with --p1 and --p2"
        )
    if given:
        rows = list(product(*given.values()))
        return pd.DataFrame(rows, columns=list(given), index=[""] * len(rows))
    if arguments.source != "-" and not Path(arguments.source).exists():
        raise InputError(f"{arguments.source}: no such file, nor one of the papers {_PAPERS}")
    from unlisted.ingest import read_table

    return read_table(Path(arguments.source))


def _print(tables: dict[str, pd.DataFrame], form: str) -> None:
    """CSV and JSON hold one table, so they get the first."""
    first, *others = tables
    if form == "table":
        for name, table in tables.items():
            if others:
                print(f"\n{name}\n{'=' * len(name)}")
            # An exact sum leaves a bias of 1e-16 where there is none.
            print_table(table.round({"exists": 4, "mean_error": 4, "bias": 4, "coverage": 4}))
        return
    print_table(tables[first], form)
    if others:
        print(f"This is the table {first}; --table gives {', '.join(others)}", file=sys.stderr)


def _write(tables: dict[str, pd.DataFrame], prefix: str, arguments: argparse.Namespace) -> None:
    from unlisted.report.spreadsheets import write_csv

    arguments.out.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        path = arguments.out / f"{prefix}{name}.csv"
        write_csv(table, path)
        print(path)
        if name == "designs":
            _plot(table, path.with_suffix(".png"), arguments.level)
            print(path.with_suffix(".png"))


def _plot(comparison: pd.DataFrame, path: Path, level: float) -> None:
    from unlisted.simulate.studies import plot_comparison

    path.parent.mkdir(parents=True, exist_ok=True)
    plot_comparison(comparison, level).savefig(path)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
