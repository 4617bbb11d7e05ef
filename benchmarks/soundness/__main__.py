"""Look for false claims, rejected results and crashes among drawn instances.

    python -m benchmarks.soundness --count 100000

Every fault is printed with its seed, which `--first SEED --count 1` repeats. The trials run in a
child process, one at a time, so that a crash or a hang is counted and the run goes on.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import sys
import traceback
from collections import Counter
from collections.abc import Iterator
from multiprocessing.connection import Connection

from pyomo_maxmin.solving import compile_kernels

from .drawing import is_large
from .trial import SOUND, trial

_CHUNK = 1000  # trials in one child process
_PATIENCE = 300  # seconds for one trial


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soundness", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100_000, help="how many seeds")
    given = parser.parse_args(arguments)
    seeds = range(given.first, given.first + given.count)

    compile_kernels()
    tally, large = Counter[str](), 0
    for seed, verdict in _verdicts(seeds):
        tally[verdict.partition(":")[0]] += 1
        large += is_large(seed)
        if verdict not in SOUND:
            print(f"seed {seed}: {verdict}", flush=True)
        if tally.total() % _CHUNK == 0 or seed == seeds[-1]:
            counts = ", ".join(f"{count:,} {name}" for name, count in tally.most_common())
            seconds = sum(os.times()[:4])
            print(
                f"seeds {seeds[0]} to {seed}: {counts}; {large:,} with 16 to 20 resources; "
                f"{seconds:.0f} s of CPU",
                flush=True,
            )
    return int(not tally.keys() <= set(SOUND))


def _verdicts(seeds: range) -> Iterator[tuple[int, str]]:
    """Yield each seed with its verdict. After a crash, a new child goes on with the next."""
    while seeds:
        chunk = seeds[:_CHUNK]
        for seed, verdict in zip(chunk, _from_a_child(chunk), strict=False):
            seeds = seeds[1:]
            yield seed, verdict


def _from_a_child(seeds: range) -> list[str]:
    """Return the verdicts up to the first crash or hang, which is the last of them."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=_work, args=(seeds, sender), daemon=True)
    child.start()
    sender.close()
    verdicts = []
    try:
        # Second by second, so that a run that was suspended does not take that for a hang.
        while any(receiver.poll(1) for _ in range(_PATIENCE)):
            verdicts.append(receiver.recv())
        ending = f"hang: no end within {_PATIENCE} s"
        child.kill()
    except EOFError:
        child.join()
        ending = f"crash: exit code {child.exitcode}, in a process that began at seed {seeds[0]}"
    child.join()
    if child.exitcode:  # A damaged heap may only show when the process ends.
        verdicts = [*verdicts[: len(seeds) - 1], ending]
    return verdicts


def _work(seeds: range, sender: Connection) -> None:
    for seed in seeds:
        try:
            sender.send(trial(seed))
        except Exception:
            sender.send(f"crash: {traceback.format_exc()}")


if __name__ == "__main__":
    sys.exit(main())
