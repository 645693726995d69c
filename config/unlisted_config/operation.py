"""How runs are started, spread over machines and watched."""

from unlisted_config.section import Section


class OperationSettings(Section):
    pass
