"""Labels that may be no names: nearly equal ones, words for everyone, and errors of formulas."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from ...settings import Settings, as_meaning
from ..grid import Advice, Grid
from ..notes import Doubt, way
from .words import fold

NO_RESULT = "#NOT-CALCULATED!"  # for a formula that was saved without its result
RECALCULATE = "Open the workbook in a spreadsheet, have it calculated, and save it."
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", NO_RESULT}
_EVERYONE = (
    r"(?:all|any|every|each)(?: ?(?:one|body)| of them| (?:player|machine|agent|recipient|team)s?)?"
    r"|both|either|whoever|\*|alle|jeder|tous|toutes|todos|todas|tutti|iedereen|все"
)
ALL_BUT = re.compile(rf"(?:{_EVERYONE}),? \(?(?:except|but|apart from|außer|sauf) ([^)]+)\)?", re.I)
_REMARK = re.compile(r"(.+?) ?(?:\(.*\)|[?*!]+)")  # after a name


def refuse_errors(grid: Grid, j: int, but: Collection[str] = ()) -> None:
    """A formula that failed leaves its error where a name should be."""
    for cell in _ERRORS.difference(but).intersection(grid.distinct(j)):
        if not grid.settings.means("name", cell):
            what = f"{cell!r} stands where a name belongs"
            advice = RECALCULATE if cell == NO_RESULT else "Mend the formula."
            raise grid.error_at(j, cell, what, advice)


def is_everyone(label: Any) -> bool:
    return bool(re.fullmatch(_EVERYONE, fold(label).strip("().")))


def offers_to_all(cell: Any, settings: Settings) -> bool:
    """In a column of players, the cell would stand for everyone, or for all but some."""
    text = str(cell)
    return settings.means("everyone", text) or is_everyone(text) or bool(ALL_BUT.fullmatch(text))


def respelt(grid: Grid) -> Callable[[Any], Any]:
    """Return what turns a cell into its label, in the spelling that `cells=` asks for."""
    spellings = {outline(text): text for text in grid.settings.cells.get("spelling", ())}
    if not spellings:
        return grid.label
    return lambda cell: spellings.get(outline(grid.label(cell)), grid.label(cell))


def outline(label: Any) -> str:
    """Drop what people vary by accident: case, accents, and marks that do not part digits."""
    text = fold(label).removesuffix(".0")
    return (
        text
        if text.isalnum()
        else re.sub(r"(?<!\d)[\s._'’-]|[\s._'’-](?!\d)|[\u200b\xad]", "", text)
    )


def doubt_near_labels(grid: Grid, noun: str, j: int) -> None:
    doubt_near_names(grid, noun, grid.distinct(j), lambda label: (grid.columns[j].index(label), j))


def doubt_near_names(
    grid: Grid, noun: str, labels: Collection[Any], at: Callable[[Any], tuple[int, int]]
) -> None:
    """Doubt labels that differ only in case or the like. `at` finds a label's cell."""
    seen: dict[str, Any] = {}
    pairs = [(seen.setdefault(outline(label), label), label) for label in labels]
    if noun == "player":
        remarks = ((_REMARK.fullmatch(str(label)), label) for label in labels)
        pairs += [(seen.get(outline(m[1]), label), label) for m, label in remarks if m]

    def message(first: Any, label: Any) -> Doubt:
        what = f"{label!r:.60} and {first!r:.60} were read as two {noun}s"
        same: Advice = "If they are one, spell them alike."
        if outline(first) == outline(label):
            same = way("they are one", as_meaning("spelling", first))
        return grid.say(*at(label), what, same, way("they are two", as_meaning("name", label)))

    for pair in pairs:
        if pair[0] != pair[1] and not any(grid.settings.means("name", name) for name in pair):
            grid.notes.doubt(f"near {noun}", partial(message, *pair))
