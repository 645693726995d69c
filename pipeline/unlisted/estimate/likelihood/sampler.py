"""Hamiltonian Monte Carlo, with all the chains advanced together."""

from collections.abc import Callable

import numpy as np

from unlisted.estimate.likelihood.newton import Array

Density = Callable[[Array], tuple[Array, Array]]
"""A point for each chain -> log densities, gradients."""

_WARM_UP = (100, 150, 250, 100)
_ACCEPTANCE = 0.88
_MOST_LEAPS = 64
# A path whose energy is out by this much has left the posterior: a divergence.
_DIVERGED = 50.0


def sample(
    density: Density, mode: Array, root: Array, chains: int, draws: int, rng: np.random.Generator
) -> tuple[Array, int]:
    """Draws x chains x coordinates, and how many of their paths diverged.

    `root @ root.T` is a first guess of the covariance. The chains start further apart than that,
    and each stage of the warm-up tunes the step and improves the guess.
    """
    points = mode + 1.5 * rng.standard_normal((chains, len(mode))) @ root.T
    step = 0.3
    with np.errstate(all="ignore"):
        for stage, length in enumerate(_WARM_UP, 1):
            visited = np.empty((length, *points.shape))
            for turn in range(length):
                points, errors = _move(density, points, root, step, rng)
                visited[turn] = points
                accepted = np.exp(-np.maximum(errors, 0)).mean()
                step = min(step * np.exp((accepted - _ACCEPTANCE) * 2 / (turn + 4) ** 0.6), 0.9)
            if stage < len(_WARM_UP):
                root = _improved(root, visited[length // 4 :].reshape(-1, len(mode)))
        visited, divergences = np.empty((draws, *points.shape)), 0
        for turn in range(draws):
            points, errors = _move(density, points, root, step, rng)
            visited[turn] = points
            divergences += int(np.sum(errors > _DIVERGED))
    return visited, divergences


def _move(
    density: Density, start: Array, root: Array, step: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The next points, and the error in energy of each proposal."""
    step *= rng.uniform(0.7, 1.1)
    leaps = min(int(np.ceil(rng.uniform(1.0, 2.2) / step)), _MOST_LEAPS)
    momentum = rng.standard_normal(start.shape)
    points, (value, gradient) = start, density(start)
    before = np.sum(momentum**2, axis=1) / 2 - value
    for _ in range(leaps):
        momentum = momentum + step / 2 * gradient @ root
        points = points + step * momentum @ root.T
        value, gradient = density(points)
        momentum = momentum + step / 2 * gradient @ root
    errors = np.sum(momentum**2, axis=1) / 2 - value - before
    errors = np.where(np.isfinite(errors), errors, np.inf)
    accepted = errors < rng.exponential(size=len(errors))
    return np.where(accepted[:, None], points, start), errors


def _improved(root: Array, visited: Array) -> Array:
    weight = len(visited) / (len(visited) + 5 * len(root))
    covariance = weight * np.atleast_2d(np.cov(visited.T)) + (1 - weight) * root @ root.T
    return np.linalg.cholesky(covariance).astype(float)
