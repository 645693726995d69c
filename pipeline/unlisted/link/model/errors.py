"""How far each stratum's corrected overlap may be from the true one."""

import numpy as np
from scipy import sparse

from unlisted.link.arrays import Array
from unlisted.link.model.matching import Matching
from unlisted.link.model.mixture import Mixture

_MOST_FEEDBACK = 0.85
# The log odds of all doubtful pairs may be out by this much, in ways that no data show.
_MODEL_ERROR = 0.1


def overlap_errors(mixture: Mixture, matching: Matching) -> tuple[Array, Array]:
    """The variance of the overlap among people not referred; and the error that strata share.

    It adds the doubt about links to the effect of doubt about each learned parameter.
    """
    gain = 1 / (1 - np.minimum(matching.feedback[:, 0, 0], _MOST_FEEDBACK))
    variance = matching.doubt[:, 0, 0] * gain
    gain = gain * matching.competition
    probability = mixture.probability * (matching.cell % 4 == 0)
    doubt = probability * (1 - probability)
    shared = (_MODEL_ERROR * gain * matching.by_cell(doubt)[:, 0, 0]) ** 2
    if not mixture.parameters.two_tags:
        return variance + shared, np.sqrt(shared)

    slopes = [gain * _loss_slope(mixture, matching, tag, doubt) for tag in (0, 1)]
    losses = mixture.parameters.losses
    # Both rates are judged against the same people, those found by both tags.
    correlation = np.sqrt(losses[0].rate * losses[1].rate)

    def combined(errors: list[Array]) -> Array:
        a, b = slopes[0] * errors[0], slopes[1] * errors[1]
        return a**2 + b**2 + 2 * correlation * a * b

    variance += combined([np.sqrt(loss.variance) for loss in losses])
    for tag, ratios in enumerate(mixture.tags):
        effect = doubt * mixture.kept[tag]
        if mixture.housemates.tag == tag:
            effect -= probability * mixture.together
        rows = ratios.found
        by_stratum = sparse.csr_array(
            (effect[rows], (mixture.stratum[rows], np.arange(len(rows)))), (len(gain), len(rows))
        )
        slope = gain[:, None] * (by_stratum @ ratios.features).toarray()
        slope += np.outer(slopes[1 - tag], ratios.grading.loss_response)
        shared += np.einsum("sf,fg,sg->s", slope, ratios.grading.covariance, slope)
    mistaken = gain * matching.by_cell(probability * mixture.together)[:, 0, 0]
    shared += mistaken**2 / (mixture.parameters.households.pairs + 1)
    return variance + shared, np.sqrt(shared + combined([loss.shared_error for loss in losses]))


def _loss_slope(mixture: Mixture, matching: Matching, tag: int, doubt: Array) -> Array:
    """The change in the expected overlap for a change in one tag's loss rate."""
    of_found = matching.by_cell(doubt * (1 - mixture.ratios[tag]) / mixture.factors[tag])[:, 0, 0]
    missed, loss = mixture.missed(tag), mixture.parameters.losses[tag].rate[:, None, None]
    relative = mixture.by_reaches((1 - missed) / ((1 - loss) * missed), tag)
    return of_found + (matching.hidden_by_reach[:, 0, 0] * relative).sum(axis=(1, 2))
