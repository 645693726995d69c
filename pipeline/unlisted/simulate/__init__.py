"""Populations of known size, and the messy registers that two agencies would keep of them."""

from typing import TYPE_CHECKING, Any

from unlisted.simulate.scenario import Scenario

if TYPE_CHECKING:
    from unlisted.simulate.registers import Simulation, simulate_registers

__all__ = ["Scenario", "Simulation", "simulate_registers"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that help and the studies need no pandas.
    if name in __all__:
        from unlisted.simulate import registers

        return getattr(registers, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
