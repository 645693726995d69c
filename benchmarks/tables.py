"""Markdown tables, on the console and between markers in the docs."""

import os
import platform
import re
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from math import isfinite
from pathlib import Path

ROOT = Path(__file__).parents[1]
Row = dict[str, str]


def markdown(rows: list[Row]) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, ["---"] * len(columns), *([row.get(c, "") for c in columns] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def figure(value: float, form: str, error: float = float("nan")) -> str:
    """A number, with its Monte-Carlo standard error if it has one."""
    if not isfinite(value):
        return "none"
    if not isfinite(error):
        return format(value, form)
    return f"{format(value, form).rstrip('%')} ± {error:{form.lstrip('+')}}"


def verdict(targets: Mapping[str, bool]) -> str:
    missed = [name for name, met in targets.items() if not met]
    return f"**missed**: {', '.join(missed)}" if missed else "met"


def describe_machine(packages: Iterable[str]) -> str:
    import psutil

    processor = platform.machine()
    if (details := Path("/proc/cpuinfo")).exists():
        named = re.search(r"model name\s*: (.+)", details.read_text())
        processor = named[1] if named else processor
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    versions = "".join(f", {name} {version(name)}" for name in packages)
    return (
        f"{cores} cores ({processor}), {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}{versions}"
    )


def show(tables: Mapping[str, list[Row]]) -> None:
    for name, rows in tables.items():
        print(f"\n## {name}\n\n{markdown(rows)}", flush=True)


def rewrite(page: Path, sections: Mapping[str, str]) -> None:
    """Replaces what stands between `<!-- begin NAME -->` and `<!-- end NAME -->`."""
    text = page.read_text("utf-8")
    for name, content in sections.items():
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        before, _, rest = text.partition(begin)
        if end not in rest:
            raise ValueError(f"{page} has no markers for {name}")
        text = f"{before}{begin}\n{content}\n{end}{rest.partition(end)[2]}"
    page.write_text(text, "utf-8", newline="\n")
