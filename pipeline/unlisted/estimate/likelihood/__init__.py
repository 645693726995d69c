"""Likelihood models of a table of capture histories."""
