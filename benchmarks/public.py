"""Instances built on public data, read from a folder that the user names."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.random import Generator

from .families import Draft, identical
from .wide import Fields, counts, numbered, valued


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


def _arrays(name: str, folder: Path) -> dict[str, np.ndarray]:
    with np.load(folder / "valuations" / f"{name}.npz") as archive:
        return dict(archive)


def _survey(name: str, players: int, copies: int, folder: Path, rng: Generator) -> Fields:
    """A sample of those who value over 90% of the items. Each has 10,000 points to spread."""
    answers = _arrays(name, folder)["values"]
    thorough = answers[np.count_nonzero(answers > 0, axis=1) / answers.shape[1] > 0.9]
    sample = rng.permutation(thorough)[:players]
    fields = valued(np.rint(1e4 * sample / sample.sum(axis=1)[:, None]))
    if copies > 1:
        fields["copies"] = dict.fromkeys(range(answers.shape[1]), copies)
    return fields


def _affinities(name: str, least: int, most: int, folder: Path, rng: Generator) -> Fields:
    """Three reviewers for each paper. One pair in twenty is made a conflict of interest."""
    scores = _arrays(name, folder)["values"]
    papers, reviewers = scores.shape
    return {
        **valued(np.rint(1e4 * scores), rng.random(scores.shape) > 0.05),
        **counts(papers, 3),
        "min_copies": dict.fromkeys(range(reviewers), least),
        "copies": dict.fromkeys(range(reviewers), most),
    }


def _courses(students: int, folder: Path, rng: Generator) -> Fields:
    """A student's favourite sections are worth 1,000 together. There are seats for 70%."""
    survey = _arrays("umass", folder)
    many_wishes = np.count_nonzero(survey["values"] > 0, axis=1) >= 12
    pool = np.flatnonzero(many_wishes & (survey["max_items"] >= 3))
    drawn = rng.choice(pool, students, replace=False)
    ratings, wanted = survey["values"][drawn], survey["max_items"][drawn]
    favourites = np.sort(ratings)[:, ::-1].cumsum(axis=1)[np.arange(students), wanted - 1]
    seats = survey["copies"]
    exclusive = survey["conflicts"] | np.equal.outer(survey["category"], survey["category"])
    listed = np.nonzero(ratings > 0)[1].tolist()
    return {
        **valued(np.rint(1000 * ratings / favourites[:, None]), ratings > 0),
        # In the order that the lists give, and then any section that nobody in the sample wants.
        "resources": list(dict.fromkeys([*listed, *range(len(seats))])),
        "copies": numbered(np.ceil(seats * 0.7 * wanted.sum() / seats.sum())),
        "max_items": numbered(wanted),
        "apart": np.argwhere(np.triu(exclusive, 1)).tolist(),
    }


PUBLIC: dict[str, Callable[[Path, Generator], Draft]] = {
    "wawer-20": partial(_ballots, "Poland_Warszawa_2020_Wawer.pb", 20),
    "amsterdam-25": partial(_ballots, "Netherlands_Amsterdam_285.pb", 25),
    "toulouse-40": partial(_ballots, "France_Toulouse_2022.pb", 40),
    "aamas-2015": partial(_bids, "00037-aamas/00037-00000001.cat"),
    "csconf-1": partial(_bids, "00039-csconf/00039-00000001.cat"),
    "scp41": partial(_covering, "scp41.txt"),
    "karri-50": _karri,
}
PUBLIC_WIDE: dict[str, Callable[[Path, Generator], Fields]] = {
    "household-10": partial(_survey, "household", 10, 1),
    "household-20": partial(_survey, "household", 20, 1),
    "household-100": partial(_survey, "household", 100, 6),
    "jester-25": partial(_survey, "jester", 25, 1),
    "jester-200": partial(_survey, "jester", 200, 8),
    "midl": partial(_affinities, "midl", 2, 4),
    "tpms-463": partial(_affinities, "gold_tpms", 23, 25),
    "courses-150": partial(_courses, 150),
}
