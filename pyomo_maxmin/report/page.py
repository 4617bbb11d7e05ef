"""The report: one HTML page that needs no other file, no script and no network."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Hashable, Iterable, Iterator
from html import escape
from itertools import islice
from typing import TYPE_CHECKING

from .._data.numbers import show
from .._data.text import percent, printable, short_number
from ..files.table import allocation_rows
from ..result import Result
from ..steps import build_contract
from .bottleneck import Bottleneck, bottleneck
from .explanation import explain
from .plot_blockers import plot_blockers
from .plot_bottleneck import plot_bottleneck
from .plot_bundles import plot_bundles
from .plot_progress import plot_progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ROWS = 5000
_OPEN_ROWS = 25
_TREE_PLAYERS, _TREE_PAIRS, _TREE_STEPS, _TREE_BLOCKERS = 200, 10_000, 1000, 4

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: white;
       max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d9dde2 }
img { max-width: 100%; display: block; margin: 1rem auto }
dl { display: flex; flex-wrap: wrap; gap: .5rem 2.5rem; padding: 1rem; background: #f3f5f8 }
dt { font-size: .85rem; color: #555e68 } dd { margin: 0; font-size: 1.4rem; font-weight: 600 }
table { border-collapse: collapse; width: 100%; table-layout: fixed; font-size: .92rem }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem;
         border-bottom: 1px solid #e4e7eb }
th:first-child { width: 24% } th:nth-child(2) { width: 14% }
th:nth-child(2), td:nth-child(2) { text-align: right; font-variant-numeric: tabular-nums }
small { color: #555e68 } summary { cursor: pointer; padding: .6rem; font-weight: 600 }
"""


def page(result: Result) -> str:
    instance, group = result._known_instance(), bottleneck(result)
    figures = {
        "Status": result.status,
        "Smallest share": short_number(result.value),
        "Proved bound": short_number(result.bound),
        "Gap": percent(result.gap),
        "Players": f"{len(instance.eligible):,}",
        "Resources": f"{len(instance.values):,}",
    }
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Fair allocation</title><style>{_STYLE}</style></head><body>",
        "<h1>Fair allocation</h1><dl>",
        *(f"<div><dt>{name}</dt><dd>{text}</dd></div>" for name, text in figures.items()),
        "</dl><h2>How good it is, and why</h2>",
        *(f"<p>{escape(paragraph)}</p>" for paragraph in explain(result, group)),
        _image(plot_bottleneck(group), "The bottleneck's players and their resources"),
        "<h2>Who gets what</h2>",
        _image(plot_bundles(result), "Each player's bundle against the value and the bound"),
        *_allocation(result, group),
        "<h2>The search</h2>",
        _image(plot_progress(result), "The value and the bound over time"),
        *_blocker_tree(result),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _image(figure: Figure, description: str) -> str:
    """Text stays text in the SVG, so the browser's fonts cover every script."""
    from matplotlib import rc_context

    buffer = io.BytesIO()
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(
            buffer,
            format="svg",
            dpi=200,
            metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")),
        )
    data = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{data}">'


def _allocation(result: Result, group: Bottleneck) -> Iterator[str]:
    shares, values = result.shares, group.instance.values

    def resources(labels: Iterable[Hashable]) -> str:
        named = (
            f"<bdi>{escape(printable(r))}</bdi>&nbsp;<small>({show(values[r])})</small>"
            for r in labels
        )
        return ", ".join(named) or "<small>nothing</small>"

    def table(players: list[Hashable]) -> Iterator[str]:
        yield "<table><tr><th>Player</th><th>Share</th><th>Resources (value)</th></tr>"
        for p in players:
            cells = (escape(printable(p)), short_number(shares[p]), resources(result.allocation[p]))
            yield "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"
        yield "</table>"

    players = sorted(shares, key=shares.__getitem__)
    yield from table(players[:_OPEN_ROWS])
    if rest := players[_OPEN_ROWS:MAX_ROWS]:
        yield f"<details><summary>The next {len(rest):,} players, poorest first</summary>"
        yield from table(rest)
        yield "</details>"
    if len(players) > MAX_ROWS:
        hidden = len(players) - MAX_ROWS
        yield f"<p>{hidden:,} more players are not shown. Save the result as CSV to see all.</p>"
    if left := [r for r, _, player in allocation_rows(result) if player is None]:
        yield f"<details><summary>Resources that nobody could take: {len(left):,}</summary>"
        yield f"<p>{resources(left[:MAX_ROWS])}</p></details>"


def _blocker_tree(result: Result) -> Iterator[str]:
    """Replay Build/Contract at the value, and show a moment at which players block each other."""
    instance = result._known_instance()
    pairs = sum(map(len, instance.eligible.values()))
    if not result.value or len(instance.eligible) > _TREE_PLAYERS or pairs > _TREE_PAIRS:
        return
    steps = islice(build_contract(instance, result.value), _TREE_STEPS)
    readable = (step for step in steps if 0 < len(step.blockers) <= _TREE_BLOCKERS)
    if step := max(readable, key=lambda step: len(step.active), default=None):
        yield (
            "<p>The rounding method serves one player at a time. In this moment from a replay, the "
            "player on the left wants what others hold, and they look for replacements.</p>"
        )
        yield _image(plot_blockers(step.tree()), "A blocker tree of Build/Contract")
