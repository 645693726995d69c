import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Tests run in parallel, and small fits gain nothing from more threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Finds a file of others' data, which is kept beside the checkout, or skips the test."""
    folder = Path(os.environ.get("UNLISTED_SHARED", Path(__file__).parents[2] / "shared"))

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"needs shared/{name} beside the checkout")
        return folder / name

    return find
