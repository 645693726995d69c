"""Tag loss: who on list 2 is found to carry which of the tags given on list 1.

Tags are lost independently. A member of list 2 was on list 1 with chance p1, so N = n1 / p1.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from unlisted.estimate import notes
from unlisted.estimate.counts import ENOUGH_MATCHES, LEAST_OVERLAP
from unlisted.estimate.likelihood.cells import CellModel, degrees_of_freedom
from unlisted.estimate.likelihood.choices import Choices, Design
from unlisted.estimate.likelihood.details import chance_table, logit_coefficients
from unlisted.estimate.likelihood.formulas import quoted
from unlisted.estimate.likelihood.histories import Histories, require
from unlisted.estimate.likelihood.newton import Array, maximise
from unlisted.estimate.likelihood.result import (
    Options,
    Solution,
    assess,
    cell_table,
    failure,
    few_matches,
)
from unlisted.estimate.likelihood.sizes import Size, no_size, size_at
from unlisted.estimate.likelihood.specification import Model, Parameter, specify
from unlisted_config.errors import InputError

UNMATCHED = "0010"
ONE_OF_TWO = "111X"
NO_BOTH_TAG_MATCH = (
    "no match on both tags, so the loss rate cannot be learned and this estimate does not exist"
)
TOO_MANY_LOST = (
    "this estimate does not exist: corrected for lost tags, the overlap would exceed a list"
)
BELOW_RECORDS = "below the number of people seen, unless some unmatched records are the same people"

_NEVER = 1e-8
_FOUND = {"0": "0", "1": "10", "P": "P"}
_GIVEN = ("10", "01", "11", "1P", "P1", "0P", "P0")


def usual_tag_loss(histories: Histories, options: Options) -> list[str]:
    told_apart = _checked(histories).history.isin(["1110", "1101"]).any()
    retentions = ["1", "tag"] if told_apart else ["1"]
    chances = ["1", *map(quoted, histories.usual_covariates(["tag"]))]
    return [f"p~{p}; retention~{retention}" for p, retention in product(chances, retentions)]


def fit_tag_loss(histories: Histories, model: Model, options: Options) -> Solution:
    histories = _checked(histories)
    history = histories.history
    given, alike = history.str[:2], bool((history == ONE_OF_TWO).any())
    tagged = histories.frequency[given != "00"].groupby(given).sum()
    paths = _paths(list(tagged.index), alike)
    cells = list(dict.fromkeys(cell for cell, _ in paths))
    specification = specify(
        model,
        [
            Parameter("p", ["p1"], {"list": ["1"]}, "1"),
            Parameter("retention", ["retention_1", "retention_2"], {"tag": ["1", "2"]}, "1"),
        ],
    )
    columns = [*cells, *(f"{kind}00" for kind in tagged.index)]
    patterns = histories.patterns([*specification.covariates, options.by], columns)
    choices = specification.choices(patterns.values)
    built = CellModel([*choices, _kinds(tagged.to_dict())], paths, len(patterns))
    counts = patterns.counts[:, : len(cells)]
    list_1 = patterns.counts.sum(axis=1) - counts[:, cells.index(UNMATCHED)]
    list_2 = counts.sum(axis=1)

    matches = float(list_2.sum() - counts[:, cells.index(UNMATCHED)].sum())
    guess = min((matches + 0.5) / (list_2.sum() + 1) / 0.8, 0.9)
    start = built.nearest({"p1": guess, "retention_1": 0.7, "retention_2": 0.7})
    optimum = maximise(built.conditional(counts), [start])
    at = built.evaluate(optimum.point)
    chance, score = at.outcomes[:, 0], at.outcome_scores[:, 0]

    def size_of(members: Array | float) -> Size:
        n1, n2 = list_1 * members, list_2 * members
        sizes = n1 / chance
        seen = max(n1.sum() + n2 @ (1 - chance), n1.sum(), n2.sum())
        if np.any((n2 > 0) & (chance < _NEVER)):
            # A group with nobody on list 1 has the size 0 / 0, which would pass for 0.
            return no_size(seen)
        # Given n1, list 2 estimates n1 / N itself, so chance in n1 adds no error. The full version
        # knows that; the conditional one adds Horvitz and Thompson's term all the same.
        sampling = 0.0 if options.likelihood == "full" else float(sizes @ (1 / chance - 1))
        return size_at(optimum, sizes.sum(), -sizes @ score, seen, sampling)

    total = size_of(1.0)
    groups = {name: size_of(members) for name, members in patterns.groups(options.by).items()}
    telling = histories.total(history.str[2:].str.contains("11|P"))
    reason = _obstacle(built, matches, telling)
    if reason is None and np.any((chance > 1 - 1e-6) & (counts[:, cells.index(UNMATCHED)] > 0)):
        reason = TOO_MANY_LOST
    if reason is not None:
        total, groups = no_size(total.seen), {name: no_size(s.seen) for name, s in groups.items()}
    chances = chance_table(built, optimum, patterns, options.z)
    fitted = at.cells[:, : built.UNSEEN]
    expected = list_2[:, None] * fitted
    thin = _learns_retention(built) and telling < ENOUGH_MATCHES
    remarks = few_matches(matches) or [notes.FEW_ON_BOTH_TAGS] * thin
    return Solution(
        total,
        groups,
        built.size,
        optimum.loglik,
        assess(counts, expected, degrees_of_freedom(fitted[list_2 > 0], optimum), counts.size),
        chances[~chances["name"].str.match(_unreported(list(tagged.index)))].reset_index(drop=True),
        logit_coefficients(built, optimum, options.z),
        cell_table(cells, counts, expected),
        reason or failure(matches, optimum.converged),
        remarks + [BELOW_RECORDS] * bool(total.estimate < histories.frequency.sum()),
    )


def _obstacle(model: CellModel, matches: float, telling: float) -> str | None:
    """`telling` matches have two tags left or a permanent one, and so show the loss rate."""
    if matches < LEAST_OVERLAP:
        return failure(matches, converged=True)
    return NO_BOTH_TAG_MATCH if _learns_retention(model) and telling < LEAST_OVERLAP else None


def _learns_retention(model: CellModel) -> bool:
    _, coefficients = model.spans["retention"]
    return coefficients.stop > coefficients.start


def _kinds(tagged: Mapping[str, float]) -> Choices:
    """The ways of tagging, in the proportions in which list 1 got them."""
    offset = np.array([math.log(people) for people in tagged.values()])
    design = Design(np.zeros((1, len(tagged), 0)), [], offset)
    return Choices("given", [f"given_{kind}" for kind in tagged], design, exclusive=True)


def _unreported(kinds: Sequence[str]) -> str:
    unused = [f"retention_{tag + 1}" for tag in (0, 1) if all(kind[tag] != "1" for kind in kinds)]
    return "|".join(["given_", *unused])


def _paths(kinds: Sequence[str], alike: bool) -> list[tuple[str, list[str]]]:
    paths = [(UNMATCHED, ["not p1"])]
    for kind in kinds:
        for found in map("".join, product(*(_FOUND[tag] for tag in kind))):
            fates = [
                f"{'' if found[tag] == '1' else 'not '}retention_{tag + 1}"
                for tag in (0, 1)
                if kind[tag] == "1"
            ]
            cell = UNMATCHED if found == "00" else kind + found
            cell = ONE_OF_TWO if alike and cell in ("1110", "1101") else cell
            paths.append((cell, ["p1", f"given_{kind}", *fates]))
    return paths


def _checked(histories: Histories) -> Histories:
    history = histories.history.str.upper().replace({"0011": UNMATCHED, "0001": UNMATCHED})
    possible = {cell for cell, _ in _paths(_GIVEN, alike=False)}
    possible |= {ONE_OF_TWO, *(f"{kind}00" for kind in _GIVEN)}
    require(
        history.isin(possible),
        "a tag-loss history is two characters for the tags given on list 1, then two for those of "
        "them found on list 2, as in 1100, 1111, 1110, 111X and 0010",
    )
    if (history == ONE_OF_TWO).any():
        rule = (
            "the tags are either alike (111X) or told apart (1110, 1101), and this table has both"
        )
        require(~history.isin(["1110", "1101"]), rule)
    for number, absent in ((1, "00.."), (2, "..00")):
        if all(re.fullmatch(absent, each) for each in history.unique()):
            raise InputError(f"list {number} is empty: an empty list gives no estimate")
    return replace(histories, history=history)
