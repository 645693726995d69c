import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import betaln, gammaln

from unlisted.estimate import notes, sample_posterior
from unlisted.estimate.likelihood.bayes import FROM_PRIOR
from unlisted.estimate.likelihood.diagnostics import effective_draws, r_hat
from unlisted_config import InputError

SMALL = {"M0": 50, "MM": 12, "0M": 20, "F0": 15, "FF": 9, "0F": 30, "U0": 20, "UU": 5, "0U": 40}


@pytest.mark.parametrize(("a", "b"), [(1, 1), (30, 70)])
def test_one_category_has_the_exact_posterior(a, b):
    n1, n2, seen = 60, 40, 88
    size = np.arange(seen, 5000)
    logs = gammaln(size) - gammaln(size - seen + 1)
    logs += betaln(n1 + a, size - n1 + b) + betaln(n2 + 1, size - n2 + 1)
    below = np.exp(logs - logs.max()).cumsum()
    lower, median, upper = size[np.searchsorted(below / below[-1], [0.025, 0.5, 0.975])]

    found = sample_posterior({"M0": 48, "MM": 12, "0M": 28}, "p~list", priors={"p1_M": (a, b)})
    assert found.estimate == pytest.approx(median, rel=0.02)
    assert (found.lower, found.upper) == pytest.approx((lower, upper), rel=0.04)
    assert found.notes == ()


def test_categories_add_up_and_agree_with_maximum_likelihood():
    found = sample_posterior({history: 10 * people for history, people in SMALL.items()}, draws=300)
    assert np.allclose(found.draws["N"], found.draws["N_F"] + found.draws["N_M"])
    assert found.estimate == pytest.approx(found.fit.estimate, rel=0.02)
    assert found.se == pytest.approx(found.fit.se, rel=0.12)
    assert found.summary.loc[0, "rhat"] == found.quantities["rhat"].max() < 1.02


def test_the_seed_fixes_the_draws_and_too_few_are_flagged():
    first, again = (sample_posterior(SMALL, "p~1", draws=100, chains=2) for _ in range(2))
    assert first.draws.equals(again.draws)
    assert any("effective draws" in note for note in first.notes)


def test_a_size_that_only_the_priors_hold_says_so():
    assert sample_posterior({"M0": 40, "0M": 30}).notes == (notes.NO_OVERLAP,)
    found = sample_posterior({"M0": 40, "MM": 10, "0M": 30, "F0": 9, "0F": 7}, draws=100)
    assert FROM_PRIOR in found.notes


@pytest.mark.parametrize("priors", [{"p9": (1, 1)}, {"p1_M": 2}, {"share_M": -1}])
def test_bad_priors(priors):
    with pytest.raises(InputError, match="prior"):
        sample_posterior(SMALL, priors=priors)


def test_diagnostics_of_chains_whose_faults_are_known():
    noise = np.random.default_rng(1).standard_normal((4000, 4))
    assert r_hat(noise) < 1.002
    assert r_hat(noise + np.array([0, 0, 0, 1])) > 1.05
    assert r_hat(noise * [1, 1, 1, 3]) > 1.05
    assert effective_draws(noise) == pytest.approx(16_000, rel=0.1)
    assert effective_draws(lfilter([1], [1, -0.8], noise, axis=0)) == pytest.approx(
        16_000 / 9, rel=0.2
    )
