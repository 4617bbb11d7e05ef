"""Where LP solvers other than HiGHS come from. The plugin hands in those that Pyomo knows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..engine.bound.master import MasterFactory

    Deadline = Callable[[], float | None]
    Provider = Callable[[str, Deadline], MasterFactory]

_providers: list[Provider] = []


def provide(provider: Provider) -> None:
    """Name the function that turns the option `lp_solver` into masters."""
    _providers[:] = [provider]


def master_factory(name: str, deadline: Deadline) -> MasterFactory:
    (provider,) = _providers
    return provider(name, deadline)
