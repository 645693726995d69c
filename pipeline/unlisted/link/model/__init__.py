"""The two-tag mixture: from pairs' evidence to the chance that each pair is one person."""
