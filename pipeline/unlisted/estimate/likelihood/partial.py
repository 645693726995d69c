"""Partial stratification (Premarathna 2014), from a table of histories."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import gammaln

from unlisted.estimate.counts import LEAST_OVERLAP
from unlisted.estimate.likelihood.details import chance_table, logit_coefficients, separation
from unlisted.estimate.likelihood.formulas import quoted
from unlisted.estimate.likelihood.histories import Histories, Patterns, require
from unlisted.estimate.likelihood.partial_model import (
    NOT_KNOWN,
    UNKNOWN,
    PartialModel,
    cell_names,
    partial_names,
    solve_partial,
)
from unlisted.estimate.likelihood.result import (
    Options,
    Solution,
    assess,
    cell_table,
    failure,
    few_matches,
)
from unlisted.estimate.likelihood.sizes import extrapolation, no_size
from unlisted.estimate.likelihood.specification import Model, Parameter, Specification, specify
from unlisted_config.errors import InputError

SHARES_ASSUMED = "this model assumes the categories' shares, and does not estimate them"

BY_CATEGORY = ("p~category*list", "p~category+list", "p~list", "p~category", "p~1")
_PAPERS_OTHERS = ("p~category*list; share~1", "p~category; theta~1", "p~1; theta~1; share~1")
_PAPERS_WORDS = {"lambda": "share", "λ": "share", "θ": "theta", "k": "category", "t": "list"}
_PAPERS_TERM = re.compile(r"(p|theta|θ|lambda|λ)\(\s*([kt.](?:\s*[*+]\s*[kt])?)\s*\)")
_MOST_CATEGORIES = 100


@dataclass(frozen=True)
class PartialProblem:
    model: PartialModel
    patterns: Patterns
    has_covariates: bool

    @property
    def matches(self) -> float:
        return float(self.patterns.counts[:, 1::3].sum())


def usual_partial(histories: Histories, options: Options) -> list[str]:
    _, categories = _labelled(histories, options.by)
    several = len(categories) > 1
    models = [*BY_CATEGORY, *_PAPERS_OTHERS] if several else ["p~list", "p~1"]
    start = "p~category*list" if several else "p~list"
    covariates = histories.usual_covariates(["category", "list", options.by])
    for column, continuous in covariates.items() if options.likelihood != "full" else ():
        name = quoted(column)
        models += [f"{start}+{name}", f"{start}*{name}"]
        models += [f"{start}*({name}+{name}^2)"] * continuous
    return models


def needs_conditional(histories: Histories, model: Model, options: Options) -> bool:
    return bool(_specify(model, _labelled(histories, options.by)[1]).covariates)


def pose_partial(histories: Histories, model: Model, by: str | None) -> PartialProblem:
    histories, categories = _labelled(histories, by)
    specification = _specify(model, categories)
    cells = [cell for label in [*categories, UNKNOWN] for cell in cell_names(label)]
    patterns = histories.patterns(specification.covariates, cells)
    designs = {each.parameter: each.design for each in specification.choices(patterns.values)}
    built = PartialModel(categories, designs, len(patterns))
    return PartialProblem(built, patterns, bool(specification.covariates))


def fit_partial(histories: Histories, model: Model, options: Options) -> Solution:
    problem = pose_partial(histories, model, options.by)
    if problem.has_covariates and options.likelihood == "full":
        raise InputError("a model with covariates has only the conditional likelihood")
    full = not problem.has_covariates and options.likelihood != "conditional"
    built, counts = problem.model, problem.patterns.counts
    found = solve_partial(built, counts, full=full, starts=built.starts(counts, thorough=True))
    total, sizes = found.total, found.by_category
    if problem.matches < LEAST_OVERLAP:
        total, sizes = no_size(total.seen), [no_size(size.seen) for size in sizes]
    people, chance = counts.sum(axis=1), found.at.cells[:, built.SEEN]
    given_seen = (people / chance)[:, None] * found.at.cells[:, : built.UNSEEN]
    remarks = few_matches(problem.matches) + extrapolation(people, chance)
    remarks += separation(built, found.optimum) + [SHARES_ASSUMED] * built.shares_assumed
    return Solution(
        total,
        dict(zip(built.categories, sizes, strict=True)),
        found.parameters,
        found.optimum.loglik - (gammaln(counts + 1).sum() if full else 0.0),
        assess(counts, given_seen, found.df, counts.size),
        chance_table(built, found.optimum, problem.patterns, options.z),
        logit_coefficients(built, found.optimum, options.z),
        cell_table(built.histories, counts, found.expected),
        failure(problem.matches, found.optimum.converged),
        remarks,
    )


def _specify(model: Model, categories: list[str]) -> Specification:
    names, lists = partial_names(categories), ["1", "2"]
    both = {"category": categories * 2, "list": list(np.repeat(lists, len(categories)))}
    parameters = [
        Parameter("p", names["p"], both, "category*list"),
        Parameter("theta", names["theta"], {"list": lists}, "list"),
        Parameter("share", names["share"], {"category": categories}, "category", exclusive=True),
    ]
    return specify(_from_papers_notation(model) if isinstance(model, str) else model, parameters)


def _from_papers_notation(model: str) -> str:
    """`p(k*t) lambda(.)` is `p~category*list; share~1`. Other text is left as it is."""
    if _PAPERS_TERM.sub("", model).strip(" ,;{}"):
        return model
    text = "; ".join(f"{name}~{terms}" for name, terms in _PAPERS_TERM.findall(model))
    return re.sub(r"\w+", lambda word: _PAPERS_WORDS.get(word[0], word[0]), text).replace(".", "1")


def _labelled(histories: Histories, by: str | None) -> tuple[Histories, list[str]]:
    """With the category in the history, where a plain table has it in a column."""
    history = histories.history
    require(history.str.len() == 2, "partial stratification takes two lists, so two characters")
    histories.require_people_on_each_list()
    first, second = history.str[0], history.str[1]
    if history.str.fullmatch("[01]+").all() and (by or "category" in histories.others):
        labels = histories.column(by or "category")
        labels = labels.mask(labels == "0", "'0'")
    elif by is not None:
        raise InputError("these histories hold the category already, so no column can give it")
    elif history.str.fullmatch("[01]+").all():
        raise InputError(
            "the histories hold no category: write it in them, as in M0, MM and 0U, or name its "
            "column; with no categories use the conditional method"
        )
    else:
        require(history.str.isalnum(), "a category must be a letter or a digit")
        require(
            (first.str.casefold() == second.str.casefold()) | (first == "0") | (second == "0"),
            "a person on both lists keeps the category from list 1, as in MM or UU",
        )
        labels = first.mask(first == "0", second)
    labels = _one_spelling(labels)
    categories = sorted(set(labels) - {UNKNOWN})
    if not 0 < len(categories) <= _MOST_CATEGORIES:
        raise InputError(
            f"partial stratification needs 1 to {_MOST_CATEGORIES} known categories, "
            f"and there are {len(categories)}"
        )
    kinds = np.where(first == "0", 2, np.where(second == "0", 0, 1))
    cells = [cell_names(label)[kind] for label, kind in zip(labels, kinds, strict=True)]
    return replace(histories, history=pd.Series(cells, history.index)), categories


def _one_spelling(labels: pd.Series) -> pd.Series:
    """Letter case makes no new category: each keeps the spelling of its first row."""
    folded = labels.str.casefold()
    return labels.groupby(folded).transform("first").mask(folded.isin(NOT_KNOWN), UNKNOWN)
