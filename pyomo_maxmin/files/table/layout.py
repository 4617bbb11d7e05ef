"""A layout: which columns have which role, and what their cells mean.

`guess/` proposes one for a table, and `read/` obeys it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from ..._data.numbers import Exact
from .grid import Grid


class Shape(Enum):
    """What a row is."""

    LONG = auto()  # a resource, and who may take it
    MATRIX = auto()  # a resource, with a cell for each player, if the table names any
    CHOICES = auto()  # a player, and the resources that it has chosen
    RESOURCES = auto()  # a resource with its rules, whose value is on another sheet
    PLAYERS = auto()  # a player with its rules


class Column(NamedTuple):
    """A column, and the meaning of each distinct cell. A cell without one says nothing.

    | role | a cell's meaning |
    | --- | --- |
    | `value`, `centre`, and the counts and weights | a number |
    | `player` | a tuple of players |
    | `offer`, the column of one `player` in a matrix | its own number, or True for eligible |
    | `eligible` | True or False |
    | `conflict` | True; among choices, a tuple of resources |
    | `choice` | a tuple of pairs: a resource, and what it is worth |
    | `pinned`, `goal`, `balance` | a player, a goal, and a kind |
    | `together`, `apart` | a `Mention` |
    """

    place: int
    meanings: Mapping[Any, Any]
    player: Any = None


class Mention(NamedTuple):
    """The other resources that a cell names, and the groups."""

    resources: tuple[Any, ...] = ()
    groups: tuple[str, ...] = ()


class RuleRow(NamedTuple):
    """A row of a matrix that gives each player a number, such as its weight."""

    row: Grid
    role: str
    numbers: Mapping[Any, Exact]


@dataclass(frozen=True)
class Layout:
    """How to read a grid.

    Attributes
    ----------
    shape : Shape
        What a row is.
    labels : int
        The column that names each row's resource, or else its player.
    columns : mapping
        The columns of each role.
    players : sequence
        In the long shape, all the players in order.
    own : bool
        Each player has its own numbers.
    unlisted : number or None
        With own numbers, what a pair is worth of which the table says nothing. None makes it not
        eligible.
    choices : number
        Where the numbers stand for choices or ranks, what the first is worth. Otherwise 0.
    rule_rows : sequence of RuleRow
        The rows that were taken out of a matrix.
    """

    shape: Shape
    labels: int
    columns: Mapping[str, Sequence[Column]] = field(default_factory=dict)
    players: Sequence[Any] = ()
    own: bool = False
    unlisted: Exact | None = None
    choices: Exact = 0
    rule_rows: Sequence[RuleRow] = ()

    def every(self, role: str) -> Sequence[Column]:
        return self.columns.get(role, ())

    def one(self, role: str) -> Column | None:
        return next(iter(self.every(role)), None)


class Table(NamedTuple):
    """A grid that is rid of titles, totals and the like, with its layout."""

    grid: Grid
    layout: Layout
