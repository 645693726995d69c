"""What every table of the configuration shares."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationInfo


class Section(BaseModel):
    """Unknown keys are errors, and errors do not repeat values, which may be passwords."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, defer_build=True
    )


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder")
    return folder / path.expanduser() if folder else path.expanduser()


ConfigPath = Annotated[Path, AfterValidator(_beside_config)]
"""A path or pattern; a relative one starts from the configuration file's folder."""


def read_text(path: Path) -> str:
    """Notepad saves with a byte-order mark, or as UTF-16."""
    content = path.read_bytes()
    utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    return content.decode("utf-16" if utf16 else "utf-8-sig")
