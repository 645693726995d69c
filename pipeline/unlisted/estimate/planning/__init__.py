"""Designing a two-list study: its precision, its list sizes and its cost."""
