"""One self-contained page, which may run only its own script and style."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

ASSETS = Path(__file__).with_name("assets")
_SHARED_SCRIPTS = ("chartjs/chart.min.js", "elements.js", "charts.js", "differences.js", "pair.js")


@dataclass(frozen=True, repr=False)
class Page:
    html: str
    policy: str


def render_page(template: Path, scripts: Sequence[str], *, served: bool, **values: Any) -> Page:
    """The template's scripts and its style sheet of the same name lie beside it.

    Only a `served` page may make requests, and only to its own server.
    """
    folder = template.parent
    script = _join([ASSETS / name for name in _SHARED_SCRIPTS] + [folder / s for s in scripts])
    style = _join([ASSETS / "page.css", template.with_suffix(".css")])
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    if served:
        policy += "; connect-src 'self'"
    environment = Environment(
        loader=FileSystemLoader([folder, ASSETS]),
        autoescape=True,
        undefined=StrictUndefined,
        optimized=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    html = environment.get_template(template.name).render(
        script=script, style=style, policy=policy, **values
    )
    return Page(html, policy)


def _join(paths: Sequence[Path]) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
