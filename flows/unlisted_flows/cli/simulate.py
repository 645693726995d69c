"""`unlisted simulate`: two exports from a population of known size."""

import argparse
from pathlib import Path

from unlisted.simulate.scenario import Scenario
from unlisted_config.errors import InputError

_VARYING = {
    "population": (int, "people in a state-year"),
    "capture_1": (float, "chance of being on the NDLEA's list"),
    "capture_2": (float, "chance of being on the hospitals' list"),
    "loss_a": (float, "chance that name, age and religion differ wholly between the lists"),
    "loss_b": (float, "the same for address and substance"),
}
_SINGLE = {
    "vague": "share of addresses with no house or street",
    "noise": "multiplier of clerical errors",
    "missing": "share of empty cells",
    "repeats": "share of people with repeat visits",
    "housemates": "share who live with another listed person",
    "recurring": "chance of staying in the population for another year",
    "referrals": "share of the first list who are sent on to the second",
    "shared_name": "share of people with one and the same name",
    "shared_address": "share of people at one and the same address",
}
_SET_BY_LOPSIDED = ("states", "years", "population", "capture_1", "capture_2")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    usual = Scenario()
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="folder to write")
    parser.add_argument("--seed", type=int, help=f"(default {usual.seed})")
    parser.add_argument(
        "--states", nargs="+", help="names, or a number up to 37 (default: the six north-eastern)"
    )
    parser.add_argument(
        "--years", nargs="+", type=int, help=f"(default {' '.join(map(str, usual.years))})"
    )
    parser.add_argument(
        "--lopsided", action="store_true", help="26 state-years with the field's small list sizes"
    )
    varying = parser.add_argument_group("one value, one for each state, or one for each state-year")
    for name, (kind, meaning) in _VARYING.items():
        text = f"{meaning} (default {getattr(usual, name)})"
        varying.add_argument(_flag(name), nargs="+", type=kind, metavar="X", help=text)
    single = parser.add_argument_group("the records")
    for name, meaning in _SINGLE.items():
        text = f"{meaning} (default {getattr(usual, name)})"
        single.add_argument(_flag(name), type=float, metavar="X", help=text)


def run(arguments: argparse.Namespace) -> None:
    from unlisted.simulate import simulate_registers

    names = ("seed", "states", "years", *_VARYING, *_SINGLE)
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if len(states := given.get("states", ())) == 1 and states[0].isdecimal():
        given["states"] = int(states[0])
    if arguments.lopsided and (clash := [_flag(n) for n in _SET_BY_LOPSIDED if n in given]):
        raise InputError(f"--lopsided sets {', '.join(clash)} itself")
    simulation = simulate_registers(
        (Scenario.lopsided if arguments.lopsided else Scenario)(**given)
    )
    for path, export in zip(simulation.write(arguments.out), simulation.exports, strict=True):
        print(f"{path}: {len(export):,} simulated records")
    print(f"{arguments.out / 'truth.csv'}: the true counts of {len(simulation.truth)} state-years")
    print(f"{arguments.out / 'people.csv'}: the true person behind each record")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
