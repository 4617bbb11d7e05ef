"""What the user says about a file: the options of `read`, as one value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from .._data.numbers import Exact, exact
from .._data.text import suggestion
from .._data.wording import Wording
from ..errors import InvalidInstanceError

# The roles that give a number for each player, with the instance's keyword for each.
OF_A_PLAYER = {
    "weight": "weights",
    "endowment": "endowments",
    "min_items": "min_items",
    "max_items": "max_items",
}
OF_A_RESOURCE = ("copies", "min_copies", "max_copies")
GROUPINGS = ("balance", "together", "apart")
ROLES = (
    *("resource", "value", "valuation", "player", "eligible", "conflict", "choice", "pinned"),
    *(*OF_A_RESOURCE, *OF_A_PLAYER, *GROUPINGS, "goal", "centre", "skip"),
)
REPEATABLE = ("player", "conflict", "choice", *GROUPINGS, "skip")  # roles of several columns
MEANINGS = ("name", "spelling", "separator", "everyone", "nobody", "yes", "no", "skip")
COUNTS = ("min_items", "max_items", "copies", "min_copies")
_SYNONYMS = {
    **{keyword: role for role, keyword in OF_A_PLAYER.items()},
    **{"quantity": "copies", "players": "player", "values": "value"},
    **{"conflicts": "conflict", "choices": "choice"},
}
_ALLOWED: dict[str, tuple[Any, ...]] = {
    "decimal": (".", ","),
    "blanks": ("fill", "keep"),
    "repeats": ("merge", "separate"),
    **dict.fromkeys(("header", "ranks", "equal_sizes"), (True, False)),
}


class Option(NamedTuple):
    """One flag of the command. An `entry` of None takes the option back."""

    name: str
    entry: Any
    key: Any = None  # in the mappings `columns`, `cells` and `nouns`


def as_role(role: str, name: Any) -> Option:
    return Option("columns", name, role)


def as_meaning(meaning: str | Exact, text: Any) -> Option:
    return Option("cells", str(text), meaning)


@dataclass(frozen=True)
class Settings:
    """The options as `read` documents them. `columns` and `cells` hold a list for each key."""

    players: Any = None
    encoding: str | None = None
    sheet: Any = None
    header: bool | None = None
    columns: Any = None
    cells: Any = None
    ranks: bool | None = None
    decimal: str | None = None
    blanks: str | None = None
    repeats: str | None = None
    goal: str | None = None
    centre: Any = None
    min_items: Any = None
    max_items: Any = None
    copies: Any = None
    min_copies: Any = None
    equal_sizes: bool | None = None
    nouns: Any = None
    literal: bool = False  # Every label is a name, as in a frame that we made.

    def __post_init__(self) -> None:
        if isinstance(self.players, Iterator):
            object.__setattr__(self, "players", list(self.players))
        object.__setattr__(self, "columns", _lists(self.columns, "columns"))
        object.__setattr__(self, "cells", _lists(self.cells, "cells"))
        for name, allowed in _ALLOWED.items():
            if (given := getattr(self, name)) is not None and given not in allowed:
                choices = " or ".join(map(repr, allowed))
                raise InvalidInstanceError(
                    f"The option {name} must be {choices}, not {given!r:.80}."
                )
        if self.nouns is not None:
            Wording().with_nouns(self.nouns)  # refuses bad ones before a file is read
        for number, texts in self.numbered.items():
            for text in texts:
                if self.number_of(text) != number or self.means("no", text):
                    raise InvalidInstanceError(f"cells gives {text!r:.60} two meanings.")

    def means(self, meaning: str, cell: Any, in_any_case: bool = False) -> bool:
        """Whether the user has given a cell's text this meaning."""
        if meaning not in self.cells:
            return self.literal and meaning == "name"
        if in_any_case:
            return _text(cell).casefold() in map(str.casefold, self._texts[meaning])
        return _text(cell) in self._texts[meaning]

    def number_of(self, cell: Any) -> Exact | None:
        """Return the number for which the user lets a text stand, in whatever case."""
        text = _text(cell)
        return self._numbers.get(text, self._numbers.get(text.casefold()))

    @cached_property
    def numbered(self) -> dict[Exact, list[Any]]:
        """The entries of `cells` whose meaning is a number."""
        return {key: texts for key, texts in self.cells.items() if key not in MEANINGS}

    @cached_property
    def counts(self) -> dict[str, Any]:
        """The counts that were given, as keywords of the instance."""
        return {name: count for name in COUNTS if (count := getattr(self, name)) is not None}

    @cached_property
    def _texts(self) -> dict[Any, set[str]]:
        return {meaning: set(map(_text, texts)) for meaning, texts in self.cells.items()}

    @cached_property
    def _numbers(self) -> dict[str, Exact]:
        numbers = {_text(t): number for number, texts in self.numbered.items() for t in texts}
        return {text.casefold(): number for text, number in numbers.items()} | numbers

    def options(self) -> list[Option]:
        """Return the flags that say the same."""
        found = []
        for name in (field.name for field in fields(self) if field.name != "literal"):
            given = getattr(self, name)
            if name in ("columns", "cells"):
                found += [Option(name, e, key) for key, entries in given.items() for e in entries]
            elif name == "nouns" and given is not None:
                found += [Option(name, noun, role) for role, noun in given.items()]
            elif name == "sheet" and isinstance(given, list | tuple):
                found += [Option(name, entry) for entry in given]
            elif given is not None and not (name == "equal_sizes" and not given):
                found.append(Option(name, given))
        return found

    def adding(self, options: Iterable[Option]) -> Settings:
        """Return the settings with more options, and without those that these contradict."""
        options = list(options)
        changes = {option.name: option.entry for option in options if option.key is None}
        for name in ("columns", "cells"):
            added = [option for option in options if option.name == name]
            kept = [
                old
                for old in self.options()
                if old.name == name and not any(_replaces(new, old) for new in added)
            ]
            changes[name] = {}
            for option in (*kept, *added):
                changes[name].setdefault(option.key, []).append(option.entry)
        return replace(self, **changes)


def _replaces(new: Option, old: Option) -> bool:
    if new.key == old.key:
        return new.name == "columns" and new.key not in REPEATABLE
    # A column may hold the values, and be balanced too.
    goes_along = old.key in GROUPINGS and new.key != "skip"
    return str(new.entry) == str(old.entry) and not goes_along


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell)


def _lists(given: Any, option: str) -> dict[Any, list[Any]]:
    if given is not None and not isinstance(given, Mapping):
        example = ROLES[0] if option == "columns" else MEANINGS[0]
        raise InvalidInstanceError(
            f"{option} must be a dict such as {{{example!r}: 'text'}}, not {given!r:.80}."
        )
    lists: dict[Any, list[Any]] = {}
    for key, entries in (given or {}).items():
        listed = lists.setdefault(_role(key) if option == "columns" else _meaning(key), [])
        for entry in entries if isinstance(entries, list | tuple | set) else [entries]:
            if entry not in listed:
                listed.append(entry)
    return lists


def _role(key: Any) -> str:
    if (role := _SYNONYMS.get(key, key)) not in ROLES:
        raise InvalidInstanceError(f"columns has no {key!r}. {suggestion(key, ROLES)}")
    return role


def _meaning(key: Any) -> str | Exact:
    if key in MEANINGS:
        return key
    if isinstance(key, str):
        try:
            key = Fraction(*map(int, key.split("/"))) if "/" in key else Decimal(key)
        except (ArithmeticError, TypeError, ValueError):
            known = [*MEANINGS, "a number"]
            raise InvalidInstanceError(f"cells has no {key!r}. {suggestion(key, known)}") from None
    return exact(key, "A meaning in cells")
