"""Instances and results into files, in the format that the name asks for."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Hashable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from .._data.numbers import show
from .._data.wording import player_namer
from ..errors import ConflictingRulesError, FileError, InvalidInstanceError, MaxMinError
from ..instance import Instance
from ..result import Result
from . import json_text, saved
from .reading import PathLike, from_table
from .settings import Settings
from .storage import write_atomically
from .voice import Voice

_LABELS = ("resource", "player")


def kind(path: PathLike) -> str:
    """Return the extension of a file to save, which must be one that we write."""
    extension = Path(path).suffix.lower()
    if extension not in (".json", ".csv", ".tsv", ".xlsx"):
        raise FileError(f"Cannot write {path}: the name must end in .json, .csv, .tsv or .xlsx.")
    return extension


def result_json(result: Result) -> str:
    return json_text.dump(saved.result_document(result))


def conflict_json(error: ConflictingRulesError, instance: Instance) -> str:
    return json_text.dump(saved.conflict_document(error, instance))


def save_result(result: Result, path: PathLike) -> None:
    if kind(path) == ".json":
        write_atomically(Path(path), result_json(result))
        return
    from . import csv_text, workbook
    from .table.writing import HEADER, allocation_rows

    rows = allocation_rows(result)
    if kind(path) == ".xlsx":
        shares = [(p, share, len(result.allocation[p])) for p, share in result.shares.items()]
        sheets: dict[str, Any] = {
            "Allocation": (HEADER, rows),
            "Shares": (("player", "share received", "items"), shares),
        }
        write_atomically(Path(path), workbook.dump(sheets, _LABELS))
    else:
        write_atomically(Path(path), csv_text.dump(HEADER, rows, kind(path), for_spreadsheet=True))


def table_remarks(result: Result) -> Iterator[str]:
    """Yield a clause for each way in which a saved allocation differs from the screen."""
    from .table.writing import left_over

    instance = result._known_instance()
    first = next(iter(instance.eligible))
    if (shown := player_namer(instance)(first)) != first:
        yield f"{shown} is written as {first!r}, and so on"
    if any(instance.copies.get(resource, 1) > 1 for resource in left_over(result)):
        wording = instance._remarks.wording
        player, resources = wording.player.one, wording.resource.many
        yield f"the last rows, which name no {player}, list the {resources} with room to spare"


def save_instance(instance: Instance, path: PathLike) -> None:
    if kind(path) == ".json":
        write_atomically(Path(path), json_text.dump(saved.instance_document(instance)))
        return
    from . import csv_text, workbook
    from .table.writing import beyond_columns, instance_rows

    if beyond := beyond_columns(instance):
        raise MaxMinError(
            f"A table cannot hold side rules such as these: {', '.join(beyond)}. Save JSON instead."
        )
    _check_distinct(instance.eligible)
    _check_distinct(instance.values)
    names, rows = instance_rows(instance)
    content: str | bytes
    if kind(path) == ".xlsx":
        content = workbook.dump({"Instance": (names, rows)}, _LABELS)
    else:
        content = csv_text.dump(names, rows, kind(path), for_spreadsheet=False)
    for loss in _losses(instance, rows, content, path):
        warnings.warn(f"{path}: {loss} JSON keeps everything.", stacklevel=3)
    write_atomically(Path(path), content)


def _text(label: Hashable) -> str | None:
    from .table.grid import as_saved

    return None if label is None else as_saved(label) or None


def _check_distinct(labels: Collection[Hashable]) -> None:
    """Refuse labels that a table would not tell apart, such as 1 and "1"."""
    seen: dict[str | None, Hashable] = {None: ""}
    for label in labels:
        if (text := _text(label)) in seen:
            raise FileError(
                f"A table cannot tell {label!r} from {seen[text]!r}. Save JSON instead."
            )
        seen[text] = label


def _losses(
    instance: Instance, rows: Sequence[Sequence[Any]], content: str | bytes, path: PathLike
) -> list[str]:
    """Read a table back, and say how it would differ from the instance."""
    numbers = {cell for row in rows for cell in (row[1], *row[3:]) if isinstance(cell, Fraction)}
    rounded = min((number for number in numbers if "/" in show(number)), default=None)
    losses = [] if rounded is None else [f"A table rounds {show(rounded)} to a decimal."]
    unmarked = content.lstrip("\ufeff") if isinstance(content, str) else content
    try:
        back = from_table(unmarked, Settings(), Voice(os.fspath(path)))
    except InvalidInstanceError as error:
        return [*losses, f"The table cannot be read back as it is. {error}"]
    sizes = ((len(i.values), [*map(len, i.eligible.values())]) for i in (instance, back))
    if len({*map(str, sizes)}) > 1 or [*back.eligible] != [*map(_text, instance.eligible)]:
        losses.append(" ".join(("The table reads back differently.", *back._remarks.doubts)))
    return losses
