"""Values that differ by player: from a mapping, a matrix or a data frame."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from ..errors import InvalidInstanceError
from .entries import (
    Label,
    as_label,
    as_number,
    check_denominators,
    entries_of,
    is_list,
    is_ready,
    refuse_repeats,
    require,
)
from .numbers import SHORT, Exact

Valuations = dict[Label, dict[Label, Exact]]
_Rows = list[tuple[Label, Iterable[tuple[Label, Any]]]]


def clean_valuations(given: Any, resources: Any) -> dict[str, Any]:
    """Return the fields `valuations`, `values` and `eligible`."""
    rows, columns = _from_matrix(given) if _is_matrix(given) else (_from_mapping(given), [])
    if not rows:
        raise InvalidInstanceError("There are no players; an instance needs at least one.")
    valuations = {player: _numbers(player, row) for player, row in rows}
    check_denominators(chain.from_iterable(map(dict.values, valuations.values())), "The values'")
    agreed = _agreed(valuations)
    if resources is not None:
        if not is_list(resources):
            raise InvalidInstanceError(f"resources must be a list, not {resources!r:.80}.")
        listed = [as_label(r, "resources") for r in resources]
        refuse_repeats(listed, "resources")
        known = set(listed)
        for resource in (*columns, *agreed):
            require(resource, known, "resource", "valuations")
        columns = listed
    shared: dict[tuple[Label, ...], tuple[Label, ...]] = {}
    return {
        "values": dict.fromkeys(columns, 0) | agreed,
        "eligible": {p: shared.setdefault(rs := tuple(row), rs) for p, row in valuations.items()},
        "valuations": valuations,
    }


def _is_matrix(given: Any) -> bool:
    if hasattr(given, "columns") or not hasattr(given, "items"):
        return not (isinstance(given, list | tuple) and all(hasattr(r, "items") for r in given))
    return False


def _from_mapping(given: Any) -> _Rows:
    return [
        (p, entries_of(row, f"The entry of valuations for player {p!r}", by_position=True))
        for p, row in entries_of(given, "valuations", by_position=True)
    ]


def _from_matrix(matrix: Any) -> tuple[_Rows, list[Label]]:
    """In a matrix, NaN and None mean that the player is not eligible."""
    labelled = hasattr(matrix, "columns")
    lines = _frame_lines(matrix) if labelled else _lines(matrix)
    players: list[Label] = list(range(len(lines)))
    columns: list[Label] = list(range(len(lines[0]) if lines else 0))
    if labelled:
        players, columns = (
            [as_label(label, "valuations") for label in axis]
            for axis in (matrix.index, matrix.columns)
        )
        refuse_repeats(players, "valuations")
        refuse_repeats(columns, "valuations")
    rows: _Rows = []
    for player, line in zip(players, lines, strict=True):
        if len(line) != len(columns):
            raise InvalidInstanceError(
                f"Row {player!r} of valuations has {len(line)} entries, and the first has "
                f"{len(columns)}. Use NaN where a player is not eligible."
            )
        cells = zip(columns, line, strict=True)
        rows.append((player, [(r, v) for r, v in cells if v is not None and v == v]))
    return rows, columns


def _frame_lines(frame: Any) -> list[list[Any]]:
    """Column by column, so that no number is converted to the type of another column."""
    columns = [
        [cell if there else None for cell, there in zip(column.array, column.notna(), strict=True)]
        for _, column in frame.items()
    ]
    return [list(line) for line in zip(*columns, strict=True)] or [[] for _ in frame.index]


def _lines(matrix: Any) -> list[list[Any]]:
    if hasattr(matrix, "tocsr"):
        raise InvalidInstanceError(
            "valuations is a sparse matrix, whose gaps could mean 0 or not eligible. Pass "
            "matrix.toarray() for 0, or {player: {resource: number}} for not eligible."
        )
    if hasattr(matrix, "dtype") and (matrix.dtype.kind != "f" or matrix.dtype.itemsize == 8):
        matrix = matrix.tolist()  # A narrower float would gain digits on the way.
    if not is_list(matrix) or not all(map(is_list, matrix := list(matrix))):
        raise InvalidInstanceError(
            "valuations must be {player: {resource: number}}, or a matrix or a DataFrame of "
            f"players by resources, not {matrix!r:.80}."
        )
    return list(map(list, matrix))


def _numbers(player: Label, row: Iterable[tuple[Label, Any]]) -> dict[Label, Exact]:
    return {
        r: v
        if (type(v) is int and -SHORT < v < SHORT) or is_ready(v)
        else as_number(v, f"The valuation of resource {r!r} by player {player!r}")
        for r, v in row
    }


def _agreed(valuations: Valuations) -> dict[Label, Exact | None]:
    values: dict[Label, Exact | None] = {}
    for row in valuations.values():
        for resource, value in row.items():
            known = values.setdefault(resource, value)
            if known is not None and known is not value and known != value:
                values[resource] = None
    return values
