"""The live log of the general route."""

from __future__ import annotations

import math
from typing import Any

from ...general.board import Board, Entry
from ..general.core import Core
from .understood import understood

_EVERY = 0.25  # seconds between two lines of one phase


class GeneralLog:
    """Prints on the calling thread what the lanes have posted. `sign` is the translation's."""

    def __init__(self, streams: list[Any], board: Board, sign: int, began: float) -> None:
        self._streams = streams
        self._board = board
        self._sign = sign
        self._began = began
        self._reported = 0
        self._printed: dict[str, float] = {}

    def begin(self, solver: str, reason: str, core: Core | None) -> None:
        if not self._streams:
            return
        mip = self._board.program.mip
        self._print(f"route: general, with {solver}. {reason}")
        self._print(f"model: {mip.size:,} variables, {mip.rows.size:,} rows")
        if core is None:
            self._print("core: none")
        else:
            use = "a start and a bound" if core.is_relaxation else "a start only"
            aside = sum(map(len, core.aside))
            self._print(f"core, for {use}: rows set aside: {aside:,}", *understood(core.reading))
        self._print(f"{'time':>8} {'value':>16} {'bound':>16}  phase")

    def report(self) -> None:
        entries = self._board.history[self._reported :] if self._streams else []
        self._reported += len(entries)
        for entry in entries:
            if entry.time >= self._printed.get(entry.phase, -math.inf) + _EVERY:
                self._printed[entry.phase] = entry.time
                self._line(entry)

    def end(self, message: str) -> None:
        self.report()
        self._print(message)

    def _line(self, entry: Entry) -> None:
        value, bound = (
            f"{self._sign * number + 0.0:.10g}" if math.isfinite(number) else "none"
            for number in (entry.value, entry.bound)
        )
        self._print(f"{entry.time - self._began:7.2f}s {value:>16} {bound:>16}  {entry.phase}")

    def _print(self, *lines: str) -> None:
        for stream in self._streams:
            print(*lines, sep="\n", file=stream, flush=True)
