"""The layouts of a table, from a file or a data frame: long, matrix, or values alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from numbers import Integral
from typing import Any

from .._data.numbers import Exact, exact, show
from ..errors import InvalidInstanceError, MaxMinError
from ..instance import Instance
from ..result import Result
from . import amounts

MAX_PAIRS = 50_000_000
MAX_PLAYERS = 1_000_000

Rows = Iterator[tuple[int, list[Any]]]  # each row's number and cells, with None for an empty one
LongRow = tuple[Any, Exact | None, Any]

_YES = {"1", "1.0", "1,0", "1.00", "1,00", "x", "×", "✓", "✔", "y", "yes", "true"}
_NO = {"0", "0.0", "0,0", "0.00", "0,00", "-", "–", "n", "no", "false"}
_NOTES = {"note", "remark", "comment", "description"}  # columns that are skipped
_TOTALS = {"total", "totals", "grand total", "sum", "subtotal"}


def column_name(cell: Any) -> str:
    return str(cell).strip().casefold().removesuffix("s")


def instance(rows: Rows, commas: bool, players: Any, decimal: str | None, **rules: Any) -> Instance:
    """Read a table whose first row is the header."""
    table = _Table(*next(rows))
    if players is not None and (table.marked or table.player is not None):
        raise InvalidInstanceError("The table names its own players; leave out players.")
    for number, cells in rows:
        table.add(number, cells)
    values = table.values(decimal, commas)
    if table.marked or table.player is not None:
        return Instance(values=values, eligible=table.eligible, **rules)
    return Instance(values=values, players=_everyone(players), **rules)


def _everyone(players: Any) -> Any:
    if players is None:
        raise InvalidInstanceError(
            "The table names no players. Add a column player, or a column for each player, or "
            "give their number with players= or --players."
        )
    if not isinstance(players, Integral):
        return players
    if not 1 <= int(players) <= MAX_PLAYERS:
        raise InvalidInstanceError(
            f"The number of players must be 1 to {MAX_PLAYERS:,}, not {players}."
        )
    return [f"player {number + 1}" for number in range(int(players))]


class _Table:
    def __init__(self, number: int, header: list[Any]) -> None:
        self._width = len(header)
        self._unnamed = [column for column, cell in enumerate(header) if cell is None]
        named: dict[str, int] = {}
        self.marked: dict[Hashable, int] = {}  # the column of each player in a matrix
        for column, cell in enumerate(header):
            name = column_name(cell)
            if name in _NOTES:
                continue
            known: dict[Any, int] = (
                named if name in ("resource", "value", "player") else self.marked
            )
            if (
                cell is not None
                and known.setdefault(name if known is named else cell, column) != column
            ):
                raise InvalidInstanceError(f"Row {number}: the header has {cell!r} twice.")
        if not {"resource", "value"} <= named.keys():
            raise InvalidInstanceError("The table needs the columns resource and value.")
        self._resource, self._value, self.player = (
            named["resource"],
            named["value"],
            named.get("player"),
        )
        if self.player is not None and self.marked:
            raise InvalidInstanceError(
                f"Row {number}: the column {next(iter(self.marked))!r} is unknown. A table with a "
                "column player has only resource, value and notes beside it."
            )
        self.eligible: dict[Hashable, list[Hashable]] = {player: [] for player in self.marked}
        self._given: dict[Hashable, dict[Any, int]] = {}  # each resource's value cells, with a row
        self._pairs = 0

    def add(self, number: int, cells: list[Any]) -> None:
        if cells.count(None) == len(cells):
            return
        if len(cells) != self._width or self._unnamed:
            cells = self._fitted(number, cells)
        resource, value = cells[self._resource], cells[self._value]
        takers = self._takers(number, cells)
        if resource is None:
            if value is not None or self.player is None or not takers:
                raise InvalidInstanceError(f"Row {number}: the resource has no name.")
            self.eligible.setdefault(takers[0], [])
            return
        given = self._given.setdefault(resource, {})
        if given and self.player is None:
            first = min(given.values())
            raise InvalidInstanceError(
                f"Row {number}: resource {resource!r} is already in row {first}."
            )
        given.setdefault(value, number)
        for player in takers:
            self.eligible.setdefault(player, []).append(resource)
        self._pairs += len(takers)
        if self._pairs > MAX_PAIRS:
            raise InvalidInstanceError(
                f"Row {number}: there are more than {MAX_PAIRS:,} eligible pairs."
            )

    def _fitted(self, number: int, cells: list[Any]) -> list[Any]:
        cells = cells + [None] * (self._width - len(cells))
        for column in (*self._unnamed, *range(self._width, len(cells))):
            if cells[column] is not None:
                raise InvalidInstanceError(
                    f"Row {number}: {cells[column]!r:.60} is in column {column + 1}, which has no "
                    "header. If a cell holds the separator, put it in quotation marks."
                )
        return cells

    def _takers(self, number: int, cells: list[Any]) -> list[Hashable]:
        if self.player is not None:
            return [] if cells[self.player] is None else [cells[self.player]]
        takers = []
        for player, column in self.marked.items():
            if cells[column] is not None and (mark := str(cells[column]).casefold()) not in _NO:
                if mark not in _YES:
                    raise InvalidInstanceError(
                        f"Row {number}: column {player!r} holds {cells[column]!r:.60}. Mark an "
                        "eligible player with 1, x or yes, and leave the others empty."
                    )
                takers.append(player)
        return takers

    def values(self, decimal: str | None, commas: bool) -> dict[Hashable, Exact]:
        texts: dict[str, int] = {}
        for given in self._given.values():
            for cell, number in given.items():
                if isinstance(cell, str):
                    texts.setdefault(cell, number)
        parsed = amounts.parse(texts, decimal, commas)
        values = {r: _one_value(r, given, parsed) for r, given in self._given.items()}
        if not values:
            raise InvalidInstanceError("The table has a header, but no resources.")
        last = next(reversed(values))
        wanted = any(last in listed[-1:] for listed in self.eligible.values())
        if str(last).casefold().rstrip(":") in _TOTALS and not wanted:
            number = min(self._given[last].values())
            raise InvalidInstanceError(
                f"Row {number}: {last!r} looks like a total. Remove or rename it."
            )
        return values


def _one_value(resource: Hashable, given: dict[Any, int], parsed: dict[str, Exact]) -> Exact:
    """A resource that has several rows may leave its value out of all but one."""
    rows: dict[Exact, int] = {}
    for cell, number in given.items():
        if cell is not None:
            value = (
                parsed[cell] if isinstance(cell, str) else exact(cell, f"Row {number}: the value")
            )
            if value < 0:
                raise InvalidInstanceError(f"Row {number}: the value of {resource!r} is negative.")
            rows.setdefault(value, number)
    if not rows:
        raise InvalidInstanceError(f"Row {given[None]}: resource {resource!r:.80} has no value.")
    (value, number), *others = rows.items()
    for other, later in others:
        raise InvalidInstanceError(
            f"Row {later}: resource {resource!r} has the value {show(other)}, "
            f"but row {number} gives it {show(value)}."
        )
    return value


def rows(instance: Instance) -> list[LongRow]:
    """Return an instance in the long layout."""
    beyond = [*["valuations"] * bool(instance.valuations), *["goal"] * (instance.goal != "max-min")]
    if beyond := [*beyond, *instance.side_rules]:
        raise MaxMinError(
            f"A table cannot hold side rules ({', '.join(beyond)}). Save JSON instead."
        )
    wanted = {r for resources in instance.eligible.values() for r in resources}
    return _long(instance, instance.eligible, [r for r in instance.values if r not in wanted])


def allocation_rows(result: Result) -> list[LongRow]:
    """Return an allocation in the long layout, with a row for each copy that is handed out."""
    instance = result._known_instance()
    given = Counter(r for bundle in result.allocation.values() for r in bundle)
    left = [r for r in instance.values if given[r] < instance.copies.get(r, 1)]
    return _long(instance, result.allocation, left)


def _long(instance: Instance, lists: dict[Hashable, Any], others: list[Hashable]) -> list[LongRow]:
    pairs = [(r, p) for p, listed in lists.items() for r in listed or [None]]
    return [(r, instance.values.get(r), p) for r, p in (*pairs, *((r, None) for r in others))]
