"""Pieces of HTML. An argument is HTML too, unless it is called `plain`."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Sequence
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING

from .canvas import NARROW, WIDE

if TYPE_CHECKING:
    from .picture import Picture

MAX_ROWS = 1000  # of one table, so that a page stays near a megabyte
OPEN_ROWS = 20  # of a long table that are shown without a click
_WHOLE_ROWS = 60  # up to which a list is shown whole: a class, but not a conference
_PHONE = "(max-width: 32rem)"  # screens on which a wide picture's text is too small to read


def document(plain_title: str, parts: Iterable[str]) -> str:
    """Return a page that needs no other file, no script and no network."""
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(plain_title)}</title><style>\n{style}</style></head><body>",
        f"<h1>{text(plain_title)}</h1>",
        *parts,
        "</body></html>\n",
    ]
    return "\n".join(lines)


def text(plain: str) -> str:
    """Only text beyond ASCII can be written from right to left, and upset its neighbours."""
    return escape(plain) if plain.isascii() else f"<bdi>{escape(plain)}</bdi>"


def heading(plain: str) -> str:
    return f"<h2>{escape(plain, quote=False)}</h2>"


def paragraph(plain: str) -> str:
    return f"<p>{escape(plain, quote=False)}</p>"


def warning(html: str) -> str:
    return f'<p class="warning">{html}</p>'


def note(plain: str) -> str:
    return f"<small>{escape(plain)}</small>"


def folded(plain_title: str, *parts: str) -> str:
    title = escape(plain_title, quote=False)
    return f"<details><summary>{title}</summary>{''.join(parts)}</details>"


def scrolling(html: str) -> str:
    return f'<div class="wide" tabindex="0">{html}</div>'


def table(
    style: str, head: Sequence[str], rows: Iterable[Sequence[str]], foot: Sequence[str] = ()
) -> str:
    parts = [_row("td", row) for row in rows]
    if head:
        parts.insert(0, f"<thead>{_row('th', head)}</thead>")
    if foot:
        parts.append(f"<tfoot>{_row('td', foot)}</tfoot>")
    return f'<table class="{style}">{"".join(parts)}</table>'


def long_table(style: str, head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return a table of which, if it is long, only the first rows are open."""
    if len(rows) <= _WHOLE_ROWS:
        return table(style, head, rows)
    first, rest = rows[:OPEN_ROWS], rows[OPEN_ROWS:]
    return table(style, head, first) + folded(f"{len(rest):,} more", table(style, head, rest))


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>\n"


def image(picture: Picture, plain: str) -> str:
    return f'<img alt="{escape(plain)}" src="{_address(picture)}">'


def fitted_image(draw: Callable[[float], Picture], plain: str) -> str:
    """Draw a picture at two widths. A phone shows the narrow one, whose text it need not shrink."""
    narrow = f'<source media="{_PHONE}" srcset="{_address(draw(NARROW))}">'
    return f"<picture>{narrow}{image(draw(WIDE), plain)}</picture>"


def _address(picture: Picture) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture.svg()).decode()
