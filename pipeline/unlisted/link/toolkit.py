"""recordlinkage's index and compare classes, without waiting for its classifiers.

Its package imports scikit-learn, which takes longer than a usual run's linkage. So the package's
own code is put off until something asks the package for a name; after that it is whole.
"""

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any


def _defer_package(name: str) -> None:
    spec = None if name in sys.modules else find_spec(name)
    if spec is None or (loader := spec.loader) is None:
        return
    package = module_from_spec(spec)

    def finish(attribute: str) -> Any:
        del package.__getattr__
        loader.exec_module(package)
        return getattr(package, attribute)

    vars(package)["__getattr__"] = finish
    sys.modules[name] = package
    # Its modules ask the package for this one.
    import_module(f"{name}.rl_logging")
    import_module(f"{name}.config_init")


_defer_package("recordlinkage")

_base = import_module("recordlinkage.base")
BaseCompareFeature: Any = _base.BaseCompareFeature
BaseIndexAlgorithm: Any = _base.BaseIndexAlgorithm
BaseCompare: Any = _base.BaseCompare
