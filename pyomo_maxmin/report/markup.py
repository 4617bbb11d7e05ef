"""Pieces of HTML. Their arguments are HTML too, except where they say "text"."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ROWS, OPEN_ROWS = 1000, 20  # in one table, and shown without a click

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: white;
       max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { margin-bottom: 0 } h1 + p { margin-top: .2rem; color: #555e68 }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d9dde2 }
img { width: 100%; max-width: 45rem; display: block; margin: 1rem auto }
dl { display: flex; flex-wrap: wrap; gap: .5rem 2.5rem; padding: 1rem; background: #f3f5f8 }
dt { font-size: .85rem; color: #555e68 } dd { margin: 0; font-size: 1.4rem; font-weight: 600 }
table { border-collapse: collapse; width: 100%; margin: .8rem 0; font-size: .92rem }
th, td { text-align: left; vertical-align: top; padding: .3rem .5rem;
         border-bottom: 1px solid #e4e7eb }
td { overflow-wrap: anywhere } td:first-child { min-width: 4.5rem }
td span { display: inline-block }
tfoot td { font-weight: 600; border-top: 2px solid #b9bfc7; border-bottom: 0 }
.figures :is(th, td):not(:first-child), .bundles :is(th, td):nth-child(2) {
  text-align: right; font-variant-numeric: tabular-nums }
.bundles td:nth-child(2) { white-space: nowrap }
.bundles th:nth-child(2) { width: 10% }
.bundles th:first-child, .facts td:first-child { width: 24% }
.facts td:first-child { overflow-wrap: normal }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr));
        gap: 0 2rem; align-items: start }
.warning { padding: .6rem 1rem; background: #fdf1e3; border-left: 4px solid #d9661f }
@media (min-width: 40rem) { .bundles :is(th, td):nth-child(2) { padding-right: 1.5rem } }
small { color: #555e68 } summary { cursor: pointer; padding: .4rem 0; font-weight: 600 }
td summary { padding: 0; font-weight: 400; color: #555e68 }
"""


def paragraph(text: str) -> str:
    return f"<p>{escape(text, quote=False)}</p>"


def name(text: str) -> str:
    """Only a name beyond ASCII can be written from right to left, and upset its neighbours."""
    return escape(text) if text.isascii() else f"<bdi>{escape(text)}</bdi>"


def folded(title: str, *parts: str) -> str:
    return f"<details><summary>{title}</summary>{''.join(parts)}</details>"


def table(
    style: str, head: Sequence[str], rows: Iterable[Sequence[str]], foot: Sequence[str] = ()
) -> str:
    def line(cells: Sequence[str], tag: str = "td") -> str:
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>\n"

    top = f"<thead>{line(head, 'th')}</thead>" * bool(head)
    bottom = f"<tfoot>{line(foot)}</tfoot>" * bool(foot)
    return f'<table class="{style}">{top}{"".join(map(line, rows))}{bottom}</table>'


def image(figure: Figure, text: str) -> str:
    """Text stays text in the SVG, so the browser's fonts cover every script."""
    from matplotlib import rc_context

    buffer, metadata = io.BytesIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="svg", metadata=metadata)
    data = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(text)}" src="data:image/svg+xml;base64,{data}">'
