"""The score that the Jibasen papers print as "AIC"."""

import math


def error_score(population: float, estimate: float, n1: float, n2: float) -> float:
    """A scaled absolute error, 4 at best. It needs the true size, so it is no Akaike criterion.

    It does not exist (NaN) unless the estimate is larger than both lists.
    """
    if not estimate > max(n1, n2):
        return math.nan
    a1, a2 = n1 / estimate, n2 / estimate
    return 4 - 2 * abs(population - estimate) / 100 * math.log(a1 * (1 - a1) * a2 * (1 - a2))
