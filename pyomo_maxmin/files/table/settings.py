"""The options that settle what a table leaves open."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._data.text import suggestion
from ...errors import InvalidInstanceError

OF_A_PLAYER = {
    "weight": "weights",
    "endowment": "endowments",
    "min_items": "min_items",
    "max_items": "max_items",
}
OF_A_RESOURCE = ("copies", "min_copies", "max_copies")
ROLES = (
    *("resource", "value", "valuation", "player", "eligible", "pinned"),
    *(*OF_A_RESOURCE, *OF_A_PLAYER, "goal", "centre", "skip"),
)
MEANINGS = ("name", "spelling", "separator", "everyone", "nobody", "yes", "no", "skip")
BLANKS = ("fill", "keep")
REPEATS = ("merge", "separate")
_KEYWORDS = {
    "--column": "columns=",
    "--cell": "cells=",
    **{f"--{name}": f"{name}=" for name in ("blanks", "repeats", "sheet", "players", "decimal")},
}


@dataclass
class Settings:
    """The reader's options, as `read` documents them."""

    players: Any = None
    decimal: str | None = None
    columns: Any = None
    cells: Any = None
    blanks: str | None = None
    repeats: str | None = None
    literal: bool = False  # Every label is a name, as in a table that we wrote.
    # The entries of `columns` that were found, each with its sheet.
    used: set[tuple[str, Any, str | None]] = field(default_factory=set)

    def __post_init__(self) -> None:
        if isinstance(self.players, Iterator):
            self.players = list(self.players)
        synonyms = {name: role for role, name in OF_A_PLAYER.items()}
        synonyms |= {"quantity": "copies", "players": "player", "values": "value"}
        self.columns = _lists(self.columns, "columns", ROLES, synonyms)
        self.cells = _lists(self.cells, "cells", MEANINGS, {})
        self._texts = {k: {str(text) for text in texts} for k, texts in self.cells.items()}
        for name, known in (("decimal", (".", ",")), ("blanks", BLANKS), ("repeats", REPEATS)):
            if (given := getattr(self, name)) is not None and given not in known:
                raise InvalidInstanceError(
                    f"The option {name} must be {' or '.join(map(repr, known))}, not {given!r:.80}."
                )

    def means(self, meaning: str, cell: Any) -> bool:
        """Whether the user has given a cell's text this meaning."""
        if meaning not in self._texts:
            return self.literal and meaning == "name"
        return ("" if cell is None else str(cell)) in self._texts[meaning]


def _lists(
    given: Any, option: str, known: tuple[str, ...], synonyms: Mapping[str, str]
) -> dict[str, list[Any]]:
    if given is not None and not isinstance(given, Mapping):
        raise InvalidInstanceError(
            f"{option} must be a dict such as {{{known[0]!r}: 'text'}}, not {given!r:.80}."
        )
    lists: dict[str, list[Any]] = {}
    for key, entry in (given or {}).items():
        if (name := synonyms.get(key, key)) not in known:
            raise InvalidInstanceError(f"{option} has no {key!r}. {suggestion(key, known)}")
        lists.setdefault(name, []).extend(
            entry if isinstance(entry, list | tuple | set) else [entry]
        )
    return lists


def column_flag(role: str, name: Any) -> str:
    return f"--column {role}={shlex.quote(str(name)[:60])}"


def cell_flag(meaning: str, text: Any) -> str:
    return f"--cell {meaning}={shlex.quote(str(text)[:60])}"


def settles(*flags: str) -> str:
    return f"{' or '.join(flags)} settles it."


def with_keywords(advice: str) -> str:
    """Add the Python names of the command's flags that a sentence mentions."""
    keywords = [keyword for flag, keyword in _KEYWORDS.items() if flag in advice]
    return f"{advice} (In Python: {', '.join(keywords)})" if keywords else advice
