"""The proof as tables, whose columns a reader can add up."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import islice

from .._data.text import clipped, counted
from ..evidence import Proof
from ..instance import Instance
from ..result import Result
from .argument import outside, who, why, within
from .bottleneck import Bottleneck, of_window
from .explanation import method, reasons
from .holdings import times
from .markup import MAX_ROWS, OPEN_ROWS, folded, name, paragraph, table

_Row = tuple[str, int, int]  # a label, its points, and how often they count


def proof_part(result: Result, group: Bottleneck) -> Iterator[str]:
    paragraphs = list(map(paragraph, reasons(result, group)))
    if not paragraphs:
        yield paragraph("The bound is 0, which needs no proof: no allocation can be below it.")
    elif result.proof is not None and result.proof.windows:
        yield from paragraphs
        yield from _windows(group.instance, result.proof)
    else:  # The tables belong to the two paragraphs on the certificate.
        yield from (*paragraphs[:2], _prices(group), *paragraphs[2:])


def _windows(instance: Instance, proof: Proof) -> Iterator[str]:
    windows = proof.windows
    rows = [(within(w.above, w.below), method(w.nodes)) for w in windows[:MAX_ROWS]]
    rows += [(f"{len(windows) - MAX_ROWS:,} more", "")] * (len(windows) > MAX_ROWS)
    ranges = table("", ("The shares cannot all be", "Shown by"), rows)
    yield folded(f"The {len(windows):,} ranges", ranges) if len(windows) > OPEN_ROWS else ranges
    for window in (windows[0], windows[-1]):
        if group := of_window(instance, window):
            title = f"Why some player gets {outside(window.above, window.below)}"
            yield folded(title, paragraph(who(group)), paragraph(why(group)), _prices(group))


def _prices(group: Bottleneck) -> str:
    if not group.z:
        return ""
    sign, unit = group.sign, "item" if group.is_count else "point"
    players: Iterator[_Row] = ((clipped(p), sign * y, 1) for p, y in group.y.items())
    count = len(group.y)
    if group.is_everyone and len(prices := set(group.y.values())) == 1:
        players, count = iter([(f"each of the {count:,}", sign * prices.pop(), count)]), 1

    def resource(label: Hashable) -> _Row:
        return times(label, group.copies(label)), sign * group.z[label], group.copies(label)

    claim, points = ("Needs at least", "Price") if sign > 0 else ("Can take at most", "Size")
    needs = _sum(("Player", claim), players, count, sign * group.demand, unit)
    resources, head = map(resource, group.z), ("Resource", "Counts" if group.is_count else points)
    costs = _sum(head, resources, len(group.z), sign * group.cost, unit)
    return f'<div class="pair">{needs}{costs}</div>'


def _sum(head: tuple[str, str], rows: Iterator[_Row], count: int, total: int, unit: str) -> str:
    """Return a table whose last column adds up to `total`, however many rows are left out."""
    shown = list(islice(rows, MAX_ROWS))
    lines = [(name(label), f"{points:,}", f"{points * k:,}") for label, points, k in shown]
    if count > len(shown):
        rest = total - sum(points * k for _, points, k in shown)
        lines.append((f"{count - len(shown):,} more", "", f"{rest:,}"))
    if any(k != 1 for _, _, k in shown):
        html = table("figures", (*head, "In all"), lines, ("Total", "", f"{total:,}"))
    else:
        html = table("figures", head, (line[::2] for line in lines), ("Total", f"{total:,}"))
    title = f"{counted(count, head[0].lower())}: {counted(total, unit)} in all"
    return folded(title, html) if count > OPEN_ROWS else html
