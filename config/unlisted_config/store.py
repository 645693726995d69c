"""Where runs are stored."""

from unlisted_config.section import Section


class StoreSettings(Section):
    pass
