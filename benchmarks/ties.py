"""Made-up instances on which the goal leaves most of the answer open."""

from collections.abc import Callable, Hashable
from functools import cached_property

import numpy as np
from numpy.random import Generator

from pyomo_maxmin import Instance, solve

from .wide import Fields, valued

_READERS = 3  # of each paper


def _committee(scores: np.ndarray, load: int) -> Fields:
    return {**valued(scores), "min_items": _READERS, "max_items": _READERS, "copies": load}


def _affinities(papers: int, reviewers: int, rng: Generator) -> np.ndarray:
    """A score is the product of the reviewer's breadth and of how well the paper happens to fit."""
    breadth = rng.uniform(0.85, 1.15, reviewers)
    return np.ceil(400 * breadth * rng.lognormal(0, 0.5, (papers, reviewers)))


def odd_paper(rng: Generator, papers: int = 500) -> Fields:
    """One paper is far from everyone's field, and it alone decides the smallest share."""
    scores = _affinities(papers, papers * 3 // 5, rng)
    odd = rng.integers(papers)
    scores[odd] = np.ceil(0.3 * scores[odd])
    return _committee(scores, load=6)


def bids(rng: Generator, papers: int = 500) -> Fields:
    """Each reviewer bids on some papers, mostly popular ones. Yes is 4, maybe 2, and no bid 1."""
    reviewers = papers * 9 // 8
    popularity = rng.gamma(2, size=papers)
    scores = np.ones((papers, reviewers))
    for reviewer, zeal in enumerate(rng.gamma(2, size=reviewers)):
        count = min(papers, rng.poisson(10 * zeal))
        chosen = rng.choice(papers, count, replace=False, p=popularity / popularity.sum())
        scores[chosen, reviewer] = rng.choice([2, 4], count)
    return _committee(scores, load=3)


def reviewer_leaves(rng: Generator) -> tuple[Fields, Fields]:
    """300 papers before and after one of 120 reviewers has left."""
    scores = _affinities(300, 120, rng)
    return _committee(scores, load=8), _committee(scores[:, :-1], load=8)


def one_more_server(rng: Generator) -> tuple[Fields, Fields]:
    """200 shards on ten servers, and then on eleven."""
    shards = {"values": np.ceil(rng.lognormal(4, 0.7, 200)).astype(int).tolist(), "goal": "min-max"}
    return {**shards, "players": range(10)}, {**shards, "players": range(11)}


MADE_UP_TIES: dict[str, Callable[[Generator], Fields]] = {"odd-paper": odd_paper, "bids": bids}
REPAIRS = {"reviewer-leaves": reviewer_leaves, "one-more-server": one_more_server}


class Repair:
    """An instance, and the plan that was made before it changed."""

    def __init__(self, name: str, rng: Generator) -> None:
        self._name, self._rng = name, rng

    @cached_property
    def _fields(self) -> tuple[Fields, Fields]:
        return REPAIRS[self._name](self._rng)

    def instance(self) -> Instance:
        return Instance(**self._fields[1])

    @cached_property
    def start(self) -> dict[Hashable, list[Hashable]]:
        """Without a time limit, this is the same in every run."""
        return solve(Instance(**self._fields[0])).allocation
