"""The walleye tables of Premarathna (2014)."""

from __future__ import annotations

from dataclasses import asdict

import pandas as pd

# Its names load on first use, so that the other papers do not wait for scipy.
from unlisted import estimate
from unlisted.simulate.studies.papers.inputs import read_inputs

FULL = "p(k*t) theta(t) lambda(k)"
EQUAL_SHARES = "p(k*t) theta(t) lambda(.)"
BY_SEX = "p(k) theta(t) lambda(k)"
ONE_CHANCE = "p(.) theta(t) lambda(k)"
RANKED = (
    FULL,
    EQUAL_SHARES,
    BY_SEX,
    ONE_CHANCE,
    "p(k) theta(.) lambda(k)",
    "p(.) theta(.) lambda(.)",
)
PLANNED = (FULL, EQUAL_SHARES, "p(t) theta(t) lambda(k)", BY_SEX, ONE_CHANCE)
SEXES = ("M", "F")


def tables() -> dict[str, pd.DataFrame]:
    walleye = read_inputs("premarathna2014")
    ranking = estimate.rank_models(walleye, "partial", RANKED)
    best = ranking.best
    chances = best.chances.set_index("name")["estimate"]
    fixed = estimate.fit_model(walleye, "partial", f"p~category*list; share_M={chances['share_M']}")
    parameters = _parameters(best).assign(se_fixed_shares=_parameters(fixed)["se"])
    parameters.loc["N_petersen", ["estimate", "se"]] = _pooled(walleye)
    return {
        "models": ranking.summary.assign(delta_aicc=lambda models: models["aicc"] - best.aicc),
        "histories": best.cells,
        "parameters": parameters.reset_index(names="parameter"),
        "expected_counts": _expected_counts(best.estimate, chances),
        "allocation": _allocation(),
    }


def _parameters(fit: estimate.Fit) -> pd.DataFrame:
    sizes = fit.sizes.set_index("category").add_prefix("N_", axis=0)
    total = pd.DataFrame({"estimate": fit.estimate, "se": fit.se}, index=["N"])
    return pd.concat([fit.chances.set_index("name"), total, sizes])[["estimate", "se"]]


def _pooled(walleye: pd.DataFrame) -> tuple[float, float]:
    """As in the paper: Petersen's estimate, with Chapman's standard error."""
    on_1, on_2 = (walleye["history"].str[position] != "0" for position in (0, 1))
    counts = estimate.Overlap(*(walleye["frequency"][on].sum() for on in (on_1, on_2, on_1 & on_2)))
    return estimate.petersen(counts).size, estimate.chapman(counts).se


def _expected_counts(size: float, chances: pd.Series) -> pd.DataFrame:
    shares = {sex: chances[f"share_{sex}"] for sex in SEXES}
    p1, p2 = ([chances[f"{name}_{sex}"] for sex in SEXES] for name in ("p1", "p2"))
    truth = estimate.Population(size, shares, p1, p2)
    effort = truth.effort(chances["theta_1"], chances["theta_2"])
    return estimate.plan_precision(truth, effort, PLANNED)


def _allocation() -> pd.DataFrame:
    """The paper's guesses and design, at the one reading of its costs that keeps to its budget."""
    guess = estimate.Population(205_505, {"M": 0.33, "F": 0.67}, p1=(6.55, 1), p2=(0.376, 1))
    costs = estimate.Costs(list_1=2, list_2=1, label_1=4, label_2=2)
    published = estimate.Effort(n1=8199, n2=9511, labelled_1=3003, labelled_2=997)
    best = estimate.plan_allocation(guess, costs, budget=40_000).iloc[0]
    optimum = estimate.Effort(**best[list(asdict(published))])
    return pd.DataFrame(
        {
            "design": name,
            **asdict(effort),
            "cost": costs._of(effort),
            "se": estimate.plan_precision(guess, effort, FULL)["se"][0],
        }
        for name, effort in (("published", published), ("optimum", optimum))
    )
