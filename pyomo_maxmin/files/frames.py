"""Instances to and from pandas data frames."""

from __future__ import annotations

from typing import Any

from ..errors import InvalidInstanceError, MissingExtraError
from ..instance import Instance
from . import table


def to_pandas(instance: Instance) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise MissingExtraError("Data frames need pandas. Run: pip install pandas") from None
    return pd.DataFrame(table.rows(instance), columns=["resource", "value", "player"], dtype=object)


def from_pandas(frame: Any, players: Any, **rules: Any) -> Instance:
    if not hasattr(frame, "columns"):
        raise InvalidInstanceError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    if any(table.column_name(name) in ("resource", "player") for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = (
        [cell.strip() or None if isinstance(cell, str) else cell for cell in row] for row in cells
    )
    return table.instance(enumerate([list(frame.columns), *rows]), True, players, None, **rules)
