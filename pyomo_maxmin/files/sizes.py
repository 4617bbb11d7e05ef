"""How much a file may hold."""

from ..errors import InvalidInstanceError

MAX_PAIRS = 50_000_000
MAX_PLAYERS = 1_000_000  # given by their number
MAX_CELLS = 500_000_000  # of a table, empty ones included
MAX_SHEET_CELLS = 100_000_000


def check_pairs(count: int) -> None:
    if count > MAX_PAIRS:
        raise InvalidInstanceError(f"There are more than {MAX_PAIRS:,} eligible pairs, the limit.")


def check_sheet(rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InvalidInstanceError(
            f"A sheet spans {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
        )


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InvalidInstanceError(
            f"The table spans {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells. Give it a row for each eligible pair instead."
        )
