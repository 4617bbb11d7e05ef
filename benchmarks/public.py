"""Instances built on public data, read from a folder that the user names."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from numpy.random import Generator

from .families import Draft, identical


def _ballots(name: str, players: int, folder: Path, rng: Generator) -> Draft:
    """Pabulib: projects are resources, worth their cost, and a voter's ballot is a list."""
    sections: dict[str, list[str]] = {}
    for line in (folder / "pabulib" / name).read_text(encoding="utf-8").splitlines():
        if line in ("META", "PROJECTS", "VOTES"):
            section = sections[line] = []
        else:
            section.append(line)
    projects, votes = (
        list(csv.DictReader(sections[s], delimiter=";")) for s in ("PROJECTS", "VOTES")
    )
    number = {project["project_id"]: r for r, project in enumerate(projects)}
    ballots = sorted({vote["vote"] for vote in votes})
    ballots.sort(key=lambda ballot: ballot.count(","), reverse=True)
    drawn = rng.choice(min(len(ballots), 10 * players), players, replace=False)
    lists = [sorted({number[project] for project in ballots[b].split(",")}) for b in drawn]
    return Draft([round(float(project["cost"])) for project in projects], lists)


def _bids(name: str, folder: Path, rng: Generator) -> Draft:
    """PrefLib: a reviewer's list is the papers bid yes or maybe. The values are made up."""
    papers, lists = 0, []
    for line in (folder / "preflib" / name).read_text(encoding="utf-8").splitlines():
        head, _, rest = line.partition(":")
        if head == "# NUMBER ALTERNATIVES":
            papers = int(rest)
        elif not head.startswith("#"):
            categories = islice(re.finditer(r"{.*?}|\d+", rest), 2)
            lists.append([int(n) - 1 for c in categories for n in re.findall(r"\d+", c[0])])
    return Draft(rng.integers(100, 1001, papers).tolist(), [x for x in lists if len(x) >= 10])


def _covering(name: str, folder: Path, rng: Generator) -> Draft:
    """OR-Library: 90% of the rows are players, and columns are resources, worth their cost."""
    numbers = map(int, (folder / "orlib_scp" / name).read_text().split())
    rows, columns = islice(numbers, 2)
    values = list(islice(numbers, columns))
    lists = [[column - 1 for column in islice(numbers, length)] for length in numbers]
    return Draft(values, [lists[row] for row in rng.permutation(rows)[: rows * 9 // 10]])


def _sizes(path: Path) -> list[int]:
    """The file holds `p p_cmax`, the counts of jobs and machines, the sizes, and a 0."""
    _, _, jobs, _, *sizes = path.read_text().split()
    return [int(size) for size in sizes[: int(jobs)]]


def _karri(folder: Path, rng: Generator) -> Draft:
    """150 measured running times, shared among 50 identical players."""
    for path in (folder / "pcmax" / "laupichler").glob("*-n2000-m500-*"):
        return identical(rng.choice(_sizes(path), 150, replace=False).tolist(), 50)
    raise FileNotFoundError(f"{folder / 'pcmax/laupichler'} has no file *-n2000-m500-*")


def known_optima(folder: Path) -> Iterator[tuple[str, Draft, int]]:
    """Yield the planted machine-covering instances, whose sizes split into equal parts."""
    for path in sorted((folder / "pcmax" / "planted").glob("*-perturb0.txt")):
        if match := re.search(r"n\d+-m(\d+)-.*-U(\d+)", path.name):
            yield match[0], identical(_sizes(path), int(match[1])), int(match[2])


PUBLIC: dict[str, Callable[[Path, Generator], Draft]] = {
    "wawer-20": partial(_ballots, "Poland_Warszawa_2020_Wawer.pb", 20),
    "amsterdam-25": partial(_ballots, "Netherlands_Amsterdam_285.pb", 25),
    "toulouse-40": partial(_ballots, "France_Toulouse_2022.pb", 40),
    "aamas-2015": partial(_bids, "00037-aamas/00037-00000001.cat"),
    "csconf-1": partial(_bids, "00039-csconf/00039-00000001.cat"),
    "scp41": partial(_covering, "scp41.txt"),
    "karri-50": _karri,
}
