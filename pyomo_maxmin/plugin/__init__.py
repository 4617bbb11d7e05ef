"""The Pyomo side: the block, reading a model, the solver and its suffixes."""

from typing import Any

from ..solving import masters


def _master_factory(name: str, deadline: Any) -> Any:
    from .solver.lp_master import master_factory  # It loads all of pyomo.environ.

    return master_factory(name, deadline)


masters.provide(_master_factory)
