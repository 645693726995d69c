"""The match report: how the overlap was counted, and the pairs behind it."""

from unlisted.report.matches.report import write_match_report

__all__ = ["write_match_report"]
