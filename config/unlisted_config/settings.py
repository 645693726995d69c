"""The whole configuration, and reading it from TOML."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from unlisted_config.errors import InputError
from unlisted_config.lists import ListSettings, ReadingSettings
from unlisted_config.operation import OperationSettings
from unlisted_config.section import Section, read_text
from unlisted_config.store import StoreSettings
from unlisted_config.summary import SummarySettings
from unlisted_config.tags import Tags
from unlisted_config.vocabulary import VocabularySettings


class EstimateSettings(Section):
    headline: Literal["chapman_tag_loss", "petersen_tag_loss", "cptlm"] = "chapman_tag_loss"
    by: str | None = None


class Settings(Section):
    lists: tuple[ListSettings, ...] = Field(default=(), max_length=2)
    tags: Tags = Field(default_factory=Tags)
    reading: ReadingSettings = Field(default_factory=ReadingSettings)
    vocabulary: VocabularySettings = Field(default_factory=VocabularySettings)
    estimate: EstimateSettings = Field(default_factory=EstimateSettings)
    summary: SummarySettings = Field(default_factory=SummarySettings)
    store: StoreSettings = Field(default_factory=StoreSettings)
    operation: OperationSettings = Field(default_factory=OperationSettings)


Config = Settings | Mapping[str, Any] | str | Path | None


def load_settings(config: Config = None) -> Settings:
    """Settings from a TOML file's path or a mapping of the same shape; the defaults for None."""
    if isinstance(config, Settings):
        return config
    if config is None or isinstance(config, Mapping):
        return _validate(config or {}, "settings", folder=None)
    path = Path(config)
    return _validate(_read_toml(path), str(path), path.absolute().parent)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: save the configuration as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def _validate(tables: Mapping[str, Any], origin: str, folder: Path | None) -> Settings:
    try:
        return Settings.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        faults = [
            f"{'.'.join(map(str, fault['loc']))}: "
            + (
                "unknown key"
                if fault["type"] == "extra_forbidden"
                else fault["msg"].removeprefix("Value error, ")
            )
            for fault in error.errors()
        ]
    raise InputError(f"{origin}: {'; '.join(faults)}")
