"""Checking a solve's own outcome with `verify`, wherever that costs little beside the solve.

An estimate decides whether to begin. Since a proof can be much harder to check than its size
suggests, a check that runs well over its estimate, or into the time limit, is given up. A check
that passes or is given up changes nothing, so a solve stays repeatable.
"""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Collection, Hashable
from itertools import chain

from pyomo.common.gc_manager import PauseGC

from .._data.numbers import show
from ..errors import ConflictingRulesError, NoAllocationError, VerificationError
from ..evidence import Branch, Certificate, Leaf, Proof
from ..result import Result
from ..verify.allowance import PLAIN_CELLS, Allowance, OutOfTime, within
from ..verify.check import check
from .request import Request

# What the check may cost: this part of the solve, or this many seconds if that is more.
_PART, _ALWAYS = 0.1, 0.05
_PATIENCE = 2  # times that cost, after which it is given up
_PLAIN_CELLS_A_SECOND = 10**8  # which leaves about half of the time to everything else
_FOR_A_FALLBACK = 5.0  # seconds at least, to look for a bound that holds
_RESERVE = 1.5  # times the estimate, kept back from the search under a time limit

# Estimated seconds, for reading the instance and the allocation.
_EACH_PLAYER, _EACH_RESOURCE, _EACH_PAIR = 12e-6, 1.5e-6, 0.1e-6
# The same for the question about one player's cheapest bundle, and for a branch of a proof.
_EACH_QUESTION, _EACH_PAIR_IN_QUESTION, _EACH_BRANCH = 110e-6, 2e-6, 30e-6


class SelfCheck:
    """The check of one solve. `search_limit` is the time limit less what the check will need."""

    def __init__(self, request: Request, clock: Callable[[], float]) -> None:
        self._request = request
        self._instance = request.instance
        self._clock = clock
        limit = request.options.time_limit
        self._limit = math.inf if limit is None else limit
        self._reserve = 0.0
        if self._limit < math.inf:
            estimate = self._reading() + self._questions(self._instance.eligible)
            if estimate <= _PART * self._limit:
                self._reserve = min(_RESERVE * estimate, _PART * self._limit)
        self.search_limit = None if limit is None else limit - self._reserve

    def of_result(self, result: Result) -> Result:
        """Return the result, or if it fails the check, as much of it as passes."""
        try:
            seconds = _ALWAYS if result.stopped_by == "interrupt" else self._seconds()
            claims = self._affordable(result, seconds)
            fault = None if claims is None else self._fault(claims, seconds)
        except KeyboardInterrupt:
            return result.model_copy(update={"stopped_by": "interrupt"})
        if fault is not None:
            result = self._fall_back(result, fault)
        return result.model_copy(update={"seconds": self._clock()})

    def of_conflict(self, error: ConflictingRulesError) -> None:
        """Raise `NoAllocationError` if the evidence of a conflict fails the check."""
        seconds = self._seconds()
        if error.certificate is not None:
            estimate = self._prices(error.certificate)
        elif error.proof is not None:
            estimate = self._proof(error.proof)
        else:
            return
        if self._reading() + estimate <= seconds and (fault := self._fault(error, seconds)):
            _warn(fault, "That the rules conflict is not proved.")
            raise NoAllocationError(
                "The search found no allocation that obeys the rules, and its proof that there is "
                "none failed the check. Try another seed, or give a start.",
                stopped_by="no_progress",
            ) from None

    def _seconds(self) -> float:
        return max(_ALWAYS, _PART * (self._clock() + self._reserve))

    def _affordable(self, result: Result, seconds: float) -> Result | None:
        """Return the result, or its claims without the proof, or None: whichever fits the time."""
        estimate = self._reading()
        if estimate <= seconds:
            estimate += self._prices(result.certificate)
        if estimate > seconds:
            return None
        if result.proof is None or estimate + self._proof(result.proof) <= seconds:
            return result
        bound = result.certificate.bound
        status = "optimal" if result.value == bound else "feasible"
        unproved = {"proof": None, "history": (), "levels_proved": None}
        return result.model_copy(update={"bound": bound, "status": status, **unproved})

    def _fault(
        self, outcome: Result | ConflictingRulesError, seconds: float
    ) -> VerificationError | None:
        try:
            # One full collection can take longer than the check may.
            with PauseGC(), within(self._allowance(seconds)):
                check(self._instance, outcome)
        except VerificationError as fault:
            return fault
        except OutOfTime:
            pass
        return None

    def _allowance(self, seconds: float) -> Allowance:
        """Patience is counted in this thread's own time, so a busy machine skips no check."""
        now = self._clock()
        deadline = max(self._limit, now + _ALWAYS)
        last_moment = time.thread_time() + _PATIENCE * seconds

        def is_over() -> bool:
            return time.thread_time() > last_moment or self._clock() > deadline

        cells = int(_PLAIN_CELLS_A_SECOND * min(seconds, deadline - now))
        return Allowance(min(cells, PLAIN_CELLS), is_over)

    def _fall_back(self, result: Result, fault: VerificationError) -> Result:
        from .fallback import confirmed_part

        allowance = self._allowance(max(_FOR_A_FALLBACK, self._seconds()))
        result = confirmed_part(self._request, result, allowance)
        _warn(fault, f"The result keeps only what passes, with the bound {show(result.bound)}.")
        return result

    def _reading(self) -> float:
        instance = self._instance
        lists: Collection[tuple[Hashable, ...]] = instance.eligible.values()
        if not (instance.max_copies or instance.limits or instance.apart or instance.together):
            lists = {id(listed): listed for listed in lists}.values()
        return (
            _EACH_PLAYER * len(instance.eligible)
            + _EACH_RESOURCE * len(instance.values)
            + _EACH_PAIR * sum(map(len, lists))
        )

    def _questions(self, players: Collection[Hashable]) -> float:
        """Players who share a list mostly share their question, too."""
        instance = self._instance
        lists: Collection[tuple[Hashable, ...]] = [instance.eligible.get(p, ()) for p in players]
        if not instance.valuations:
            lists = {id(listed): listed for listed in lists}.values()
        return _EACH_QUESTION * len(lists) + _EACH_PAIR_IN_QUESTION * sum(map(len, lists))

    def _prices(self, prices: Certificate | Leaf) -> float:
        if min(prices.resource_prices.values(), default=0) < 0:
            return self._questions(self._instance.eligible)
        return self._questions([p for p, y in prices.player_prices.items() if y])

    def _proof(self, proof: Proof) -> float:
        estimate = self._reading() * max(1, len(proof.windows))
        for node in chain(proof.nodes, *(window.nodes for window in proof.windows)):
            if isinstance(node, Leaf):
                estimate += self._prices(node)
            elif isinstance(node, Branch):
                estimate += _EACH_BRANCH
            else:
                estimate += _EACH_QUESTION + _EACH_PAIR_IN_QUESTION * node.bundles
        return estimate


def _warn(fault: VerificationError, outcome: str) -> None:
    warnings.warn(
        f"The solver's answer failed its own check, which is a fault in pyomo-maxmin: please "
        f"report it with the instance. {fault} {outcome}",
        RuntimeWarning,
        stacklevel=2,
    )
