"""Turns the right side of a formula into a design matrix."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from unlisted.estimate.likelihood.choices import Design
from unlisted_config.errors import InputError

_NAME = r"`[^`]+`|[^\W\d]\w*"
_TOKEN = re.compile(rf"\s*(?:(?P<name>{_NAME})(?P<call>\s*[(=])?|\d+(?:\.\d+)?|[-+*:/^(),])")
_FUNCTIONS = ("C", "I", "bs", "center", "exp", "log", "poly", "scale", "sqrt")
_OPTIONS = ("df", "degree")
_MOST_COLUMNS = 400


def variables(formula: str) -> list[str]:
    """The names that a formula uses. It is run as Python, so only these few tokens may pass."""
    found, position = [], 0
    while position < len(formula):
        token = _TOKEN.match(formula, position)
        if token is None:
            raise InputError(f"cannot read the formula {formula!r}")
        if token["call"] and token["name"] not in (*_FUNCTIONS, *_OPTIONS):
            raise InputError(f"a formula's functions are {', '.join(_FUNCTIONS)}: {formula!r}")
        if token["name"] and not token["call"]:
            found.append(token["name"].strip("`"))
        position = token.end()
    return list(dict.fromkeys(found))


def quoted(name: str) -> str:
    return name if name.isidentifier() else f"`{name}`"


def design_from(formula: str, rows: pd.DataFrame, patterns: pd.DataFrame) -> Design:
    """`rows` holds the model's own factors, such as `list`, and `patterns` the covariates."""
    from formulaic import model_matrix

    used = [name for name in variables(formula) if name not in rows]
    data = patterns[used].merge(rows, how="cross") if used else rows
    _refuse_identifiers(data, formula)
    try:
        with np.errstate(all="ignore"):
            matrix = model_matrix(_with_powers(formula), data, context={}, na_action="ignore")
        values = np.asarray(matrix, float).reshape(len(data), -1 if matrix.shape[1] else 0)
    except Exception:
        # The library's errors are of many types, and may quote the data.
        raise InputError(f"cannot read the formula {formula!r}") from None
    if not np.isfinite(values).all():
        raise InputError(f"the formula {formula!r} has no value for some rows, as in log(0)")
    if values.shape[1] > _MOST_COLUMNS:
        raise InputError(f"the formula {formula!r} has more than {_MOST_COLUMNS} coefficients")
    shape = len(data) // len(rows), len(rows), values.shape[1]
    return Design(values.reshape(shape), list(matrix.columns))


def _with_powers(formula: str) -> str:
    """In formula notation `length^2` is plain `length`, which nobody means."""
    return re.sub(rf"({_NAME})\s*(?:\^|\*\*)\s*(\d+(?:\.\d+)?)", r"I(\1**\2)", formula)


def _refuse_identifiers(data: pd.DataFrame, formula: str) -> None:
    text: Collection[str] = data.select_dtypes(object).columns
    for name in text:
        if data[name].nunique() > _MOST_COLUMNS:
            raise InputError(f"{name!r} has too many values to be a factor in {formula!r}")
