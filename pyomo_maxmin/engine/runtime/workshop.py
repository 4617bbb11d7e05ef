"""The wait for a kernel: who compiles what, and when.

A thread that needs a kernel compiles it. Meanwhile an assistant process compiles those that the
solve is likely to need next. A thread that has to wait for the assistant does the same, until its
own kernel is there. Neither begins such work unless somebody is waiting anyway.

A kernel that can go on as plain Python need not be waited for. It is left to the assistant, on the
core that plain Python cannot use, and the solve may well end first.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from . import cache, compiler, notice
from .compiler import Order, delays

if TYPE_CHECKING:
    from .assistant import Assistant

_BENCH = threading.RLock()  # One thread at a time loads, compiles, or waits for the assistant.
_POLL = 0.05  # seconds


class Call(NamedTuple):
    """A call of a kernel. Its arguments only stand for their types."""

    function: Any
    variant: str
    arguments: tuple[Any, ...]

    def is_like(self, other: Call) -> bool:
        return self.function is other.function and self.variant == other.variant

    def order(self) -> Order:
        return Order(self.function, self.variant, compiler.translation().typeof(self.arguments))


class Declined(BaseException):
    """A kernel is not compiled after all. No handler inside Numba takes this for an error."""


class Workshop:
    """The compiling of one solve. `forecast` lists the calls to expect, the dearest first."""

    def __init__(self, forecast: Callable[[], Sequence[Call]] | None = None) -> None:
        self.is_given_up = False
        self._forecast = forecast
        self._may_hire = forecast is not None
        self._assistant: Assistant | None = None
        self._foreman: threading.Thread | None = None  # that gives the assistant its orders
        self._change = threading.Condition()  # guards all below
        self._queue: list[Order] = []  # that nobody works on
        self._delegated: Order | None = None
        self._ahead: Order | None = None  # that the assistant takes although nobody waits
        self._begun: Order | None = None  # here, and put aside with the parts that are done
        self._known: set[Order] = set()
        self._done: set[Order] = set()
        self._is_staffed = self._is_awaited = self._is_closed = False

    def prepare(self, needed: Call) -> None:
        """At the first need of a kernel, start the assistant, if there is other work for it."""
        with self._change:
            forecast, self._forecast = self._forecast, None
        if forecast is None or cache.folder() is None:
            return
        others = [call for call in forecast() if not call.is_like(needed)]
        others = [call for call in others if not compiler.is_cached(call.function, call.variant)]
        if others:
            self._hire()
            for call in others:
                self.add(call.order())

    def add(self, order: Order, is_urgent: bool = False) -> None:
        """Queue an order, unless it is known. An urgent one goes to the front."""
        with self._change:
            if order not in self._known:
                self._known.add(order)
                self._queue.append(order)
            if is_urgent and order in self._queue:
                self._queue.remove(order)
                self._queue.insert(0, order)
            self._change.notify_all()

    def order_ahead(self, call: Call) -> None:
        """Give a call to the assistant, if there can be one and it has nothing else to do."""
        if cache.folder() is not None:
            self._hire()
        if not self._is_staffed:
            return
        order = call.order()
        with self._change:
            if self._is_staffed and self._delegated is None and self._ahead not in self._queue:
                self._ahead = order
                self.add(order, is_urgent=True)

    def complete(self, order: Order) -> None:
        """Return when `compiler.find` has the order. Raises `Declined` if the wait is given up."""
        with self._change:
            if self._begun and self._begun != order:  # This thread is busy, so it is anyone's.
                self._queue.insert(0, self._begun)
            self._begun = None
        with self._awaited():
            while not self._claim(order):
                self._pass_the_time(order)
            if order not in self._done or compiler.find(order) is None:
                self._make(order, is_wanted=lambda: True)

    def is_under_way(self, function: Any) -> bool:
        with self._change:
            next_up = self._ahead if self._ahead in self._queue else None
            orders = (self._delegated, next_up)
        return any(order is not None and order.function is function for order in orders)

    def progress(self) -> str:
        count = f"{len(self._done)} of about {len(self._known)}"
        return f"compiling: {count} parts, {delays.compiling:.0f} s"

    def close(self) -> None:
        """End the assistant. What it has finished is in the cache."""
        with self._change:
            self._is_closed = True
            self._change.notify_all()
        if self._assistant is not None:
            self._assistant.dismiss()
            if self._foreman is not None:
                self._foreman.join()
            self._assistant.close()

    @contextmanager
    def _awaited(self) -> Iterator[None]:
        self._is_awaited = True
        try:
            yield
        finally:
            self._is_awaited = False

    def _claim(self, order: Order) -> bool:
        """Take an order for this thread, unless the assistant is at work on it."""
        with self._change:
            if order == self._delegated:
                return False
            if order in self._queue:
                self._queue.remove(order)
            self._change.notify_all()  # Now the assistant may have the next.
            return True

    def _pass_the_time(self, awaited: Order) -> None:
        """Work on another order while the assistant has this one.

        What is unfinished then stays out of the queue, as the assistant would start it afresh.
        """
        if self.is_given_up:
            raise Declined
        with self._change:
            if not self._queue:
                self._change.wait(_POLL)
                return
            other = self._queue.pop(0)
        try:
            self._make(other, is_wanted=lambda: self._delegated == awaited)
        except Declined:
            with self._change:
                self._begun = other

    def _make(self, order: Order, is_wanted: Callable[[], bool]) -> None:
        def checkpoint() -> None:
            if self.is_given_up or not is_wanted():
                raise Declined

        checkpoint()
        compiler.make(order, checkpoint)
        self._done.add(order)

    def _hire(self) -> None:
        """Try once. Without a process, or a thread for it, everything is compiled here."""
        from .assistant import Assistant

        with self._change, suppress(OSError, RuntimeError):
            if not self._may_hire:
                return
            self._may_hire = False
            self._assistant = Assistant()
            foreman = threading.Thread(
                target=self._oversee, args=(self._assistant,), name="pyomo-maxmin", daemon=True
            )
            foreman.start()
            self._foreman = foreman
            self._is_staffed = True

    def _oversee(self, assistant: Assistant) -> None:
        try:
            while assistant.is_ready() and (order := self._delegate_next()):
                assistant.give(order)
        finally:
            with self._change:  # If it has failed, whoever needs an order takes it.
                self._is_staffed = False
                self._delegated = self._ahead = None

    def _delegate_next(self) -> Order | None:
        """Note the assistant's order as done, and wait until there is another, or the end."""
        with self._change:
            if self._delegated is not None:
                self._done.add(self._delegated)
                self._delegated = None
                compiler.is_cached.cache_clear()
                self._change.notify_all()
            self._change.wait_for(lambda: self._is_closed or self._has_work())
            if not self._is_closed:
                self._delegated = self._queue.pop(0)
            return self._delegated

    def _has_work(self) -> bool:
        return bool(self._queue) and (self._is_awaited or self._queue[0] == self._ahead)


_current: ContextVar[Workshop | None] = ContextVar("workshop", default=None)
_recorded: ContextVar[list[Call] | None] = ContextVar("recorded", default=None)


@contextmanager
def opened(forecast: Callable[[], Sequence[Call]] | None) -> Iterator[None]:
    """Give a solve its workshop. Without a forecast, it has no assistant."""
    token = _current.set(workshop := Workshop(forecast))
    try:
        yield
    finally:
        _current.reset(token)
        workshop.close()


def give_up() -> None:
    """The user will not wait: what this solve still lacks runs as plain Python."""
    if workshop := _current.get():
        workshop.is_given_up = True


def is_open() -> bool:
    """Tell whether a kernel would be compiled if it were asked for."""
    workshop = _current.get()
    return compiler.is_enabled() and not (workshop and workshop.is_given_up)


def compile_meanwhile(call: Call) -> bool:
    """Leave a kernel to the assistant. Tells whether it will come that way, without a wait."""
    workshop = _current.get()
    if workshop is None or not is_open():
        return False
    if not workshop.is_under_way(call.function):
        compiler.before_compiling.get()()
        with delays.compilations.running():
            workshop.order_ahead(call)
    return workshop.is_under_way(call.function)


def record(work: Callable[[], object]) -> list[Call]:
    """Run some small work, and return its first call of each kernel that is not loaded yet."""
    calls: list[Call] = []
    token = _recorded.set(calls)
    try:
        work()
    finally:
        _recorded.reset(token)
    return calls


def load(function: Any, variant: str, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """Return a kernel that takes such a tuple of arguments, or raise `Declined`."""
    call = Call(function, variant, arguments)
    if (calls := _recorded.get()) is not None:
        if not any(map(call.is_like, calls)):
            calls.append(call)
        raise Declined
    is_cached = compiler.is_cached(function, variant)
    if not (is_cached or is_open()):
        raise Declined
    if not is_cached:
        compiler.before_compiling.get()()
        notice.tell()
    workshop = _current.get()
    with (delays.loads if is_cached else delays.compilations).running():
        if workshop and not is_cached:
            workshop.prepare(call)
        entrance = compiler.translation().Entrance(partial(_code, function, variant))
    entrance.compile((call.order().kind,))
    return entrance  # type: ignore[no-any-return]


def _code(function: Any, variant: str, kind: Any) -> Any:
    """Return the code for one type of arguments: from the cache, or compiled now."""
    order = Order(function, variant, kind)
    workshop = _current.get() or Workshop()
    if not compiler.is_cached(function, variant):
        workshop.add(order, is_urgent=True)  # While this thread waits its turn, another may start.
    with _BENCH:
        with delays.loads.running():
            code = compiler.find(order)
        if code is None:
            notice.tell()
            workshop.add(order)
            with delays.compilations.running(), notice.showing(workshop.progress):
                workshop.complete(order)
        return compiler.find(order)
