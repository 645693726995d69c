"""The word lists that cleaning uses, and a user's additions to them."""

from unlisted_config.section import Section


class VocabularySettings(Section):
    pass
