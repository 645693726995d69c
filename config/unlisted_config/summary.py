"""What the public summary shows and hides."""

from unlisted_config.section import Section


class SummarySettings(Section):
    pass
