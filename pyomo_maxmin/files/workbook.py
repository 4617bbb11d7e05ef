"""Workbooks: reading them with calamine, and writing .xlsx with XlsxWriter."""

from __future__ import annotations

import datetime
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from .._data.numbers import as_float, exact
from .._data.text import suggestion
from ..errors import FileError, InvalidInstanceError, MissingExtraError
from . import sizes
from .csv_text import spelt
from .flaws import Flaws, Package
from .settings import Settings
from .table.grid import Grid, Memo, clean
from .table.guess import header
from .table.guess.amounts import is_number
from .table.guess.marks import mark
from .table.guess.names import RECALCULATE
from .table.notes import Notes

MAX_ROWS = 1_048_576  # of a sheet
_LONGEST = 32_767  # characters in a cell
_DIGITS = 15  # that a spreadsheet keeps


def parse(data: bytes, settings: Settings, notes: Notes) -> tuple[list[Grid], list[str]]:
    """Return the sheets that hold something, and the names of those that are wanted."""
    try:
        import python_calamine as calamine
    except ImportError:
        raise MissingExtraError(
            "Workbooks need calamine. Run: pip install python-calamine"
        ) from None
    package = Package(data)
    with _failures_named(package, calamine.CalamineError):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        chosen = _chosen([sheet.name for sheet in sheets], settings.sheet)
        grids = []
        for sheet in sheets:
            if sheet.visible != calamine.SheetVisibleEnum.Visible and sheet.name not in chosen:
                notes.skip(f"sheet {sheet.name!r} (hidden)")
                continue
            flaws = package.flaws(sheet.name)
            if rows := _rows(book.get_sheet_by_name(sheet.name), flaws.texts, settings):
                grids.append(_grid(*rows, sheet.name, settings))
                _doubt_flaws(grids[-1], flaws)
            elif sheet.name in chosen:
                raise InvalidInstanceError(f"Sheet {sheet.name!r} is empty.")
    if not grids:
        raise InvalidInstanceError("The workbook is empty.")
    return grids, chosen


@contextmanager
def _failures_named(package: Package, damage: type[Exception]) -> Iterator[None]:
    """Refuse a workbook however calamine fails. A panic of its Rust code is no `Exception`."""
    try:
        yield
    except damage as error:
        if package.has_password() or "password" in str(error):
            raise InvalidInstanceError(
                "The workbook has a password. Save a copy without."
            ) from None
        raise InvalidInstanceError(
            f"This is an archive or a damaged workbook ({error}). Save the table as .xlsx or CSV."
        ) from None
    except BaseException as error:
        is_panic = type(error).__name__ == "PanicException"
        if not is_panic and not isinstance(error, OverflowError | ValueError):
            raise
        raise InvalidInstanceError(
            f"A cell cannot be read ({error!s:.100}). Mostly it is a number that is too large for "
            "its format of a date or a duration. Format it as a number, or save the table as CSV."
        ) from None


def _chosen(names: list[str], wanted: Any) -> list[str]:
    if not isinstance(wanted, list | tuple):
        wanted = [] if wanted is None else [wanted]
    chosen = []
    for entry in wanted:
        found = [n for n in names if n == entry] or [
            n for n in names if n.strip().casefold() == str(entry).strip().casefold()
        ]
        if type(entry) is int and 0 <= entry < len(names):
            found = [names[entry]]
        if not found:
            raise InvalidInstanceError(f"There is no sheet {entry!r}. {suggestion(entry, names)}")
        chosen.append(found[0])
    return chosen


def _cell(raw: Any) -> Any:
    if isinstance(raw, str):
        return clean(raw)
    if isinstance(raw, bool):
        return str(raw).upper()
    if isinstance(raw, float):  # The sum 0.1 + 0.2 is the 0.3 that the sheet shows.
        rounded = raw if raw.is_integer() and abs(raw) < 2**53 else float(f"{raw:.{_DIGITS}g}")
        return int(exact(rounded, "A cell")) if rounded.is_integer() else rounded
    if isinstance(raw, datetime.datetime) and raw.time() == datetime.time():
        return str(raw.date())
    return raw if isinstance(raw, int) else str(raw)


def _rows(
    sheet: Any, flawed: Mapping[tuple[int, int], str], settings: Settings
) -> tuple[list[list[Any]], set[tuple[int, int]]] | None:
    """Return a sheet's rows with merged cells filled in, and the cells that were filled."""
    if sheet.end is None:
        return None
    height, width = (max(at[k] for at in (sheet.end, *flawed)) + 1 for k in (0, 1))
    sizes.check_sheet(height, width)
    texts = Memo(clean)
    rows = [
        [texts[raw] if type(raw) is str else _cell(raw) for raw in row]
        + [None] * (width - len(row))
        for row in sheet.to_python(skip_empty_area=False)
    ]
    rows += [[None] * width for _ in range(len(rows), height)]
    for (i, j), text in flawed.items():
        rows[i][j] = text
    merged = set()
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < height and left < width and (cell := rows[top][left]) is not None:
            # Text across columns is a title or a heading, and stays in its first cell.
            last = min(right, width - 1) if is_number(cell) or mark(cell, settings) else left
            for i in range(top, min(bottom + 1, height)):
                rows[i][left : last + 1] = [cell] * (last + 1 - left)
                merged |= {(i + 1, j) for j in range(left, last + 1)} - {(top + 1, left)}
    return (rows, merged) if any(cell is not None for row in rows for cell in row) else None


def _grid(
    rows: list[list[Any]], merged: set[tuple[int, int]], name: str, settings: Settings
) -> Grid:
    filled = [i for i, row in enumerate(rows) if row.count(None) < len(row)]
    above, _ = header.best(((i, rows[i]) for i in filled[: header.TITLE_ROWS + 1]), settings)
    grid = Grid(rows[above], settings, "workbook", above + 1, sheet=name, merged=merged)
    header.skip_titles(grid, rows[:above])
    grid.fill(iter(rows[above + 1 :]), lambda cell: cell)
    return grid


def _doubt_flaws(grid: Grid, flaws: Flaws) -> None:
    if not flaws.hidden and not flaws.zeros:
        return
    rows = {number: i for i, number in enumerate(grid.numbers)}
    if hidden := [i for number, i in rows.items() if number in flaws.hidden]:
        what = f"hidden rows were read like the others, {len(hidden):,} in all"
        grid.doubt("hidden", hidden[0], 0, what, "To leave them out, delete them.")
    for row, j in flaws.zeros:
        if row + 1 in rows:
            what = "a formula was read as 0, though it may never have been calculated"
            grid.doubt("formula", rows[row + 1], j, what, RECALCULATE)


def dump(
    sheets: Mapping[str, tuple[Sequence[str], Sequence[Sequence[Any]]]], labels: Iterable[str]
) -> bytes:
    """Write sheets, each a header and rows. The columns named in `labels` are text."""
    try:
        import xlsxwriter
    except ImportError:
        raise MissingExtraError(
            "Saving .xlsx needs XlsxWriter. Run: pip install xlsxwriter"
        ) from None
    out = io.BytesIO()
    labels = set(labels)
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, (names, rows) in sheets.items():
            if len(rows) >= MAX_ROWS:
                raise FileError(
                    f"A sheet cannot hold {len(rows):,} rows. Save CSV or JSON instead."
                )
            sheet = book.add_worksheet(title)
            sheet.write_row(0, 0, names, bold)
            sheet.freeze_panes(1, 0)
            for j, name in enumerate(names):
                sheet.set_column(j, j, 28 if name in labels else 14)
            for i, row in enumerate(rows, 1):
                for j, cell in enumerate(row):
                    if cell is not None:
                        _write(sheet, i, j, cell, names[j] in labels)
    return out.getvalue()


def _write(sheet: Any, i: int, j: int, cell: Any, is_label: bool) -> None:
    if is_label or isinstance(cell, str):
        if len(str(cell)) > _LONGEST:
            raise FileError(
                f"The label {cell!r:.40} is too long for a cell. Save CSV or JSON instead."
            )
        _write_text(sheet, i, j, str(cell))
    elif abs(number := as_float(cell)) < 1e300 and Fraction(f"{number:.{_DIGITS}g}") == Fraction(
        spelt(cell)
    ):
        sheet.write_number(i, j, number)
    elif cell.denominator > 1 and Fraction(spelt(cell)) != cell:
        sheet.write_number(i, j, number)  # No decimal is exact, so text would gain nothing.
    else:
        sheet.write_string(i, j, spelt(cell))


def _write_text(sheet: Any, i: int, j: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # Older XlsxWriters take this for their own markup. In pieces, at least three, it is text.
        sheet.write_rich_string(i, j, text[0], text[1], text[2:])
    else:
        sheet.write_string(i, j, text)
