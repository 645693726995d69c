"""A tag's loss rate in each stratum, borrowing from its state and from all states."""

from dataclasses import dataclass

import numpy as np

from unlisted.link.arrays import Array, totals

LEAST_LOSS, MOST_LOSS = 1e-7, 0.95
# How much groups may truly differ, as a share of the binomial variance, and the prior of each.
_SPREADS = np.array([0, 0.003, 0.01, 0.03, 0.1, 0.3])
_BETWEEN_STATES = np.array([0.6, 0.1, 0.1, 0.1, 0.07, 0.03])
_BETWEEN_YEARS = np.array([0.85, 0.07, 0.04, 0.025, 0.01, 0.005])


@dataclass(frozen=True, repr=False)
class Loss:
    """Arrays by stratum."""

    rate: Array
    variance: Array
    shared_error: Array
    """The part of the standard error that comes from the rate of all states."""
    trials: float = 0.0
    """How many sure matches the evidence is worth."""

    @classmethod
    def assumed(cls, rate: float, strata: int) -> "Loss":
        return cls(np.full(strata, rate), np.zeros(strata), np.zeros(strata))


def pool_losses(
    lost: Array, trials: Array, state: Array, prior_rate: float, prior_weight: float
) -> Loss:
    """`lost` of `trials` matches in each stratum; neither need be whole."""
    overall = (max(lost.sum(), 0) + 0.5) / (trials.sum() + 1)
    binomial = max(overall * (1 - overall), 0.01)
    by_year, state_lost, state_trials = _gather(lost, trials, state, binomial, _BETWEEN_YEARS)
    everywhere = np.zeros(len(state_lost), np.intp)
    by_state, (all_lost,), (all_trials,) = _gather(
        state_lost, state_trials, everywhere, binomial, _BETWEEN_STATES
    )
    weight = all_trials + prior_weight + 1e-12
    rate = (all_lost + prior_rate * prior_weight) / weight
    shared = np.sqrt(binomial / max(weight, 1))
    variance = shared**2
    for own_lost, own_trials, spread, parent in (
        (state_lost, state_trials, by_state, everywhere),
        (lost, trials, by_year, state),
    ):
        rate, variance, shared = (np.atleast_1d(x)[parent] for x in (rate, variance, shared))
        borrowed = 1 / (1 + own_trials * spread)
        rate = np.clip(borrowed * (rate + own_lost * spread), LEAST_LOSS, MOST_LOSS)
        variance = borrowed * spread * binomial + borrowed**2 * variance
        shared = borrowed * shared
    return Loss(rate, variance, shared, float(trials.sum()))


def _gather(
    lost: Array, trials: Array, parent: Array, binomial: float, prior: Array
) -> tuple[float, Array, Array]:
    """How much the groups of one parent differ, and each parent's totals given that."""
    parents = parent.max() + 1

    def up(spread: float) -> tuple[Array, Array, Array]:
        share = 1 / (1 + trials * spread)
        return share, totals(parent, share * lost, parents), totals(parent, share * trials, parents)

    log_posterior = np.log(prior)
    for number, spread in enumerate(_SPREADS):
        share, parent_lost, parent_trials = up(spread)
        mean = (parent_lost / (parent_trials + 1e-9))[parent]
        # The added half trial keeps a group that has almost no evidence from looking extreme.
        misfit = share * (lost - trials * mean) ** 2 / ((trials + 0.5) * binomial)
        log_posterior[number] += (
            np.log(share).sum() - misfit.sum() - np.log(parent_trials + 1e-9).sum()
        ) / 2
    posterior = np.exp(log_posterior - log_posterior.max())
    spread = float(posterior @ _SPREADS / posterior.sum())
    return spread, *up(spread)[1:]
