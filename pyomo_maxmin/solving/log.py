"""The live log."""

from __future__ import annotations

import math
import sys
from typing import TextIO

from .._data.text import short_number
from ..instance import Instance
from ..result import Progress, Result

_EVERY = 0.25  # seconds between two lines of one phase


class Log:
    """Prints a line when the phase changes, and otherwise a few lines a second."""

    def __init__(self, *streams: TextIO) -> None:
        self._streams = streams
        self._printed: dict[str, float] = {}
        self._headed = False

    def begin(self, instance: Instance) -> None:
        self._printed = {}
        self._headed = False
        wording = instance._remarks.wording
        players = wording.player.counted(len(instance.eligible))
        resources = wording.resource.counted(len(instance.values))
        self._print(f"maxmin_restricted: {players}, {resources}")

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._printed.get(progress.phase, -math.inf) + _EVERY:
            self._printed[progress.phase] = progress.seconds
            self._line(progress)

    def end(self, result: Result) -> None:
        self._line(
            Progress(
                seconds=result.seconds, value=result.value, bound=result.bound, phase=result.status
            )
        )

    def _line(self, progress: Progress) -> None:
        if not self._headed:
            self._headed = True
            self._print(f"{'time':>8} {'value':>16} {'bound':>16} {'gap':>8}  phase")
        value, bound = short_number(progress.value), short_number(progress.bound)
        seconds, gap = progress.seconds, progress.gap
        self._print(f"{seconds:7.2f}s {value:>16} {bound:>16} {gap:8.2%}  {progress.phase}")

    def _print(self, line: str) -> None:
        for stream in self._streams or (sys.stdout,):
            print(line, file=stream, flush=True)
