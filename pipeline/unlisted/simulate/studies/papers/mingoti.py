"""The tables of Mingoti (2002), with exact sums in place of its 800 draws."""

from typing import Any

import numpy as np
import pandas as pd

from unlisted.estimate.methods import mingoti, petersen
from unlisted.estimate.moments import Moments, hypergeometric_moments, published_moments
from unlisted.estimate.tables import estimate_table
from unlisted.simulate.studies.comparison import compare_estimators
from unlisted.simulate.studies.design import Design
from unlisted.simulate.studies.outcomes import overlap_chances
from unlisted.simulate.studies.papers.inputs import read_inputs

ESTIMATORS = ("mingoti", "petersen", "chapman", "bailey")
EXAMPLE = {"n1": 55, "n2": 99, "m": 17}


def tables() -> dict[str, pd.DataFrame]:
    designs = read_inputs("mingoti2002")
    moments = pd.DataFrame(map(_moments, designs["population"], designs["n1"], designs["n2"]))
    return {
        "designs": compare_estimators(designs, ESTIMATORS, given_overlap=True),
        "example": estimate_table(pd.DataFrame([EXAMPLE]), ESTIMATORS),
        "moments": designs.join(moments),
    }


def _moments(population: int, n1: int, n2: int) -> dict[str, Any]:
    """Means and variances given a match: exact, by the paper's equations and by mended ones."""
    m, chances = overlap_chances(Design(population, n1, n2))
    m, chances = m[m > 0], chances[m > 0]
    exact = []
    for model in (petersen.MODEL, mingoti.MODEL):
        sizes = model.formula(n1, n2, m)
        mean = np.average(sizes, weights=chances)
        exact += [mean, np.average((sizes - mean) ** 2, weights=chances)]
    ways = {
        "exact": Moments(*exact),
        "published": published_moments(population, n1, n2),
        "hypergeometric": hypergeometric_moments(population, n1, n2),
    }
    figures = {
        f"{name}_{way}": getattr(ways[way], name) for name in Moments._fields for way in ways
    }
    return {"mean_m": np.average(m, weights=chances), **figures}
