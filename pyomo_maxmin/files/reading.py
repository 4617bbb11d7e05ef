"""Instances, results and allocations from files. The code for tables loads when one is read."""

from __future__ import annotations

import os
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..errors import ConflictingRulesError, InvalidInstanceError
from ..instance import Instance
from ..result import Result
from . import json_text, saved
from .storage import as_text, is_archive, read_bytes

if TYPE_CHECKING:
    from .table.grid import Grid
    from .table.notes import Notes
    from .table.settings import Settings

PathLike = str | os.PathLike[str]


def read(
    path: PathLike,
    *,
    players: int | Iterable[Hashable] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    cells: Mapping[str, str | Sequence[str]] | None = None,
    blanks: Literal["fill", "keep"] | None = None,
    repeats: Literal["merge", "separate"] | None = None,
    goal: str | None = None,
    centre: Any = None,
) -> Instance:
    """Read an instance from JSON, CSV, TSV or a workbook (.xlsx, .xls, .ods).

    Where a table can mean two things, a warning or an error names the cell, and the option that
    settles it.

    Parameters
    ----------
    path : path
        The file.
    players : int or list, optional
        For a table that names no players: the players, or their number. All are eligible for
        everything.
    decimal : "." or ",", optional
        The decimal mark of a table, where its numbers leave that open.
    encoding : str, optional
        The default is what the file's first bytes show, else UTF-8, else Windows-1252.
    sheet : str or int or list, optional
        A workbook's sheet, by name or by position from 0, if several hold a table.
    columns : dict, optional
        The column for a role, by header or by letter: `{"resource": "Gift", "skip": ["Room"]}`.
    cells : dict, optional
        What the text of a cell means: `{"no": "x", "name": ["Total", "All"]}`.
    blanks : "fill" or "keep", optional
        Whether an empty cell under a resource or a player stands for the one above.
    repeats : "merge" or "separate", optional
        Whether a repeated row is the same resource, or another of the same name.
    goal : str, optional
        As for `Instance`, in place of the file's.
    centre : number, optional
        As for `Instance`, in place of the file's.

    Raises
    ------
    InvalidInstanceError
        If the file cannot be read, or is wrong or ambiguous. The message names the row.
    """
    options = {"columns": columns, "cells": cells, "blanks": blanks, "repeats": repeats}
    with _about(path):
        content, doubts = _content(path, encoding)
        if isinstance(content, str) and _is_json(path, content):
            if players is not None:
                raise InvalidInstanceError("A JSON file names its own players; leave out players.")
            for name in (name for name, given in options.items() if given):
                raise InvalidInstanceError(f"A JSON file is no table; leave out {name}.")
            _refuse_sheet(sheet)
            instance = saved.load_instance(json_text.parse(content), content)
        else:
            instance = from_table(content, sheet, players=players, decimal=decimal, **options)
    remarks = instance._remarks
    instance._remarks = replace(remarks, doubts=(*doubts, *remarks.doubts))
    for doubt in instance._remarks.doubts:
        warnings.warn(doubt, stacklevel=2)
    return with_goal(instance, goal, centre)


def from_table(content: str | bytes, sheet: Any = None, **options: Any) -> Instance:
    """Read the text of a table, or the bytes of a workbook, and give no warning yet."""
    from . import table
    from .table.notes import Notes
    from .table.settings import Settings

    notes = Notes()
    grids, chosen = _grids(content, sheet, Settings(**options), notes)
    return table.instance(grids, notes, {}, chosen)


def with_goal(instance: Instance, goal: str | None, centre: Any) -> Instance:
    """Return the instance with another goal, or another centre."""
    if goal in (None, instance.goal):
        if centre is None:
            return instance
        goal = instance.goal
    changed = Instance(**dict(instance) | {"goal": goal, "centre": centre})
    changed._remarks = instance._remarks
    return changed


def load_outcome(path: PathLike) -> tuple[Result | ConflictingRulesError, Instance | None]:
    with _about(path):
        content, _ = _content(path, None)
        if not isinstance(content, str):
            raise InvalidInstanceError("This is a workbook, and a whole result is saved as JSON.")
        return saved.load_outcome(json_text.parse(content))


def load_result(path: PathLike) -> Result:
    outcome, _ = load_outcome(path)
    with _about(path):
        return _result(outcome)


def load_allocation(path: PathLike, instance: Instance) -> Mapping[Hashable, Iterable[Hashable]]:
    """Read the allocation of a saved result, or a table of it."""
    from .table.allocation import allocation
    from .table.notes import Notes
    from .table.settings import Settings

    notes = Notes()
    with _about(path):
        content, doubts = _content(path, None)
        if isinstance(content, str) and _is_json(path, content):
            return _result(saved.load_outcome(json_text.parse(content))[0]).allocation
        bundles = allocation(_grids(content, None, Settings(), notes)[0], instance, notes)
    for doubt in (*doubts, *notes.remarks().doubts):
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return bundles


def _result(outcome: Result | ConflictingRulesError) -> Result:
    if not isinstance(outcome, Result):
        raise InvalidInstanceError(
            "This holds no allocation, but the evidence that there is none. Check it with "
            "pyomo-maxmin verify."
        )
    return outcome


def _content(path: PathLike, encoding: str | None) -> tuple[str | bytes, list[str]]:
    """Return a workbook's bytes or any other file's text, and any doubt about the encoding."""
    data = read_bytes(Path(path))
    return (data, []) if is_archive(data) else as_text(data, encoding)


def _is_json(path: PathLike, text: str) -> bool:
    return Path(path).suffix.lower() == ".json" or text[:10_000].lstrip().startswith("{")


def _grids(
    content: str | bytes, sheet: Any, settings: Settings, notes: Notes
) -> tuple[list[Grid], list[str]]:
    if isinstance(content, bytes):
        from . import workbook

        return workbook.parse(content, sheet, settings, notes)
    from . import csv_text

    _refuse_sheet(sheet)
    return [csv_text.parse(content, settings)], []


def _refuse_sheet(sheet: Any) -> None:
    if sheet is not None:
        raise InvalidInstanceError("Only a workbook has sheets; leave out sheet.")


@contextmanager
def _about(path: PathLike) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InvalidInstanceError(f"{path}: The data is nested too deeply.") from None
    except InvalidInstanceError as error:
        raise type(error)(f"{path}: {error}") from None
