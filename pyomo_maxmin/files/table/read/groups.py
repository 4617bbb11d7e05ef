"""Columns that sort the resources: into kinds to balance, or groups to keep together or apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ..grid import Grid
from ..layout import Column, Layout
from . import facts
from .draft import Draft

Group = list[Any]


def read_groups(grid: Grid, layout: Layout, draft: Draft) -> None:
    labels = grid.columns[layout.labels]
    for column in layout.every("balance"):
        skip = facts.or_skip(grid, column.place)
        kinds = facts.one_each(grid, column, facts.by_row(labels), ("resource", "kind"), skip)
        for label, kind in kinds.items():
            draft.kinds.setdefault(f"{grid.name(column.place)}: {kind}", []).append(label)
    for role in ("together", "apart"):
        groups = [group for c in layout.every(role) for group in _groups(grid, labels, c)]
        if role == "together" and groups:
            groups = _joined(groups, grid.distinct(layout.labels))
        distinct: dict[frozenset[Any], Group] = {}  # Two who name each other are one pair.
        for group in groups:
            distinct.setdefault(frozenset(group), group)
        if distinct:
            draft.groups.setdefault(role, []).extend(distinct.values())


def _groups(grid: Grid, labels: Sequence[Any], column: Column) -> Iterator[Group]:
    """Yield a pair for each resource that a row names, and then each named group of several."""
    members: dict[str, dict[Any, None]] = {}
    for label, cell in zip(labels, grid.columns[column.place], strict=True):
        if label is None or (mention := column.meanings.get(cell)) is None:
            continue
        yield from ([label, other] for other in mention.resources if other != label)
        for name in mention.groups:
            members.setdefault(name, {})[label] = None
    yield from (list(group) for group in members.values() if len(group) > 1)


def _joined(groups: list[Group], order: Sequence[Any]) -> list[Group]:
    """Groups that share a member stay together as one."""
    from networkx.utils import UnionFind  # slow to import, and seldom needed

    linked = UnionFind()
    for group in groups:
        linked.union(*group)
    joined: dict[Any, Group] = {}
    grouped = set(linked)
    for label in order:
        if label in grouped:
            joined.setdefault(linked[label], []).append(label)
    return list(joined.values())
