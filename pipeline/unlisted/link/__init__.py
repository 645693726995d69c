"""Repeat visits, candidates, comparison, the two-tag model and one-to-one links."""
