"""Instances and results in files, tables and graphs."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from ..errors import ConflictingRulesError, FileError, InvalidInstanceError
from ..instance import Instance
from ..result import Result
from . import csv_text, json_text, saved, table
from .storage import read_text, write_atomically

PathLike = str | os.PathLike[str]


def read(
    path: PathLike,
    *,
    players: int | Iterable[Hashable] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from a JSON, CSV or TSV file.

    Parameters
    ----------
    path : path
    players : int or list, optional
        For a table of only `resource,value`: the players, or their number. All are eligible for
        everything.
    decimal : "." or ",", optional
        The decimal mark of a table, where its numbers leave that open.
    encoding : str, optional
        The default is what the file's first bytes show, else UTF-8, else Windows-1252.

    Raises
    ------
    InvalidInstanceError
        If the file cannot be read, or is wrong or ambiguous. The message names the row.
    """
    with _about(path):
        text = read_text(Path(path), encoding)
        if Path(path).suffix.lower() != ".json" and not text.lstrip().startswith("{"):
            return table.instance(*csv_text.parse(text), players, decimal)
        if players is not None:
            raise InvalidInstanceError("A JSON file names its own players; leave out players.")
        return saved.load_instance(json_text.parse(text), text)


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
        return saved.load_outcome(json_text.parse(read_text(Path(path), None)))


def load_result(path: PathLike) -> Result:
    outcome, _ = load_outcome(path)
    if not isinstance(outcome, Result):
        raise InvalidInstanceError(
            f"{path}: This holds no allocation, but the evidence that there is none. Check it "
            "with pyomo-maxmin verify."
        )
    return outcome


@contextmanager
def _about(path: PathLike) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InvalidInstanceError(f"{path}: The data is nested too deeply.") from None
    except InvalidInstanceError as error:
        raise type(error)(f"{path}: {error}") from None


def kind(path: PathLike) -> str:
    """Return the extension of a file to save, which must be one that we write."""
    extension = Path(path).suffix.lower()
    if extension not in (".json", ".csv", ".tsv"):
        raise FileError(f"Cannot write {path}: the name must end in .json, .csv or .tsv.")
    return extension


def save_instance(instance: Instance, path: PathLike) -> None:
    if kind(path) == ".json":
        text = json_text.dump(saved.instance_document(instance))
    else:
        csv_text.check_distinct(instance.eligible)
        csv_text.check_distinct(instance.values)
        text = csv_text.dump(table.rows(instance), kind(path), for_spreadsheet=False)
    write_atomically(Path(path), text)


def conflict_json(error: ConflictingRulesError, instance: Instance) -> str:
    return json_text.dump(saved.conflict_document(error, instance))


def result_json(result: Result) -> str:
    return json_text.dump(saved.result_document(result))


def save_result(result: Result, path: PathLike) -> None:
    if kind(path) == ".json":
        text = result_json(result)
    else:
        text = csv_text.dump(table.allocation_rows(result), kind(path), for_spreadsheet=True)
    write_atomically(Path(path), text)
