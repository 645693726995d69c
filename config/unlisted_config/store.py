"""Where runs are stored."""

from pydantic import SecretStr, ValidationInfo, field_validator

from unlisted_config.section import Section

_SQLITE = "sqlite:///"


class StoreSettings(Section):
    url: SecretStr | None = None
    """A `postgresql://` or `sqlite:///` URL. By default, SQLite in the output folder."""

    @field_validator("url")
    @classmethod
    def _beside_config(cls, url: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        folder = (info.context or {}).get("folder")
        text = url.get_secret_value() if url else ""
        path = text.removeprefix(_SQLITE)
        if not folder or path in (text, "", ":memory:") or path.startswith("~"):
            return url
        return SecretStr(f"{_SQLITE}{folder / path}")
