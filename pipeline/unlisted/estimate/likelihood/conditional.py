"""The Huggins-Alho model: logistic chances of being on each list, given that a person was seen."""

from itertools import product

import numpy as np

from unlisted.estimate.counts import LEAST_OVERLAP
from unlisted.estimate.likelihood.cells import outer_sum
from unlisted.estimate.likelihood.choices import ChoiceModel
from unlisted.estimate.likelihood.details import chance_table, logit_coefficients, separation
from unlisted.estimate.likelihood.formulas import quoted
from unlisted.estimate.likelihood.histories import Histories
from unlisted.estimate.likelihood.newton import Array, Objective, maximise
from unlisted.estimate.likelihood.result import (
    Options,
    Solution,
    assess,
    cell_table,
    failure,
    few_matches,
)
from unlisted.estimate.likelihood.sizes import extrapolation, horvitz_thompson, no_size
from unlisted.estimate.likelihood.specification import Model, Parameter, specify

_MOST_LISTS_SHOWN_WHOLE = 6


def usual_conditional(histories: Histories, options: Options) -> list[str]:
    models = ["p~list", "p~1"]
    covariates = histories.usual_covariates(["list"])
    for column, continuous in covariates.items():
        name = quoted(column)
        if continuous:
            models += [f"p~list+{name}", f"p~list*{name}", f"p~list*({name}+{name}^2)"]
        else:
            models += [f"p~{name}+list", f"p~{name}*list"]
    if len(covariates) > 1:
        models.append(f"p~list*({'+'.join(map(quoted, covariates))})")
    return models


def fit_conditional(histories: Histories, model: Model, options: Options) -> Solution:
    histories.require_plain()
    lists = [str(number + 1) for number in range(histories.lists)]
    names = [f"p{number}" for number in lists]
    specification = specify(model, [Parameter("p", names, {"list": lists}, "list")])
    cells = sorted(histories.history.unique())
    if len(lists) <= _MOST_LISTS_SHOWN_WHOLE:
        cells = ["".join(marks) for marks in product("01", repeat=len(lists))][1:]
    patterns = histories.patterns([*specification.covariates, options.by], cells)
    built = ChoiceModel(specification.choices(patterns.values), len(patterns))

    # A row for each history, with a 1 under each outcome in it: listed, not listed, listed, ...
    steps = np.array([[mark == it for mark in cell for it in "10"] for cell in cells], float)
    counts, people = patterns.counts, patterns.counts.sum(axis=1)
    start = built.nearest(dict.fromkeys(names, 0.5 / len(names)))
    optimum = maximise(_likelihood(built, counts @ steps, people), [start])

    logs = built.log_outcomes(optimum.point)
    chance, score = _seen(logs, built.outcome_scores(np.exp(logs)))
    total = horvitz_thompson(optimum, people, chance, score)
    groups = {
        name: horvitz_thompson(optimum, people * members, chance, score)
        for name, members in patterns.groups(options.by).items()
    }
    matches = histories.total(histories.history.str.count("1") > 1)
    if matches < LEAST_OVERLAP:
        total, groups = no_size(total.seen), {name: no_size(s.seen) for name, s in groups.items()}
    expected = (people / chance)[:, None] * np.exp(logs @ steps.T)
    possible = len(patterns) * (2 ** len(lists) - 1)
    return Solution(
        total,
        groups,
        built.size,
        optimum.loglik,
        assess(counts, expected, possible - len(patterns) - built.size, possible),
        chance_table(built, optimum, patterns, options.z),
        logit_coefficients(built, optimum, options.z),
        cell_table(cells, counts, expected),
        failure(matches, optimum.converged),
        few_matches(matches) + extrapolation(people, chance) + separation(built, optimum),
    )


def _seen(log_outcomes: Array, scores: Array) -> tuple[Array, Array]:
    """Each pattern's chance of being on some list, and the gradient of its log."""
    log_unseen = log_outcomes[:, 1::2].sum(axis=1)
    chance = np.maximum(-np.expm1(log_unseen), 1e-300)
    return chance, -(np.exp(log_unseen) / chance)[:, None] * scores[:, 1::2].sum(axis=1)


def _likelihood(model: ChoiceModel, taken: Array, people: Array) -> Objective:
    """`taken` counts the people with each outcome. It is concave, so one start is enough."""

    def objective(point: Array) -> tuple[float, Array, Array]:
        logs = model.log_outcomes(point)
        outcomes = np.exp(logs)
        scores = model.outcome_scores(outcomes)
        chance, score = _seen(logs, scores)
        sizes = people / chance
        value = np.sum(taken * logs) - people @ np.log(chance)
        gradient = np.einsum("ro,rop->p", taken, scores) - people @ score
        hessian = outer_sum(scores[:, 1::2].sum(axis=1), sizes * (1 - chance) / chance)
        return float(value), gradient, hessian - outer_sum(scores, sizes[:, None] * outcomes)

    return objective
