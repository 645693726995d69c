"""How estimators behave on populations of known size, and the published studies rebuilt."""

from unlisted.simulate.studies.comparison import compare_estimators
from unlisted.simulate.studies.design import Design
from unlisted.simulate.studies.papers import rebuild_tables
from unlisted.simulate.studies.plots import plot_comparison

__all__ = ["Design", "compare_estimators", "plot_comparison", "rebuild_tables"]
