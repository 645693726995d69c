"""`unlisted fit`: likelihood models from a table of capture histories."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from unlisted_config.errors import InputError
from unlisted_flows.cli.tables import add_format_argument, print_table

if TYPE_CHECKING:
    import pandas as pd

    from unlisted.estimate.likelihood.fitting import Ranking

_DETAILS = ("sizes", "chances", "coefficients", "cells")
_SAMPLING = ("prior", "draws", "chains", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "histories",
        type=Path,
        metavar="HISTORIES.csv",
        help="columns history and frequency, and any covariates",
    )
    parser.add_argument(
        "--method",
        required=True,
        choices=("partial", "conditional", "tag-loss", "loglinear"),
        help="partial: a category known for some people; conditional: covariates; "
        "tag-loss: two tags that can be lost; loglinear: three lists or more",
    )
    parser.add_argument(
        "--model",
        action="append",
        default=[],
        help="such as 'p~sex*list', 'p~1; retention~tag' or '1:2 2:3'; repeat it to rank several "
        "(default: the method's usual models)",
    )
    parser.add_argument(
        "--design",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a model as a design matrix, with columns parameter, offset and one a coefficient",
    )
    parser.add_argument("--by", metavar="COLUMN", help="give a size for each value of this column")
    parser.add_argument(
        "--show",
        choices=("models", *_DETAILS, "goodness"),
        help="the one table to print (default: models)",
    )
    parser.add_argument("--level", type=float, default=0.95, help="of the intervals (default 0.95)")
    parser.add_argument(
        "--interval",
        choices=("log", "lognormal", "profile"),
        help="(default: profile for loglinear, else log)",
    )
    parser.add_argument(
        "--likelihood",
        choices=("full", "conditional"),
        help="(default: full for partial without covariates, else conditional)",
    )
    add_format_argument(parser)
    bayes = parser.add_argument_group("the Bayesian version of partial")
    bayes.add_argument("--bayes", action="store_true", help="sample the posterior")
    bayes.add_argument(
        "--prior",
        action="append",
        metavar="NAME=A,B",
        help="a beta prior, such as p1_M=2,20, or a share's weight, such as share_M=5",
    )
    bayes.add_argument("--draws", type=int, help="from each chain (default 1000)")
    bayes.add_argument("--chains", type=int, help="(default 4)")
    bayes.add_argument("--seed", type=int, help="(default 0)")


def run(arguments: argparse.Namespace) -> None:
    from unlisted.estimate.likelihood.fitting import rank_models
    from unlisted.ingest import read_table

    _check_sampling(arguments)
    histories = read_table(arguments.histories)
    models: dict[str, Any] = {model: model for model in arguments.model}
    models |= {str(path): read_table(path) for path in arguments.design}
    options = {name: getattr(arguments, name) for name in ("level", "interval", "likelihood", "by")}
    try:
        ranking = rank_models(histories, arguments.method, models, **options)
        if arguments.bayes:
            named = {fit.model: models[fit.model] for fit in ranking.fits if models}
            _print_posteriors(
                histories, named or {ranking.best.model: ranking.best.model}, arguments
            )
        else:
            _print_fits(ranking, arguments)
    except InputError as error:
        raise InputError(f"{arguments.histories}: {error}") from None


def _check_sampling(arguments: argparse.Namespace) -> None:
    given = [name for name in _SAMPLING if getattr(arguments, name) is not None]
    if not arguments.bayes:
        if given:
            raise InputError(f"--{given[0]} needs --bayes")
    elif arguments.method != "partial":
        raise InputError("--bayes needs --method partial")
    elif arguments.interval or arguments.likelihood:
        raise InputError("--bayes takes neither --interval nor --likelihood")
    elif arguments.show not in (None, "models", "sizes", "chances"):
        raise InputError("--bayes can show models, sizes or chances")


def _print_fits(ranking: Ranking, arguments: argparse.Namespace) -> None:
    import pandas as pd

    if arguments.show == "goodness":
        rows = [{"model": fit.model, **fit.goodness._asdict()} for fit in ranking.fits]
        print_table(pd.DataFrame(rows), arguments.format)
    elif arguments.show in _DETAILS:
        if arguments.show == "sizes" and ranking.best.sizes.empty:
            raise InputError("--show sizes needs categories: name their column with --by")
        tables = {fit.model: getattr(fit, arguments.show) for fit in ranking.fits}
        print_table(_stacked(tables), arguments.format)
    else:
        print_table(ranking.summary, arguments.format)
    if arguments.show is None and arguments.format == "table":
        _print_sizes(ranking.best.model, ranking.best.sizes)


def _print_posteriors(
    histories: pd.DataFrame, models: dict[str, Any], arguments: argparse.Namespace
) -> None:
    from unlisted.estimate.likelihood.bayes import sample_posterior

    options = {name: getattr(arguments, name) for name in (*_SAMPLING[1:], "level", "by")}
    options = {name: value for name, value in options.items() if value is not None}
    priors = dict(map(_prior, arguments.prior or ()))
    tables: dict[str, dict[str, pd.DataFrame]] = {"models": {}, "sizes": {}, "chances": {}}
    for name, model in models.items():
        print(f"sampling {name}", file=sys.stderr)
        posterior = sample_posterior(histories, model, priors=priors, **options)
        quantities = posterior.quantities
        sizes = quantities[quantities["name"].str.startswith("N_")]
        by_category = sizes.assign(name=sizes["name"].str[2:]).rename(columns={"name": "category"})
        tables["models"][name] = posterior.summary.drop(columns="model")
        tables["sizes"][name] = by_category
        tables["chances"][name] = quantities[~quantities["name"].str.startswith("N")]
    print_table(_stacked(tables[arguments.show or "models"]), arguments.format)
    if arguments.show is None and arguments.format == "table":
        _print_sizes(*next(iter(tables["sizes"].items())))


def _prior(text: str) -> tuple[str, list[float]]:
    name, _, numbers = text.partition("=")
    try:
        return name.strip(), [float(number) for number in numbers.split(",")]
    except ValueError:
        raise InputError("write a prior like p1_M=2,20 or share_M=5") from None


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    import pandas as pd

    rows = [{"model": m, **row} for m, table in tables.items() for row in table.to_dict("records")]
    return pd.DataFrame(rows, columns=["model", *next(iter(tables.values())).columns])


def _print_sizes(model: str, sizes: pd.DataFrame) -> None:
    if len(sizes) > 1:
        print(f"\nSizes by category under {model}")
        print_table(sizes)
