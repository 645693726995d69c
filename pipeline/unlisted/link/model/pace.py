"""Damping for a parameter's steps."""

import numpy as np

from unlisted.link.arrays import Array


class Pace:
    """Full steps can leap to and fro for ever, so each turn shortens the next."""

    def __init__(self) -> None:
        self._stride = 1.0
        self._last: Array | float = 0.0

    def of(self, step: Array) -> Array:
        turned = np.sum(step * self._last) < 0
        self._stride = self._stride / 2 if turned else min(self._stride * 1.2, 1)
        self._last = step
        return self._stride * step
