"""`unlisted plan`: a study's precision, the list sizes it needs, and its cheapest form."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from unlisted_config.errors import InputError
from unlisted_flows.cli.tables import add_format_argument, print_table

if TYPE_CHECKING:
    import pandas as pd

    from unlisted.estimate.planning.population import Population

_PLOT_FORMATS = (".png", ".svg", ".pdf")
_LISTS = (1, 2)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    questions = parser.add_subparsers(title="questions", metavar="QUESTION", required=True)

    def question(name: str, purpose: str) -> argparse.ArgumentParser:
        command = questions.add_parser(name, help=purpose, description=purpose)
        _add_population(command)
        add_format_argument(command)
        return command

    precision = question("precision", "each model's bias and standard error, from expected counts")
    precision.set_defaults(answer=_precision)
    precision.add_argument("--model", action="append", help="as for fit --method partial")
    sizes = question("sizes", "the list sizes that a wanted precision needs")
    sizes.set_defaults(answer=_sizes)
    wanted = sizes.add_mutually_exclusive_group(required=True)
    wanted.add_argument("--cv", type=float, help="standard error over size, such as 0.1")
    wanted.add_argument("--margin", type=float, help="half the interval over size, such as 0.2")
    sizes.add_argument("--level", type=float, default=0.95, help="of that interval (default 0.95)")
    for number, pool in zip(_LISTS, ("list 1", "list 2 only"), strict=True):
        labels = precision.add_mutually_exclusive_group()
        labels.add_argument(
            f"--labelled-{number}", type=float, metavar="N", help=f"people labelled on {pool}"
        )
        for command, group in ((precision, labels), (sizes, sizes)):
            command.add_argument(f"--n{number}", type=int, help=f"people on list {number}")
            text = f"fraction labelled on {pool} (default 1)"
            group.add_argument(f"--theta-{number}", type=float, default=1.0, metavar="X", help=text)

    allocate = question("allocate", "the most precise study within a budget")
    allocate.set_defaults(answer=_allocate)
    allocate.add_argument("--budget", type=float, required=True, help="in the units of the costs")
    for number in _LISTS:
        text = f"of one person on list {number}"
        allocate.add_argument(f"--cost-{number}", type=float, required=True, metavar="X", help=text)
        text = "of looking up one person's category there (default 0)"
        allocate.add_argument(
            f"--label-cost-{number}", type=float, default=0.0, metavar="X", help=text
        )
    allocate.add_argument(
        "--plot", type=Path, metavar="FILE", help="write the contour plot: .png, .svg or .pdf"
    )


def _add_population(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what is supposed of the population")
    group.add_argument("--population", type=float, required=True, metavar="N", help="its size")
    group.add_argument(
        "--shares", nargs="+", metavar="NAME=X", help="its categories, such as M=0.33 F=0.67"
    )
    for number in _LISTS:
        group.add_argument(
            f"--p{number}",
            nargs="+",
            type=float,
            default=[1.0],
            metavar="X",
            help=f"each category's chance of being on list {number}; "
            "if the list's size is given or sought, ratios such as 6.55 1 will do",
        )
    for tag in "ab":
        text = f"chance that tag {tag.upper()} is lost (default 0)"
        group.add_argument(f"--loss-{tag}", type=float, default=0.0, metavar="X", help=text)


def run(arguments: argparse.Namespace) -> None:
    from unlisted.estimate.planning.population import Population

    shares = _shares(arguments.shares or ["all=1"])
    population = Population(
        arguments.population, shares, arguments.p1, arguments.p2, arguments.loss_a, arguments.loss_b
    )
    table = arguments.answer(population, arguments)
    if len(shares) == 1:
        table = table.drop(columns=["labelled_1", "labelled_2"], errors="ignore")
    print_table(table, arguments.format)


def _shares(words: list[str]) -> dict[str, float]:
    try:
        shares = {name: float(share) for name, share in (word.rsplit("=", 1) for word in words)}
    except ValueError:
        raise InputError("write --shares like M=0.33 F=0.67") from None
    if len(shares) < len(words):
        raise InputError("--shares names a category twice")
    return shares


def _precision(population: Population, arguments: argparse.Namespace) -> pd.DataFrame:
    from unlisted.estimate.planning.precision import plan_precision

    effort = population.effort(
        arguments.theta_1, arguments.theta_2, n1=arguments.n1, n2=arguments.n2
    )
    labelled = {"labelled_1": arguments.labelled_1, "labelled_2": arguments.labelled_2}
    given = {name: value for name, value in labelled.items() if value is not None}
    return plan_precision(population, replace(effort, **given), arguments.model)


def _sizes(population: Population, arguments: argparse.Namespace) -> pd.DataFrame:
    from unlisted.estimate.planning.list_sizes import plan_list_sizes

    names = ("cv", "margin", "level", "n1", "n2", "theta_1", "theta_2")
    return plan_list_sizes(population, **{name: getattr(arguments, name) for name in names})


def _allocate(population: Population, arguments: argparse.Namespace) -> pd.DataFrame:
    from unlisted.estimate.planning.allocation import Costs, plan_allocation
    from unlisted.estimate.planning.contours import plot_allocation

    path = arguments.plot
    if path is not None and path.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"{path}: a plot's name must end in {', '.join(_PLOT_FORMATS)}")
    costs = Costs(
        arguments.cost_1, arguments.cost_2, arguments.label_cost_1, arguments.label_cost_2
    )
    table = plan_allocation(population, costs, arguments.budget)
    if path is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
        plot_allocation(population, costs, arguments.budget).savefig(path, dpi=150)
        print(f"wrote {path}", file=sys.stderr)
    return table
