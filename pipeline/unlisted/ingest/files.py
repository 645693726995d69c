"""Which files make up each list."""

import glob
import os
import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from unlisted_config.errors import InputError
from unlisted_config.lists import ListSettings
from unlisted_config.settings import Settings

Source: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame | None

# Lock files, hidden files, unfinished copies and what Windows leaves in folders.
_CLUTTER = re.compile(
    r"^(~|\.)|^(thumbs\.db|desktop\.ini)$|(~|\.(tmp|part|partial|filepart|crdownload|lnk|bak))$",
    re.IGNORECASE,
)
# A folder of exports often holds a covering letter too.
_PAPERS = re.compile(r"^read_?me\b|\.(pdf|docx?|md|toml|log|jpe?g|png|sha256|md5)$", re.IGNORECASE)


def list_settings(settings: Settings) -> tuple[ListSettings, ListSettings]:
    first, second, *_ = (*settings.lists, ListSettings(), ListSettings())
    return first, second


def list_files(sources: Sequence[Source], settings: Settings) -> tuple[list[Path], list[Path]]:
    """The files that `read_lists` would read. A DataFrame or a query has none."""
    if isinstance(sources, str) or len(sources) != 2:
        raise InputError("two lists are needed")
    first, second = (
        _files_of(source, configured, number)
        for number, source, configured in zip((1, 2), sources, list_settings(settings), strict=True)
    )
    return first, second


def _files_of(source: Source, configured: ListSettings, number: int) -> list[Path]:
    if isinstance(source, pd.DataFrame) or (source is None and configured.query):
        return []
    if source is None:
        source = configured.files
    patterns = [source] if isinstance(source, str | os.PathLike) else source
    if not patterns:
        raise InputError(
            f"list {number} has no files: name two files, or set `files` under [[lists]]"
        )
    return find_files(patterns)


def find_files(patterns: Sequence[str | os.PathLike[str]]) -> list[Path]:
    """Each file, folder or wildcard in turn, with no file twice."""
    found: dict[Path, Path] = {}
    for pattern in patterns:
        for path in _expand(Path(pattern).expanduser()):
            # The shell expands wildcards itself, lock files and all.
            if len(patterns) == 1 or not is_lock_file(path):
                found.setdefault(path.resolve(), path)
    return list(found.values())


def is_lock_file(path: Path) -> bool:
    return path.name.startswith(("~$", ".~lock."))


def _expand(pattern: Path) -> list[Path]:
    if os.path.isdir(pattern):  # noqa: PTH112 (Path raises on a name that is too long)
        folder, wildcard = pattern, "**/*"
    elif os.path.exists(pattern):  # noqa: PTH110
        return [pattern]
    elif glob.has_magic(str(pattern)):
        # Brackets in the name of a folder that exists are not a wildcard.
        folder = next(parent for parent in pattern.parents if os.path.isdir(parent))  # noqa: PTH112
        wildcard = str(pattern.relative_to(folder))
    else:
        raise InputError(f"{pattern}: no such file")
    names = glob.glob(wildcard, root_dir=folder, recursive=True)  # noqa: PTH207 (skips hidden folders)
    paths = [
        path
        for path in sorted(folder / name for name in names)
        if path.is_file() and not _CLUTTER.search(path.name) and not _PAPERS.search(path.name)
    ]
    if not paths:
        raise InputError(f"{pattern}: no exports found")
    return paths


def short_names(paths: Sequence[Path]) -> list[str]:
    """Each path from the folder that holds them all."""
    whole = [Path(os.path.normpath(path.absolute())).parts for path in paths]
    folders = zip(*(parts[:-1] for parts in whole), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, folders)))
    return [os.fsencode("/".join(parts[shared:])).decode(errors="replace") for parts in whole]
