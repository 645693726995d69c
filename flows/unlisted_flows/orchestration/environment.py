"""The environment in which Prefect is silent, keeps no data and talks to one server only."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

# Variables outrank `.env`, `prefect.toml` and profiles, so even Prefect's defaults are stated.
QUIET = {
    "DO_NOT_TRACK": "1",
    "OTEL_SDK_DISABLED": "true",
    "PREFECT_API_KEY": "",
    "PREFECT_API_TLS_INSECURE_SKIP_VERIFY": "false",
    "PREFECT_CLIENT_CSRF_SUPPORT_ENABLED": "true",
    "PREFECT_CLIENT_METRICS_ENABLED": "false",
    "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_DEBUG_MODE": "false",
    "PREFECT_INTERNAL_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_EXTRA_LOGGERS": "",
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_LOG_PRINTS": "false",
    "PREFECT_LOGGING_TO_API_ENABLED": "false",
    "PREFECT_PLUGINS_ENABLED": "false",
    "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_SILENCE_API_URL_MISCONFIGURATION": "true",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "NO_PROXY": "*",
    "no_proxy": "*",
}

_INHERITED = ("PREFECT_", "OTEL_", "LOGFIRE_", "DOCKET_")


@dataclass(frozen=True)
class Api:
    """A Prefect server, and the private folder for what its client keeps."""

    home: Path
    url: str
    password: str = field(repr=False)


def private_environment(home: Path) -> dict[str, str]:
    """This process's environment, less whatever could send Prefect's traffic elsewhere."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(_INHERITED) and not name.upper().endswith("_PROXY")
    }
    files = {
        "PREFECT_HOME": home,
        "PREFECT_PROFILES_PATH": home / "profiles.toml",
        "PREFECT_LOGGING_CONFIG_PATH": home / "logging.yml",
        "PREFECT_RESULTS_LOCAL_STORAGE_PATH": home / "storage",
    }
    return kept | QUIET | {name: str(path) for name, path in files.items()}


def client_environment(api: Api) -> dict[str, str]:
    server = {"PREFECT_API_URL": api.url, "PREFECT_API_AUTH_STRING": api.password}
    return private_environment(api.home) | server


@contextmanager
def replaced_environment(environment: Mapping[str, str]) -> Iterator[None]:
    before = dict(os.environ)
    _become(environment)
    try:
        yield
    finally:
        _become(before)


def _become(environment: Mapping[str, str]) -> None:
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update({k: v for k, v in environment.items() if os.environ.get(k) != v})
