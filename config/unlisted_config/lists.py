"""Where each list comes from, and how its exports are read."""

from unlisted_config.section import Section


class ListSettings(Section):
    name: str | None = None


class ReadingSettings(Section):
    pass
