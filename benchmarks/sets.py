"""The sets of instances. A name and a seed fix each instance."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyomo_maxmin import Instance

from .families import FAMILIES, Draft
from .public import PUBLIC, known_optima

_RESTRICTED = [name for name in FAMILIES if name != "complete"]
SUITE = [
    *(f"{family}-{players}" for family in _RESTRICTED for players in (30, 100, 1000)),
    "complete-30",
    "complete-100",
    *PUBLIC,
]


class Case(NamedTuple):
    name: str
    instance: Instance
    seconds: float
    optimum: int | None = None


def _generator(name: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, *name.encode()])


def draft(name: str, seed: int, data: Path | None = None) -> Draft:
    """Make a public instance, or one called `family-players`."""
    if data is not None and name in PUBLIC:
        return PUBLIC[name](data, _generator(name, seed))
    family, players = name.split("-")
    return FAMILIES[family](int(players), _generator(name, seed))


def instance(made: Draft, **rules: Any) -> Instance:
    return Instance(values=made.values, eligible=made.lists, **rules)


def suite(seed: int, data: Path | None) -> Iterator[Case]:
    """Six families at up to 1,000 players, and seven instances on public data."""
    for name in SUITE:
        if data is not None or name not in PUBLIC:
            yield Case(name, instance(draft(name, seed, data)), 10)


def rules(seed: int, data: Path | None) -> Iterator[Case]:
    """The 100-player instances with weights of 1 to 3, and with tight caps on bundle sizes."""
    for family in FAMILIES:
        made, rng = draft(f"{family}-100", seed), _generator(family, seed)
        weights = dict(enumerate(rng.integers(1, 4, 100).tolist()))
        yield Case(f"{family}-100-weighted", instance(made, weights=weights), 10)
        average = -(-len(made.values) // 100)
        caps = dict(enumerate((average + rng.integers(0, 3, 100)).tolist()))
        yield Case(f"{family}-100-capped", instance(made, max_items=caps), 10)


def small(seed: int, data: Path | None) -> Iterator[Case]:
    """100 instances of 5 to 20 players from all families; every fifth has values up to 10^9."""
    for number in range(100):
        family, rng = list(FAMILIES)[number % len(FAMILIES)], _generator(f"small{number}", seed)
        players = int(rng.integers(5, 21))
        values, lists = FAMILIES[family](players, rng)
        if number % 5 == 0:
            step = 10**9 // (max(values) + 1)
            values = [step * value + int(rng.integers(step)) for value in values]
        yield Case(f"{number:02}-{family}-{players}", instance(Draft(values, lists)), 10)


def covering(seed: int, data: Path | None) -> Iterator[Case]:
    """Machine covering with known optima. The seed plays no part."""
    for name, made, optimum in known_optima(data) if data else ():
        yield Case(name, instance(made), 5, optimum)


def scale(seed: int, data: Path | None) -> Iterator[Case]:
    """10,000 and 100,000 players."""
    for players, seconds in ((10_000, 30), (100_000, 120)):
        for name in (f"heavy-{players}", f"regional-{players}"):
            yield Case(name, instance(draft(name, seed)), seconds)


SETS: dict[str, Callable[[int, Path | None], Iterator[Case]]] = {
    make.__name__: make for make in (suite, rules, small, covering, scale)
}
