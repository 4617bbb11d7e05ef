"""Last time's allocation, read back to start from. It may name what is gone since."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ...errors import InvalidInstanceError
from ...instance import Instance
from .grid import Grid, as_saved
from .guess import header
from .guess.lists import Directory
from .guess.roles import meaning
from .guess.words import OURS, is_total
from .notes import Doubt, Notes

Bundles = dict[Hashable, list[Hashable]]


class _Sides(NamedTuple):
    """The columns of each side. A row gives each of its resources to each of its players."""

    resources: list[int]
    players: list[int]
    are_ours: bool = False  # A cell holds one label, exactly as we spell it.


def allocation(grids: Sequence[Grid], instance: Instance, notes: Notes, keep_gone: bool) -> Bundles:
    """Read the first table that has a column of resources and one of players."""
    resources, players = _by_text(instance.values), _by_text(instance.eligible)
    for grid in grids:
        header.tidy(grid)
        if sides := _sides(grid, resources, players):
            bundles = _bundles(grid, sides, resources, players, keep_gone)
            notes.adopt(grid.notes)
            return bundles
    raise InvalidInstanceError(
        f"An allocation needs the columns resource and player.\n{grids[0].first_rows()}"
    )


def present(
    bundles: Mapping[Hashable, Iterable[Hashable]], instance: Instance, notes: Notes
) -> Bundles:
    """Return an allocation without the players and the resources that are gone."""
    kept: Bundles = {}
    gone: dict[str, None] = {}
    for player, bundle in bundles.items():
        if player not in instance.eligible:
            gone[f"player {player!r:.60}"] = None
            continue
        kept[player] = [r for r in bundle if r in instance.values]
        gone |= {f"resource {r!r:.60}": None for r in bundle if r not in instance.values}
    if gone and not any(kept.values()):
        raise InvalidInstanceError(
            f"This is no allocation for the instance, which has no {next(iter(gone))}."
        )
    for name in gone:
        notes.doubt("gone", partial(Doubt, f"The instance has no {name}, which was left out."))
    return kept


def _sides(grid: Grid, resources: Mapping[Any, Any], players: Mapping[Any, Any]) -> _Sides | None:
    """Find the columns by the labels in them, for papers may have been the players.

    Where numbers label both sides, or nothing is known any more, the headers decide.
    """
    columns = range(len(grid.header))
    words = [meaning(grid, j) for j in columns]
    headed = {
        side: [j for j in sorted(columns, key=lambda j: words[j].rank) if words[j].role == side]
        for side in ("resource", "player")
    }
    by_header = None
    if all(headed.values()):
        by_header = _Sides(_alike(grid, headed["resource"][0]), _alike(grid, headed["player"][0]))
        if all(words[found[0]].rank == OURS for found in headed.values()):
            return by_header._replace(are_ours=True)
    labelled = [j for j in columns if words[j].role not in ("value", "valuation")]
    shares = [{j: _known_share(grid, j, known) for j in labelled} for known in (resources, players)]

    def fitness(pair: tuple[int, int]) -> tuple[float, bool]:
        r, p = pair
        is_headed = by_header is not None and pair == (by_header.resources[0], by_header.players[0])
        return shares[0][r] * shares[1][p], is_headed

    pairs = [(r, p) for r in labelled if shares[0][r] for p in labelled if shares[1][p] and r != p]
    if not pairs:
        return by_header
    resource, player = max(pairs, key=fitness)
    return _Sides(_alike(grid, resource), _alike(grid, player))


def _known_share(grid: Grid, j: int, known: Mapping[Any, Any]) -> float:
    """Return the part of the known labels that a column names."""
    directory = Directory(grid, known)
    found = {label for cell in grid.distinct(j) for label in directory.split(cell)[0]}
    return len(found) / len(known) if found else 0


def _alike(grid: Grid, j: int) -> list[int]:
    """Return a column, and those that only number it on, as in "Reviewer 1" and "Reviewer 2"."""
    stems = [str(name).rstrip("0123456789") for name in grid.header]
    is_numbered = stems[j] not in ("", str(grid.header[j]))
    return [k for k, stem in enumerate(stems) if stem == stems[j]] if is_numbered else [j]


def _bundles(
    grid: Grid,
    sides: _Sides,
    resources: Mapping[Any, Hashable],
    players: Mapping[Any, Hashable],
    keep_gone: bool,
) -> Bundles:
    of_resources = _Labels(grid, resources, "resource", keep_gone, sides.are_ours)
    of_players = _Labels(grid, players, "player", keep_gone, sides.are_ours)
    bundles: Bundles = {}
    for i in range(len(grid)):
        if all(cell is None for cell in grid.row(i, sides.players)):
            continue
        given = of_resources.in_row(i, sides.resources)
        if given:
            for player in of_players.in_row(i, sides.players):
                bundles.setdefault(player, []).extend(given)
    strangers = [*of_resources.strangers, *of_players.strangers]
    known = set(resources.values())
    if strangers and not any(known.intersection(bundles.get(p, ())) for p in players.values()):
        raise InvalidInstanceError(f"This is no allocation for the instance. {strangers[0]}")
    return bundles


class _Labels:
    """Turns the cells of one side into the instance's labels."""

    def __init__(
        self, grid: Grid, known: Mapping[Any, Hashable], noun: str, keep: bool, exact: bool
    ) -> None:
        self._grid = grid
        self._known = known
        self._noun = noun
        self._keep_gone = keep
        self._directory = None if exact else Directory(grid, known)
        self.strangers: list[str] = []  # what is wrong with the first one

    def in_row(self, i: int, columns: Sequence[int]) -> list[Hashable]:
        labels = []
        for j in columns:
            if (cell := self._grid.columns[j][i]) is None:
                continue
            texts, others = self._split(self._grid.label(cell), cell)
            labels += [self._known[text] for text in texts]
            for text in others:
                if not is_total(text):
                    labels += self._gone(i, j, text)
        return labels

    def _split(self, text: str, cell: Any) -> tuple[list[str], list[str]]:
        """A label may have been saved with an apostrophe, to keep it text."""
        for label in (text, text.removeprefix("'")):
            if label in self._known:
                return [label], []
        return self._directory.split(cell) if self._directory else ([], [text])

    def _gone(self, i: int, j: int, text: str) -> list[Hashable]:
        what = f"the instance has no {self._noun} {text!r:.60}"
        if not self.strangers:
            self.strangers.append(self._grid.say(i, j, what).message)
        if self._keep_gone:
            return [text.removeprefix("'")]
        self._grid.doubt("unknown", i, j, what, "It was left out.")
        return []


def _by_text(labels: Iterable[Hashable]) -> dict[Any, Hashable]:
    return {as_saved(label): label for label in labels}
