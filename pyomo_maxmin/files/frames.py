"""Instances to and from pandas data frames."""

from __future__ import annotations

import warnings
from copy import deepcopy
from typing import Any

from ..errors import InvalidInstanceError, MaxMinError, MissingExtraError
from ..instance import Instance
from . import table
from .settings import COUNTS, Settings
from .table.grid import Grid, Several
from .table.guess import header
from .table.guess.words import word
from .table.notes import Notes
from .table.writing import beyond_columns, instance_rows
from .voice import Voice

_ATTRS = "pyomo_maxmin"
_CELL = 8  # characters of a file that take as long to read as a frame's cell
_OTHER_SIDE = {"player": "resource", "resource": "player"}
_OPTIONS = (
    *("columns", "cells", "ranks", "decimal", "blanks", "repeats"),
    *(*COUNTS, "equal_sizes", "nouns"),
)


def to_pandas(instance: Instance) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise MissingExtraError("Data frames need pandas. Run: pip install pandas") from None
    for label in (*instance.eligible, *instance.values):
        if _cell(label) is None or label != label:
            raise MaxMinError(f"A data frame cannot tell the label {label!r} from an empty cell.")
    names, rows = instance_rows(instance)
    frame = pd.DataFrame(rows, columns=names, dtype=object)
    rules = {name: deepcopy(getattr(instance, name)) for name in beyond_columns(instance)}
    frame.attrs[_ATTRS] = {"rows": len(rows), "rules": rules}
    if rules:
        warnings.warn(
            f"No column can hold {', '.join(rules)}. They are in frame.attrs, where from_pandas "
            "finds them, but are lost if the frame is saved as CSV.",
            stacklevel=3,
        )
    return frame


def from_pandas(frame: Any, players: Any, **rules: Any) -> Instance:
    if not hasattr(frame, "columns") or not hasattr(frame, "index"):
        raise InvalidInstanceError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    is_sheet = hasattr(players, "columns")
    options = {name: rules.pop(name, None) for name in _OPTIONS}
    ours = frame.attrs.get(_ATTRS, {})
    if ours.get("rows") == len(frame):  # A row that was added since may be anything.
        options |= {"literal": True, "blanks": options["blanks"] or "keep"}
    settings = Settings(None if is_sheet else players, **options)
    rules = ours.get("rules", {}) | rules

    def attempt(tried: Settings) -> table.Reading:
        of_players = _grid(players, tried) if is_sheet else None
        grids = [_grid(frame, tried)]
        return table.reading(grids, tried, Notes(), of_players=of_players, rules=rules)

    kept = (["players=players"] if is_sheet else []) + [f"{name}=..." for name in rules]
    instance = table.advised(attempt, settings, Voice(None, rest=tuple(kept)), frame.size * _CELL)
    instance._remarks = instance._remarks.with_nouns(settings.nouns)
    for doubt in instance._remarks.doubts:
        warnings.warn(doubt, stacklevel=3)
    return instance


def _grid(frame: Any, settings: Settings) -> Grid:
    names = [_name(name) for name in frame.columns]
    series = [column for _, column in frame.items()]
    if _index_matters(frame, names):
        levels = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
        corner = [*map(_cell, frame.index.names)]
        if corner == [None]:  # The name of the columns' axis shows what the rows are.
            corner = [_OTHER_SIDE.get(word(frame.columns.name).role)]
        names, series = [*corner, *names], [*levels, *series]
    if not names:
        raise InvalidInstanceError("The data frame has no columns.")
    rows = list(zip(*map(_cells, series), strict=True))
    # A frame that was read with its titles has its header in a row.
    texts = ((k, row) for k, row in enumerate([names, *rows[: header.TITLE_ROWS]]))
    above, fit = header.best(texts, settings)
    above = above if fit[0] >= 2 and not settings.literal else 0
    grid = Grid(list(rows[above - 1] if above else names), settings, "frame", above)
    header.skip_titles(grid, rows[: max(0, above - 1)])
    grid.fill(iter(rows[above:]), lambda cell: cell)
    return grid


def _index_matters(frame: Any, names: list[Any]) -> bool:
    if any(name is not None for name in frame.index.names):
        return not any(name in names for name in frame.index.names)
    has_labels = any(word(name).role in ("resource", "name") for name in names)
    is_count = frame.index.nlevels == 1 and frame.index.dtype.kind in "iu"
    is_text = (kind.kind not in "iufb" for kind in frame.dtypes)
    return not has_labels and not (is_count and any(is_text))


def _name(name: Any) -> Any:
    """`pivot` leaves headers such as ("value", "north") and ("resource", "")."""
    if isinstance(name, tuple) and len(name) == 2 and word(name[0]).role:
        name = name[1] if name[1] != "" else name[0]
    return _cell(name)


def _cells(series: Any) -> list[Any]:
    is_narrow = series.dtype.kind == "f" and series.dtype.itemsize < 8
    # A narrow float would gain digits on its way to a Python one.
    cells = list(series.to_numpy()) if is_narrow else series.tolist()
    return [_cell(c) if there else None for c, there in zip(cells, series.notna(), strict=True)]


def _cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    if isinstance(cell, list | set) or getattr(cell, "shape", ()) != ():
        return Several(sorted(cell, key=repr) if isinstance(cell, set) else cell) or None
    return str(cell) if isinstance(cell, dict) else cell
