"""Instances, results and allocations from files. The code for tables loads when one is read."""

from __future__ import annotations

import os
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from .._data.fields import KEYS
from ..errors import ConflictingRulesError, InvalidInstanceError
from ..instance import Instance
from ..result import Result
from . import counts, json_text, saved
from .settings import Settings
from .storage import as_text, is_archive, read_bytes
from .voice import Voice

if TYPE_CHECKING:
    from .table.grid import Grid
    from .table.notes import Notes

_JSON_KEYS = {*KEYS, "format", "labels"}
_UNPACKED = 10  # characters of text that take as long to read as a workbook's byte

PathLike = str | os.PathLike[str]


def read(
    path: PathLike,
    *,
    players: int | Iterable[Hashable] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    cells: Mapping[Any, str | Sequence[str]] | None = None,
    header: bool | None = None,
    ranks: bool | None = None,
    blanks: Literal["fill", "keep"] | None = None,
    repeats: Literal["merge", "separate"] | None = None,
    goal: str | None = None,
    centre: Any = None,
    min_items: int | Mapping[Hashable, int] | None = None,
    max_items: int | Mapping[Hashable, int] | None = None,
    copies: int | Mapping[Hashable, int] | None = None,
    min_copies: int | Mapping[Hashable, int] | None = None,
    equal_sizes: bool = False,
    nouns: Mapping[str, str] | None = None,
) -> Instance:
    """Read an instance from JSON, CSV, TSV or a workbook (.xlsx, .xls, .ods).

    Where a table can mean two things, a warning or an error names the cell, and the options
    that settle it.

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
        What the text of a cell means: `{"no": "x", "name": ["Total", "All"], 2: "yes"}`.
    header : bool, optional
        False for a table without one, whose columns go by their letters.
    ranks : bool, optional
        Whether the numbers are ranks, of which 1 is best.
    blanks : "fill" or "keep", optional
        Whether an empty cell under a resource or a player stands for the one above.
    repeats : "merge" or "separate", optional
        Whether a repeated row is the same resource, or another of the same name.
    goal, centre, min_items, max_items, copies, min_copies : optional
        As for `Instance`, in place of the file's.
    equal_sizes : bool, optional
        Hand out everything, so that the players' counts differ by one at most.
    nouns : dict, optional
        What summaries call the two sides: `{"player": "team", "resource": "person/people"}`. The
        default comes from the table's headers.

    Raises
    ------
    InvalidInstanceError
        If the file cannot be read, or is wrong or ambiguous. The message names the row.
    """
    options = {name: given for name, given in locals().items() if name != "path"}
    return read_as(path, options, Voice(os.fspath(path)))


def read_as(path: PathLike, options: Mapping[str, Any], voice: Voice) -> Instance:
    """Do the work of `read`, and word any advice in this voice."""
    with _about(path):
        settings = Settings(**options)
        content, doubts = _content(path, settings.encoding)
        if isinstance(content, str) and _is_json(path, content):
            instance = _from_json(content, settings, voice)
        else:
            instance = from_table(content, settings, voice)
    remarks = instance._remarks.with_nouns(settings.nouns)
    instance._remarks = replace(remarks, doubts=(*doubts, *remarks.doubts))
    for doubt in instance._remarks.doubts:
        warnings.warn(doubt, stacklevel=3)
    return with_goal(instance, settings.goal, settings.centre)


def from_table(content: str | bytes, settings: Settings, voice: Voice) -> Instance:
    """Read the text of a table, or the bytes of a workbook, and give no warning yet."""
    from . import table
    from .table.notes import Notes

    def attempt(tried: Settings) -> table.Reading:
        notes = Notes()
        grids, chosen = _grids(content, tried, notes)
        return table.reading(grids, tried, notes, chosen=chosen)

    size = len(content) if isinstance(content, str) else _UNPACKED * len(content)
    return table.advised(attempt, settings, voice, size)


def _from_json(text: str, settings: Settings, voice: Voice) -> Instance:
    for name in ("columns", "cells", "ranks", "blanks", "repeats"):
        if getattr(settings, name):
            raise InvalidInstanceError(f"A JSON file is no table; leave out {name}.")
    _refuse_sheet(settings.sheet)
    document = json_text.parse(text)
    if _is_list_of_values(document):
        document = {"values": document}
    has_players = bool(document.keys() & {"players", "eligible", "valuations"})
    if has_players and settings.players is not None:
        raise InvalidInstanceError("This JSON file names its own players; leave out players.")
    if "values" in document and not has_players and document.keys() <= _JSON_KEYS:
        if settings.players is None:
            tried = replace(settings, players=2)
            _from_json(text, tried, voice)
            raise InvalidInstanceError(
                "The file has values, but names no players. If there are 2 (put in your number), "
                f"this reads it:{voice.whole(tried)}"
            )
        document["players"] = counts.everyone(settings.players)
    instance = counts.with_fields(saved.load_instance(document, text), settings.counts)
    return counts.with_fields(
        instance, counts.equal_sizes(instance) if settings.equal_sizes else {}
    )


def _is_list_of_values(document: dict[str, Any]) -> bool:
    """Whether names map to numbers. A name may be one of our keys, if not all of them are."""
    has_names = bool(document.keys() - _JSON_KEYS)
    return has_names and all(type(entry) in (int, Decimal) for entry in document.values())


def with_goal(instance: Instance, goal: str | None, centre: Any) -> Instance:
    """Return the instance with another goal, or another centre."""
    if goal in (None, instance.goal):
        if centre is None:
            return instance
        goal = instance.goal
    return counts.with_fields(instance, {"goal": goal, "centre": centre})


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


def load_allocation(
    path: PathLike, instance: Instance, keep_gone: bool = False
) -> Mapping[Hashable, Iterable[Hashable]]:
    """Read the allocation of a saved result, or a table of it.

    Players and resources that the instance lacks are left out with a warning, unless `keep_gone`.
    """
    from .table.allocation import allocation, present
    from .table.notes import Notes

    notes = Notes()
    with _about(path):
        content, doubts = _content(path, None)
        if isinstance(content, str) and _is_json(path, content):
            before = _result(saved.load_outcome(json_text.parse(content))[0]).allocation
            bundles = before if keep_gone else present(before, instance, notes)
        else:
            bundles = allocation(_grids(content, Settings(), notes)[0], instance, notes, keep_gone)
    for doubt in (*doubts, *notes.worded()):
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


def _grids(content: str | bytes, settings: Settings, notes: Notes) -> tuple[list[Grid], list[str]]:
    if isinstance(content, bytes):
        from . import workbook

        return workbook.parse(content, settings, notes)
    from . import csv_text

    _refuse_sheet(settings.sheet)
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
