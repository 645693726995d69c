from importlib import import_module

import pytest

PACKAGES = [
    *("unlisted", "unlisted.estimate", "unlisted.simulate"),
    *("unlisted_config", "unlisted_sql", "unlisted_flows"),
]


@pytest.mark.parametrize("name", PACKAGES)
def test_every_public_name_loads_and_no_other_is_invented(name):
    package = import_module(name)
    assert [getattr(package, each).__name__ for each in package.__all__] == package.__all__
    assert not hasattr(package, "no_such_name")
