"""Which kernels a solve is likely to need, so that a second core can start on them."""

from .allocate import negotiation, swaps, trading
from .pricing import market
from .problem.problem import Problem
from .runtime.compiled import Kernel
from .runtime.workshop import Call, record
from .warmup import warm_up


def likely_calls(problem: Problem) -> list[Call]:
    """Those of every search that lasts. The dearest to compile comes first.

    A wrong guess only costs time on a core that had nothing else to do.
    """
    kernels: list[Kernel] = [market._price_all, swaps._trade, negotiation._bargain]
    if len(problem.sides) == 1:
        kernels.insert(2, trading._take_turns)  # for the default pass
    variant = "rules" if problem.ruled else "plain"
    calls = {call.function: call for call in record(warm_up) if call.variant == variant}
    return [calls[kernel.function] for kernel in kernels if kernel.function in calls]
