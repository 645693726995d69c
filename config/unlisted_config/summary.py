"""What the public summary shows and hides."""

from typing import Annotated

from pydantic import Field, StringConstraints

from unlisted_config.section import ConfigPath, Section

_Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class SummarySettings(Section):
    suppress_below: int = Field(default=5, ge=1, strict=True)
    populations: ConfigPath | None = None
    people: _Text | None = None
    title: _Text | None = None
    publisher: _Text | None = None
