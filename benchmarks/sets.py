"""The sets of instances. A name and a seed fix each instance."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from pyomo_maxmin import Instance

from .families import FAMILIES, Draft, identical, precise
from .hard import RULED
from .public import PUBLIC, PUBLIC_WIDE, known_optima
from .ties import MADE_UP_TIES, REPAIRS, Repair
from .wide import MADE_UP_WIDE, conference

_RESTRICTED = [name for name in FAMILIES if name != "complete"]
SUITE = [
    *(f"{family}-{players}" for family in _RESTRICTED for players in (30, 100, 1000)),
    "complete-30",
    "complete-100",
    *PUBLIC,
]
WIDE = [*PUBLIC_WIDE, *MADE_UP_WIDE]
_FEW = {  # the numbers of resources for each number of players
    2: (40, 1000),
    3: (20, 25, 30, 35),
    4: (25, 30, 35, 200),
    5: (25, 30, 35),
    6: (30, 35),
    8: (30, 35, 40),
    10: (35, 40),
}


@dataclass
class Case:
    """The instance is made only when a solver asks, so a resumed run skips it at no cost."""

    name: str
    make: Callable[[], Instance]
    seconds: float | None
    optimum: int | None = None

    @cached_property
    def instance(self) -> Instance:
        return self.make()


def _generator(name: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, *name.encode()])


def draft(name: str, seed: int, data: Path | None = None) -> Draft:
    """Make a public instance of the suite, or one called `family-players`."""
    if data is not None and name in PUBLIC:
        return PUBLIC[name](data, _generator(name, seed))
    family, players = name.split("-")
    return FAMILIES[family](int(players), _generator(name, seed))


def instance(made: Draft, **rules: Any) -> Instance:
    return Instance(values=made.values, eligible=made.lists, **rules)


def named(name: str, seed: int, data: Path | None = None) -> Instance:
    """Make an instance of the suite, of the wide set or of those for scale."""
    rng, (family, _, size) = _generator(name, seed), name.partition("-")
    if data is not None and name in PUBLIC_WIDE:
        return Instance(**PUBLIC_WIDE[name](data, rng))
    if name in MADE_UP_WIDE:
        return Instance(**MADE_UP_WIDE[name](rng))
    if name in MADE_UP_TIES:
        return Instance(**MADE_UP_TIES[name](rng))
    if name in RULED:
        return Instance(**RULED[name](rng))
    if family == "conference":
        return Instance(**conference(int(size), rng))
    return instance(draft(name, seed, data))


def by_name(names: list[str], seconds: float, seed: int, data: Path | None) -> Iterator[Case]:
    """Without `data`, the public instances are left out."""
    for name in names:
        if data is not None or name not in PUBLIC | PUBLIC_WIDE:
            yield Case(name, partial(named, name, seed, data), seconds)


def repairs(seed: int) -> Iterator[tuple[Case, Repair]]:
    for name in REPAIRS:
        repair = Repair(name, _generator(name, seed))
        yield Case(name, repair.instance, 10), repair


def rules(seed: int) -> Iterator[Case]:
    """The 100-player instances with weights of 1 to 3, and with tight caps on bundle sizes."""
    for family in FAMILIES:
        made, rng = draft(f"{family}-100", seed), _generator(family, seed)
        weights = dict(enumerate(rng.integers(1, 4, 100).tolist()))
        yield Case(f"{family}-100-weighted", partial(instance, made, weights=weights), 10)
        average = -(-len(made.values) // 100)
        caps = dict(enumerate((average + rng.integers(0, 3, 100)).tolist()))
        yield Case(f"{family}-100-capped", partial(instance, made, max_items=caps), 10)


def small(seed: int) -> Iterator[Case]:
    """100 instances of 5 to 20 players from all families; every fifth has values up to 10^9."""
    for number in range(100):
        family, rng = list(FAMILIES)[number % len(FAMILIES)], _generator(f"small{number}", seed)
        players = int(rng.integers(5, 21))
        values, lists = FAMILIES[family](players, rng)
        if number % 5 == 0:
            step = 10**9 // (max(values) + 1)
            values = [step * value + int(rng.integers(step)) for value in values]
        yield Case(f"{number:02}-{family}-{players}", partial(instance, Draft(values, lists)), 10)


def few(seed: int) -> Iterator[Case]:
    """Up to ten players. They are identical at an even seed, and have lists at an odd one."""
    for players, sizes in _FEW.items():
        for resources in sizes:
            rng = np.random.default_rng([seed, players, resources])
            made = precise(players, resources, 0.2 if seed % 2 else 0, rng)
            yield Case(f"{players} × {resources}", partial(instance, made), 3)


def estates(seed: int, heirs: int, items: int, count: int) -> Iterator[Case]:
    """Items of 10 to 50,000 euros, in cents, with no time limit."""
    for number in range(count):
        name = f"estate-{heirs}-{items}-{number}"
        cents = _generator(name, seed).integers(1000, 5_000_001, items).tolist()
        yield Case(name, partial(instance, identical(cents, heirs)), None)


def covering(data: Path | None) -> Iterator[Case]:
    """Machine covering with known optima."""
    for name, made, optimum in known_optima(data) if data else ():
        yield Case(name, partial(instance, made), 5, optimum)
