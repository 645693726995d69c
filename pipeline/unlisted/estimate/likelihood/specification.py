"""A model as the user gives it: formulas and fixed chances, or a design matrix with offsets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy.special import logit

from unlisted.estimate.likelihood.choices import Choices, Design
from unlisted.estimate.likelihood.formulas import design_from, variables
from unlisted_config.errors import InputError

Model: TypeAlias = str | pd.DataFrame

_SURE = 1 - 1e-12


@dataclass(frozen=True)
class Parameter:
    """A set of chances: their `names`, the factors that tell them apart, and the usual formula."""

    name: str
    names: Sequence[str]
    factors: Mapping[str, Sequence[str]]
    usual: str
    exclusive: bool = False


@dataclass(frozen=True)
class Specification:
    parameters: Sequence[Parameter]
    formulas: Mapping[str, str]
    fixed: Mapping[str, float] = field(default_factory=dict)
    table: pd.DataFrame | None = None

    @property
    def covariates(self) -> list[str]:
        return [
            name
            for parameter in self.parameters
            for name in variables(self.formulas[parameter.name])
            if name not in parameter.factors
        ]

    def choices(self, patterns: pd.DataFrame) -> list[Choices]:
        return [
            Choices(each.name, each.names, self._design(each, patterns), each.exclusive)
            for each in self.parameters
        ]

    def _design(self, parameter: Parameter, patterns: pd.DataFrame) -> Design:
        if self.table is not None and self.table.index.isin(parameter.names).any():
            return _from_table(self.table, parameter)
        formula = self.formulas[parameter.name]
        if parameter.exclusive and variables(formula) and "category" not in variables(formula):
            # A term that is the same in every category would cancel out of the shares.
            formula = f"category*({formula})"
        design = design_from(formula, pd.DataFrame(parameter.factors), patterns)
        fixed = np.array([self.fixed.get(name, np.nan) for name in parameter.names])
        return design if np.isnan(fixed).all() else _holding(design, fixed, parameter.exclusive)


def specify(model: Model, parameters: Sequence[Parameter]) -> Specification:
    """Text has parts like `p~list*sex` and `retention=0.9`, joined by semicolons."""
    formulas = {parameter.name: parameter.usual for parameter in parameters}
    rows = {parameter.name: parameter.names for parameter in parameters}
    rows |= {name: [name] for parameter in parameters for name in parameter.names}
    if isinstance(model, pd.DataFrame):
        return Specification(parameters, formulas, table=_checked(model, parameters))
    fixed: dict[str, float] = {}
    given = set()
    for part in model.strip().rstrip(";").split(";"):
        parts = re.fullmatch(r"\s*([^~=]*?)\s*([~=])\s*(\S.*?)\s*", part)
        if parts is None or parts[1] not in (formulas if parts[2] == "~" else rows):
            example = "; ".join(f"{each.name}~{each.usual}" for each in parameters)
            raise InputError(f"cannot read the model {model!r}: write it like {example!r}")
        name, sign, value = parts.groups()
        if name in given:
            raise InputError(f"the model {model!r} gives {name} twice")
        given.add(name)
        if sign == "~":
            formulas[name] = value
        else:
            fixed |= dict.fromkeys(rows[name], _chance(name, value))
    return Specification(parameters, formulas, fixed)


def _chance(name: str, text: str) -> float:
    value = pd.to_numeric(text, errors="coerce")
    if not 0 < value <= 1:
        raise InputError(f"{name} must be fixed above 0, and at 1 at most")
    return min(float(value), _SURE)


def _holding(design: Design, fixed: np.ndarray, exclusive: bool) -> Design:
    """`fixed` is NaN for the chances that stay free."""
    free = np.isnan(fixed)
    if not exclusive:
        offset = np.where(free, 0.0, logit(fixed))
        return replace(design, matrix=design.matrix * free[:, None], offset=offset)
    shares = np.where(free, 1 - np.nansum(fixed), fixed)
    if free.sum() > 1 or shares.min() <= 0 or abs(shares.sum() - 1) > 1e-6:
        raise InputError("fix every share, or all but one, so that they add up to 1")
    return Design(design.matrix[:, :, :0], [], np.log(shares))


def _checked(table: pd.DataFrame, parameters: Sequence[Parameter]) -> pd.DataFrame:
    """A row for each chance, by name; a column for each coefficient; perhaps an `offset`."""
    if "parameter" in table:
        table = table.set_index("parameter")
    table = table.rename(index=lambda name: str(name).strip(), columns=str)
    owners = {name: parameter.name for parameter in parameters for name in parameter.names}
    if not len(table) or table.index.has_duplicates or not table.index.isin(owners).all():
        raise InputError(f"name each row of a design once, as one of {', '.join(owners)}")
    numbers = table.mask(table.isna() | (table == ""), 0).apply(pd.to_numeric, errors="coerce")
    if table.columns.has_duplicates or not np.isfinite(numbers.to_numpy(float)).all():
        raise InputError("a design holds only numbers, in columns with distinct names")
    for column in numbers.columns.drop("offset", errors="ignore"):
        if len({owners[name] for name in numbers.index[numbers[column] != 0]}) > 1:
            raise InputError(f"the design's column {column!r} joins chances of different kinds")
    return numbers.astype(float)


def _from_table(table: pd.DataFrame, parameter: Parameter) -> Design:
    lacking = [name for name in parameter.names if name not in table.index]
    # One share can be left out, as the baseline of the others' logits.
    if len(lacking) > parameter.exclusive:
        raise InputError(f"the design has no row for {', '.join(lacking)}")
    rows = table.reindex(parameter.names, fill_value=0.0)
    offset = rows.pop("offset").to_numpy() if "offset" in rows else 0.0
    return Design(rows.to_numpy()[None], list(rows.columns), offset)
