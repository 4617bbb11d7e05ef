"""Cells that name players: one, several, everyone or nobody. And names that are nearly equal."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from .grid import Grid, Several
from .lists import Lists, parts
from .settings import cell_flag, settles
from .words import fold

_EVERYONE = (
    r"(?:all|any|every|each)(?: ?(?:one|body)| of them| (?:player|machine|agent|recipient|team)s?)?"
    r"|both|either|\*|alle|jeder|tous|toutes|todos|todas|tutti|iedereen|все"
)
_ALL_BUT = re.compile(
    rf"(?:{_EVERYONE}),? \(?(?:except|but|apart from|außer|sauf) ([^)]+)\)?", re.I
)
_NOBODY = re.compile(
    r"[-–—?./]+|#?n/a|n\.a\.?|none|nobody|no[- ]?one|tb[acd]|unassigned|unknown"
    r"|\((?:blank|empty|none)\)|keiner?|niemand|aucun|nadie|ninguno"
)
_UNLIKELY = re.compile(
    r"(?i:na|nan|null|nil|yes|no|true|false|[✓✔✗]|#\S+[!?]|(?:not|except) .*)"
    r"|(?i:all|any|every|both) [a-z\d].*"
)
NO_RESULT = "#NOT-CALCULATED!"  # for a formula that was saved without its result
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", NO_RESULT}
_REMARK = re.compile(r"(.+?) ?(?:\(.*\)|[?*!]+)")  # after a name


class Takers(NamedTuple):
    """The players that a cell names. With `everyone`, they are the exceptions."""

    names: tuple[Any, ...]
    everyone: bool = False


def takers(
    grid: Grid, columns: Sequence[int], known: Iterable[Any], one_row_each: bool
) -> dict[Any, Takers]:
    """Return what each distinct cell of the players' columns says."""
    places = {cell: j for j in columns for cell in grid.distinct(j)}
    found, plain = {None: Takers(())}, {}
    for cell, j in places.items():
        if (special := _special(grid, j, cell)) is None:
            plain[cell] = j
        else:
            found[cell] = special
    lists = Lists(grid, plain, known, one_row_each)
    return found | {cell: Takers(lists.names(cell)) for cell in plain}


def is_everyone(label: Any) -> bool:
    return bool(re.fullmatch(_EVERYONE, fold(label).strip("().")))


def _special(grid: Grid, j: int, cell: Any) -> Takers | None:
    settings = grid.settings
    if isinstance(cell, Several):
        return Takers(tuple(cell))
    label = grid.label(cell)
    if settings.means("everyone", label) or settings.means("nobody", label):
        return Takers((), settings.means("everyone", label))
    if not isinstance(cell, str) or settings.means("name", label):
        return None
    text, name = fold(label), cell_flag("name", label)
    if match := _ALL_BUT.fullmatch(label):
        found, reading = Takers(parts(match[1]), True), "all the other players"
    elif is_everyone(label):
        found, reading = Takers((), True), "every player"
    elif _NOBODY.fullmatch(text):
        found, reading = Takers(()), "no player"
    else:
        if _UNLIKELY.fullmatch(label):
            advice = settles(cell_flag("nobody", label), cell_flag("everyone", label), name)
            grid.doubt_cell(
                "odd name", j, cell, f"{label!r:.60} was read as a player's name", advice
            )
        return None
    meaning = cell_flag("everyone" if found.everyone else "nobody", label)
    advice = f"If it is a name, add {name}." if found.names else settles(meaning, name)
    grid.doubt_cell(reading, j, cell, f"{label!r:.60} was read as {reading}", advice)
    return found


def refuse_errors(grid: Grid, j: int, but: Collection[str] = ()) -> None:
    """A formula that failed leaves its error where a name should be."""
    for cell in _ERRORS.difference(but).intersection(grid.columns[j]):
        if not grid.settings.means("name", cell):
            what = f"{cell!r} stands where a name belongs"
            raise grid.error(grid.columns[j].index(cell), j, what, "Mend the formula.")


def respelt(grid: Grid) -> Callable[[Any], Any]:
    """Return what turns a cell into its label, in the spelling that `cells=` asks for."""
    spellings = {_outline(text): text for text in grid.settings.cells.get("spelling", ())}
    if not spellings:
        return grid.label
    return lambda cell: spellings.get(_outline(grid.label(cell)), grid.label(cell))


def _outline(label: Any) -> str:
    """Drop what people vary by accident: case, accents, and marks that do not part digits."""
    text = fold(label)
    return (
        text
        if text.isalnum()
        else re.sub(r"(?<!\d)[\s._'’-]|[\s._'’-](?!\d)|[\u200b\xad]", "", text)
    )


def doubt_near_names(
    grid: Grid, noun: str, labels: Collection[Any], at: Callable[[Any], tuple[int, int]]
) -> None:
    """Doubt labels that differ only in case or the like. `at` finds a label's cell."""
    seen: dict[str, Any] = {}
    pairs = [(seen.setdefault(_outline(label), label), label) for label in labels]
    if noun == "player":
        remarks = ((_REMARK.fullmatch(str(label)), label) for label in labels)
        pairs += [(seen.get(_outline(m[1]), label), label) for m, label in remarks if m]

    def message(first: Any, label: Any) -> str:
        what = f"{label!r:.60} and {first!r:.60} were read as two {noun}s"
        same = f"add {cell_flag('spelling', first)}"
        same = same if _outline(first) == _outline(label) else "spell them alike"
        advice = f"If they are one, {same}; if not, add {cell_flag('name', label)}."
        return grid.say(*at(label), what, advice)

    for pair in pairs:
        if pair[0] != pair[1] and not any(grid.settings.means("name", name) for name in pair):
            grid.notes.doubt(f"near {noun}", partial(message, *pair))
