"""Made-up instances. Each family turns a size and a generator into values and eligibility lists."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree


class Draft(NamedTuple):
    """Resources are numbered from 0; `lists` has the eligible ones of each player."""

    values: Sequence[int]
    lists: Sequence[Sequence[int]]


def from_takers(values: np.ndarray, takers: np.ndarray, players: int) -> Draft:
    """`takers` has a row of players for each resource."""
    lists: list[list[int]] = [[] for _ in range(players)]
    for resource, row in enumerate(takers.tolist()):
        for player in set(row):
            lists[player].append(resource)
    return Draft(values.astype(int).tolist(), lists)


def _with_home(others: np.ndarray, players: int) -> np.ndarray:
    """Deal the resources out in turn as well, so that no list is short."""
    return np.column_stack((np.arange(len(others)) % players, others))


def scattered(rng: Generator, players: int, resources: int, takers: int) -> np.ndarray:
    return _with_home(rng.integers(players, size=(resources, takers - 1)), players)


def sparse(players: int, rng: Generator) -> Draft:
    """Three resources for each player, so there is little room to even out."""
    values = rng.integers(1, 1001, 3 * players)
    return from_takers(values, scattered(rng, players, len(values), 5), players)


def heavy(players: int, rng: Generator) -> Draft:
    """Log-normal values: a few resources are worth more than a whole share."""
    values = np.ceil(rng.lognormal(5, 1.3, 5 * players))
    return from_takers(values, scattered(rng, players, len(values), 6), players)


def regional(players: int, rng: Generator) -> Draft:
    """Players and resources lie in a square, and a resource can only travel to those nearby."""
    resources, places = 6 * players, rng.random((players, 2))
    offsets = rng.normal(0, players**-0.5, (resources, 2))
    origins = (places[np.arange(resources) % players] + offsets).clip(0, 1)
    _, nearest = KDTree(places).query(origins, 4)
    values = np.ceil(rng.lognormal(5, 1, resources))
    return from_takers(values, _with_home(nearest, players), players)


def fatthin(players: int, rng: Generator) -> Draft:
    """Large resources for 70% of the players; the others must collect small ones."""
    large = rng.integers(1500, 2001, int(0.7 * players)).tolist()
    small = rng.integers(50, 201, 2 * players).tolist()

    def some(among: list[int], count: int) -> list[int]:
        return rng.choice(len(among), min(count, len(among)), replace=False).tolist()

    lists = [some(large, 2) + [len(large) + r for r in some(small, 14)] for _ in range(players)]
    return Draft(large + small, lists)


def planted(players: int, rng: Generator) -> Draft:
    """An allocation in which everyone has exactly 1000, in five pieces, among false leads."""
    cuts = np.sort([1 + rng.choice(999, 4, replace=False) for _ in range(players)])
    values = np.diff(cuts, prepend=0, append=1000).T.ravel()
    takers = scattered(rng, players, len(values), 4)
    shuffled = rng.permutation(len(values))
    return from_takers(values[shuffled], takers[shuffled], players)


def complete(players: int, rng: Generator) -> Draft:
    """Identical players, with two and a half resources each."""
    return identical(rng.integers(1, 1001, int(2.5 * players)).tolist(), players)


def precise(players: int, resources: int, barred: float, rng: Generator) -> Draft:
    """Values of nine digits, where a pair is not eligible with the probability `barred`."""
    values = rng.integers(1, 10**9, resources).tolist()
    draws = rng.random((players, resources))
    return Draft(values, [np.flatnonzero(row >= barred).tolist() for row in draws])


def identical(values: Iterable[int], players: int) -> Draft:
    values = list(values)
    return Draft(values, [range(len(values))] * players)


FAMILIES: dict[str, Callable[[int, Generator], Draft]] = {
    family.__name__: family for family in (sparse, heavy, regional, fatthin, planted, complete)
}
