"""Made-up instances with valuations, rules and other goals, as keywords of `Instance`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from . import families
from .families import Draft, from_takers, identical, scattered

Fields = dict[str, Any]


def numbered(numbers: np.ndarray) -> dict[int, int]:
    return dict(enumerate(numbers.astype(int).tolist()))


def counts(players: int, items: int) -> Fields:
    """Every player receives exactly this many."""
    return {end: dict.fromkeys(range(players), items) for end in ("min_items", "max_items")}


def valued(matrix: np.ndarray, eligible: np.ndarray | bool = True) -> Fields:
    rows = zip(matrix, np.broadcast_to(eligible, matrix.shape), strict=True)
    return _rows((np.flatnonzero(marks), row[marks]) for row, marks in rows)


def _rows(rows: Any) -> Fields:
    """Each player has an array of resources, and one of their values."""
    return {"valuations": [dict(zip(r.tolist(), map(int, v), strict=True)) for r, v in rows]}


def _shared(made: Draft, **more: Any) -> Fields:
    return {"values": made.values, "eligible": made.lists, **more}


def tastes(players: int, listed: int, rng: Generator) -> Fields:
    """Players agree on what a resource is worth, give or take 20%."""
    shape = players, 4 * players
    market = rng.lognormal(5, 0.8, shape[1])
    seen = np.ceil(market * rng.uniform(0.8, 1.2, shape))
    return valued(seen, np.argsort(rng.random(shape)) < listed)


def uniform(players: int, rng: Generator) -> Fields:
    """Independent valuations, which leave little between the assignment LP and the optimum."""
    return valued(rng.integers(1, 1001, (players, 5 * players)))


def panel(players: int, rng: Generator) -> Fields:
    """Three readings of each paper fill all six places of every reader."""
    papers = 2 * players
    neighbours = np.add.outer(np.arange(papers), range(3)) % players
    readers = np.hstack((neighbours, rng.integers(players, size=(papers, 5))))
    thrice = dict.fromkeys(range(papers), 3)
    return _shared(
        from_takers(rng.integers(100, 1001, papers), readers, players),
        copies=thrice,
        min_copies=thrice,
        max_items=dict.fromkeys(range(players), 6),
    )


def trucks(players: int, rng: Generator) -> Fields:
    """The regional family, where each player can carry about an equal part of the weight."""
    made = families.regional(players, rng)
    kilos = np.ceil(np.sqrt(made.values) * rng.uniform(1, 8, len(made.values)))
    payloads = kilos.sum() / players * rng.uniform(0.8, 1.3, players)
    weight = {"amounts": numbered(kilos), "at_most": numbered(payloads)}
    return _shared(made, limits={"kilos": weight})


def makespan(family: Callable[[int, Generator], Draft], players: int, rng: Generator) -> Fields:
    return _shared(family(players, rng), goal="min-max")


def machines(players: int, jobs: int, by_machine: int, by_job: int, rng: Generator) -> Fields:
    """A running time is one part that depends on the machine too, and one that does not."""
    times = rng.integers(1, by_machine + 1, (players, jobs))
    times += rng.integers(by_job + 1, size=jobs)
    return {**valued(times), "goal": "min-max"}


def teams(players: int, size: int, rng: Generator) -> Fields:
    """Teams of one size, whose total ratings should be close."""
    ratings = np.maximum(rng.normal(1500, 300, players * size), 400).astype(int)
    return _shared(identical(ratings.tolist(), players), goal="min-spread", **counts(players, size))


def teams_with_roles(players: int, size: int, roles: int, rng: Generator) -> Fields:
    """Each team needs one of each role. Among the other people, pairs stay together or apart."""
    fields, specialists = teams(players, size, rng), roles * players
    fields["limits"] = {
        f"role{role}": {"amounts": dict.fromkeys(range(role, specialists, roles), 1), "at_least": 1}
        for role in range(roles)
    }
    others = rng.permutation(np.arange(specialists, players * size)).tolist()
    pairs = [others[2 * k : 2 * k + 2] for k in range(players)]
    return {**fields, "together": pairs[: players // 4], "apart": pairs[players // 4 :]}


def territories(players: int, rng: Generator) -> Fields:
    """Six accounts for each seller, and up to five sellers who could serve an account."""
    sellers = scattered(rng, players, 6 * players, 5)
    revenues = np.ceil(rng.lognormal(5, 0.7, len(sellers)))
    return _shared(from_takers(revenues, sellers, players), goal="min-spread")


def conference(papers: int, rng: Generator) -> Fields:
    """Each paper scores 100 of the 300 reviewers nearest to its topic, and needs three.

    A reviewer's standing is log-normal. It raises both the chance of being scored and the score,
    so papers compete for the same few, though three quarters of all places must be filled.
    """
    reviewers = papers // 2
    topics, standing = KDTree(rng.random((reviewers, 2))), rng.lognormal(0, 1, reviewers)
    distance, near = topics.query(rng.random((papers, 2)), 300)
    closeness = 1 - 0.3 * distance / distance[:, -1:]
    fit = closeness * rng.uniform(0.7, 1, near.shape)
    scores = np.ceil(1e4 * fit * (standing / (1 + standing))[near])
    # The first to arrive in a race with these rates are a weighted sample without repeats.
    drawn = np.argsort(rng.exponential(1 / standing[near]))[:, :100]
    rows = zip(*(np.take_along_axis(table, drawn, 1) for table in (near, scores)), strict=True)
    return {
        **_rows(rows),
        **counts(papers, 3),
        "resources": range(reviewers),
        "copies": dict.fromkeys(range(reviewers), 8),
    }


MADE_UP_WIDE: dict[str, Callable[[Generator], Fields]] = {
    "tastes-100": partial(tastes, 100, 60),
    "tastes-1000": partial(tastes, 1000, 30),
    "uniform-50": partial(uniform, 50),
    "panel-100": partial(panel, 100),
    "trucks-50": partial(trucks, 50),
    "identical-50": partial(makespan, families.complete, 50),
    "restricted-100": partial(makespan, families.sparse, 100),
    "unrelated-20": partial(machines, 20, 400, 100, 0),
    "correlated-30": partial(machines, 30, 200, 20, 100),
    "teams-20": partial(teams, 20, 5),
    "teams-roles-24": partial(teams_with_roles, 24, 6, 3),
    "territories-40": partial(territories, 40),
}
