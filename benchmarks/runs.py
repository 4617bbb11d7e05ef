"""What one run of a solver showed, and the file that keeps the runs."""

import hashlib
import json
import math
import os
import platform
import re
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any, NamedTuple

import pyomo_maxmin

OURS = "ours"
PEERS = ("HiGHS", "CP-SAT")
ALL = (OURS, *PEERS)


@dataclass
class Run:
    """`values` and `bounds` list each improvement as (seconds, figure).

    A value that is missing is infinitely bad, and a bound that is missing is infinitely weak.
    """

    goal: str = "max-min"
    seconds: float = 0.0
    values: list[tuple[float, float]] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)  # whatever else was measured
    failure: str | None = None

    @property
    def sign(self) -> int:
        """A figure times the sign is better where it is larger."""
        return 1 if self.goal == "max-min" else -1

    def value(self, seconds: float = math.inf) -> float:
        known = (self.sign * value for at, value in self.values if at <= seconds)
        return self.sign * max(known, default=-math.inf)

    def bound(self, seconds: float = math.inf) -> float:
        known = (self.sign * bound for at, bound in self.bounds if at <= seconds)
        return self.sign * min(known, default=math.inf)

    def beats(self, figure: float, other: float) -> bool:
        return self.sign * figure > self.sign * other

    def gap(self, seconds: float = math.inf) -> float:
        """As in `Result`, but at most 100%, which is also the gap without an allocation."""
        value, bound = self.value(seconds), self.bound(seconds)
        if not self.beats(bound, value):
            return 0.0
        if math.isinf(bound - value):
            return 1.0
        return min(1.0, abs(bound - value) / max(abs(bound), abs(value)))

    @property
    def proved(self) -> bool:
        return not self.beats(self.bound(), self.value())

    def time_to(self, value: float) -> float:
        times = (at for at, reached in self.values if not self.beats(value, reached))
        return min(times, default=math.inf)

    def note(self, seconds: float, value: float | None, bound: float | None) -> None:
        """Keep whichever of the two is an improvement."""
        if value is not None and self.beats(value, self.value()):
            self.values.append((seconds, value))
        if bound is not None and self.beats(self.bound(), bound):
            self.bounds.append((seconds, bound))


class Key(NamedTuple):
    set: str
    seed: int
    case: str
    solver: str


@dataclass
class Record:
    key: Key
    run: Run
    limit: float | None = None
    optimum: int | None = None
    machine: str = ""
    source: str | None = None  # the digest of our code, if the run depends on it


class Journal:
    """A file with a line for each run. Of two lines with one key, the later counts."""

    def __init__(self, path: Path) -> None:
        self._path, self.records = path, dict[Key, Record]()
        for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else ():
            row = json.loads(line)
            record = Record(Key(*row.pop("key")), Run(**row.pop("run")), **row)
            self.records[record.key] = record

    def has(self, key: Key) -> bool:
        """A run that failed, or that measured other code than today's, must be repeated."""
        record = self.records.get(key)
        return bool(record and not record.run.failure and record.source in (None, source()))

    def add(self, record: Record) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(asdict(record)) + "\n")
        self.records[record.key] = record


@cache
def source() -> str:
    root, digest = Path(pyomo_maxmin.__file__).parent, hashlib.sha256()
    for folder in ("engine", "solving", "verify"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


@cache
def machine() -> str:
    """Describe the hardware and the versions."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = re.sub(r"\((R|TM)\)", "", model[1]) if model else platform.machine()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    packages = {"Numba": "numba", "Pyomo": "pyomo", "HiGHS": "highspy", "OR-Tools": "ortools"}
    versions = [f"Python {platform.python_version()}"]
    for title, name in packages.items():
        if found := next(iter(distributions(name=name)), None):
            versions.append(f"{title} {found.version}")
    return (
        f"{processor}, {cores} cores, {memory:.0f} GiB, {platform.system()}; {', '.join(versions)}"
    )
