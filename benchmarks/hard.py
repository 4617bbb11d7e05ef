"""Made-up instances whose rules are tight or cannot all hold, as keywords of `Instance`."""

from collections.abc import Callable, Hashable
from itertools import combinations

import numpy as np
from numpy.random import Generator

from .wide import Fields, counts, numbered, valued


def _identical_machines(sizes: np.ndarray, machines: int, **rules: object) -> Fields:
    """Any machine may take any job, and the largest load is to be small."""
    return {"values": numbered(sizes), "players": list(range(machines)), "goal": "min-max", **rules}


def wide_times(rng: Generator, machines: int = 16, jobs: int = 512) -> Fields:
    """Unrelated machines. A time is a job's size times a factor, and spans six powers of ten."""
    size = rng.uniform(1, 3000, jobs)
    slowness = rng.uniform(1, 1000, (machines, jobs))
    return valued(np.rint(size * slowness)) | {"goal": "min-max"}


def cheap_but_bulky(rng: Generator, agents: int = 20, jobs: int = 200) -> Fields:
    """A job that costs an agent little fills much of its capacity, which is 80% of a fair part."""
    bulk = rng.integers(1, 101, (agents, jobs))
    noise = rng.integers(-10, 11, (agents, jobs))
    limits = {}
    for agent in range(agents):
        capacity = int(0.8 * bulk[agent].sum() / agents)
        limits[f"capacity {agent}"] = {
            "amounts": numbered(bulk[agent]),
            "at_most": {agent: capacity},
        }
    return valued(111 - bulk + noise) | {"goal": "min-max", "limits": limits}


def exams(rng: Generator, periods: int = 21, each: int = 13, students: int = 2200) -> Fields:
    """A student's exams must fall into different periods, and a period's load is its seats.

    Students favour popular exams, and those near their own subject. Each keeps one exam for each
    period of a hidden timetable, so an allocation exists.
    """
    count = periods * each
    popularity = rng.lognormal(0, 1.2, count)
    subject = rng.random(count)
    seats = np.zeros(count, int)
    apart = []
    for _ in range(students):
        nearness = np.exp(-20 * np.abs(subject - rng.random()))
        odds = popularity * (0.1 + nearness)
        wanted = rng.choice(count, rng.integers(3, 9), replace=False, p=odds / odds.sum())
        by_period = {exam % periods: exam for exam in wanted.tolist()}
        taken = sorted(by_period.values())
        seats[taken] += 1
        if len(taken) > 1:
            apart.append(taken)
    return _identical_machines(seats, periods, apart=apart)


def servers(
    rng: Generator, machines: int = 100, jobs: int = 1000, kinds: int = 12, spare: float = 0.05
) -> Fields:
    """Each machine has a capacity of every kind, and the replicas of a service stay apart.

    The capacities leave the part `spare` above a hidden allocation, so one exists.
    """
    scale = rng.lognormal(10, 1, jobs)
    demand = np.ceil(scale * rng.lognormal(0, 0.7, (kinds, jobs)))
    host = rng.permutation(jobs) % machines
    limits = {}
    for kind in range(kinds):
        capacity = (1 + spare) * np.bincount(host, demand[kind])
        limits[f"kind {kind}"] = {"amounts": numbered(demand[kind]), "at_most": numbered(capacity)}
    apart = []
    for service in np.array_split(np.arange(jobs), jobs // 10):
        one_on_each_host = {host[job]: job for job in service.tolist()}
        apart.append(list(one_on_each_host.values()))
    return _identical_machines(demand[0], machines, limits=limits, apart=apart)


def quarrels(rng: Generator, bins: int = 52, items: int = 120, density: float = 0.9) -> Fields:
    """Bin packing in which the part `density` of all pairs must stay apart."""
    apart = [list(pair) for pair in combinations(range(items), 2) if rng.random() < density]
    return _identical_machines(rng.integers(20, 101, items), bins, apart=apart)


def chores(rng: Generator, people: int = 5, weeks: int = 17) -> Fields:
    """Weekly chores, which nobody has twice running. Each person has some 200 rules.

    Everyone has one or two in a week. The first two chores stay apart, and the next two together.
    """
    kinds = 2 * people - 1
    job = np.arange(weeks * kinds).reshape(weeks, kinds)
    dislike = np.array([1 + rng.permutation(kinds) for _ in range(people)])
    limits = {
        f"week {week}": {"amounts": dict.fromkeys(jobs, 1), "at_least": 1, "at_most": 2}
        for week, jobs in enumerate(job.tolist())
    }
    twice_running = np.column_stack((job[:-1].ravel(), job[1:].ravel())).tolist()
    return valued(np.tile(dislike, weeks)) | {
        "goal": "min-max",
        "limits": limits,
        "apart": job[:, :2].tolist() + twice_running,
        "together": job[:, 2:4].tolist(),
    }


def roster(rng: Generator, teams: int = 6, size: int = 11, wishes: int = 20) -> Fields:
    """Teams of even strength, with even quotas by position and by sex, and pairs of friends.

    The wishes are drawn with no regard to the quotas, so many rosters have no allocation.
    """
    people = teams * size
    outfield = rng.choice(
        ["defenders", "midfielders", "forwards"], people - teams, p=[0.4, 0.4, 0.2]
    )
    position = rng.permutation(["keepers"] * teams + outfield.tolist())
    sex = rng.choice(["women", "men"], people, p=[1 / 3, 2 / 3])
    return {
        "values": numbered(rng.integers(1, 11, people)),
        "players": list(range(teams)),
        "goal": "min-spread",
        "limits": _even_quotas(position, teams) | _even_quotas(sex, teams),
        "together": [rng.choice(people, 2, replace=False).tolist() for _ in range(wishes)],
        **counts(teams, size),
    }


def _even_quotas(kind_of: np.ndarray, teams: int) -> dict[Hashable, Fields]:
    """Spread each kind over the teams to within one."""
    quotas: dict[Hashable, Fields] = {}
    for kind in np.unique(kind_of).tolist():
        members = np.flatnonzero(kind_of == kind).tolist()
        fewest, over = divmod(len(members), teams)
        most = fewest + 1 if over else fewest
        quotas[kind] = {"amounts": dict.fromkeys(members, 1), "at_least": fewest, "at_most": most}
    return quotas


RULED: dict[str, Callable[[Generator], Fields]] = {
    "wide-times": wide_times,
    "cheap-but-bulky": cheap_but_bulky,
    "exams": exams,
    "servers": servers,
    "quarrels": quarrels,
}
