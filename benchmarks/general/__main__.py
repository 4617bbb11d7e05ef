"""Run the general route and its peers in turn, and write the tables for the docs."""

import argparse
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from pyomo_maxmin.solving import compile_kernels

from ..page.cells import table, tally
from . import solvers
from .models import MODELS, budgeted, build
from .solvers import Ending

Row = tuple[Ending, Ending, Ending]  # ours, HiGHS's and CP-SAT's
_NOISE = 1e-6
_QUICK = "from benchmarks.general.__main__ import _quick; _quick()"


def _contest(scale: float, seed: int, seconds: float) -> dict[str, Row]:
    rows = {}
    for kind, size in MODELS.items():
        size = round(size * scale)
        own = solvers.ours(build(kind, size, seed), seconds)
        twin = build(kind, size, seed, linear=True)
        rows[kind.__name__] = own, solvers.highs(twin, seconds), solvers.cp_sat(twin, seconds)
        print(kind.__name__, size, *rows[kind.__name__], flush=True)
    return rows


def _within(number: float, other: float, part: float = 0) -> bool:
    """Tell whether a number is no higher than another, but for a part of its size."""
    return number <= other or number <= other + part * abs(other) + _NOISE < math.inf


def _summary(contests: dict[str, dict[str, Row]], seconds: float) -> str:
    tests = {
        "value within 0.2% of HiGHS's, or better": lambda o, h, c: _within(o.value, h.value, 0.002),
        "value better than HiGHS's": lambda o, h, c: not _within(h.value, o.value),
        "as good as the better peer's": lambda o, h, c: _within(o.value, min(h.value, c.value)),
        "bound within 1% of HiGHS's, or tighter": lambda o, h, c: _within(-o.bound, -h.bound, 0.01),
    }
    rows = [
        [title, *(tally({n: test(*row) for n, row in own.items()}) for own in contests.values())]
        for title, test in tests.items()
    ]
    late = (max(row[0].seconds for row in own.values()) - seconds for own in contests.values())
    rows.append(["longest overrun of the limit", *(f"{max(0, own):.2f} s" for own in late)])
    return table(["", *contests], rows)


def _details(rows: dict[str, Row]) -> str:
    def number(figure: float) -> str:
        return f"{abs(round(figure, 6)):.6g}" if math.isfinite(figure) else "none"

    def cell(ending: Ending) -> str:
        if math.isfinite(ending.value) and _within(ending.value, ending.bound):
            return f"**{number(ending.value)}** in {ending.seconds:.1f} s"
        return f"{number(ending.value)} – {number(ending.bound)}"

    kinds = {kind.__name__: build(kind, 1, 0).goal.sense.name[:3] for kind in MODELS}
    cells = ([n, kinds[n], cell(o), cell(h), number(c.value)] for n, (o, h, c) in rows.items())
    return table(["model", "sense", "maxmin", "HiGHS", "CP-SAT's value"], cells)


def _quick() -> None:
    """Print how much longer we take at most, where HiGHS proves a small model within a second."""
    delays = []
    for kind in MODELS:
        theirs = solvers.highs(build(kind, 1, 0, linear=True), 1)
        if theirs.seconds < 1:
            delays.append(solvers.ours(build(kind, 1, 0), 10).seconds - theirs.seconds)
    print(f"{max(delays):.2f} s")


def _single_figures(seed: int) -> str:
    with tempfile.TemporaryDirectory() as empty:
        settings = os.environ | {"NUMBA_CACHE_DIR": empty}
        delay = subprocess.check_output([sys.executable, "-c", _QUICK], env=settings, text=True)
    large = solvers.ours(budgeted(random.Random(seed), charities=8334), 30)
    used = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    memory = sum(own.ru_maxrss for own in used) / (1e9 if sys.platform == "darwin" else 1e6)
    return (
        f"Where HiGHS proves the smallest size within a second, we take at most {delay.strip()} "
        "longer, on an empty cache. With 200,000 variables and a limit of 30 s, common_budget ends "
        f"at {-large.value:.0f} – {-large.bound:.0f} after {large.seconds:.1f} s, "
        f"in {memory:.1f} GB.\n"
    )


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.general", description=__doc__)
    parser.add_argument("--seed", type=int, default=1000, help="the larger models get the next")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--docs", type=Path, default=Path("docs/measured"))
    given = parser.parse_args(argv)
    compile_kernels()
    single = _single_figures(given.seed)
    print(single, flush=True)
    usual = _contest(1, given.seed, given.seconds)
    larger = _contest(1.25, given.seed + 1, given.seconds)
    contests = {f"seed {given.seed}": usual, f"a quarter larger, seed {given.seed + 1}": larger}
    texts = _summary(contests, given.seconds), _details(usual), single
    (given.docs / "general.md").write_text("\n".join(texts), encoding="utf-8")


if __name__ == "__main__":
    main()
