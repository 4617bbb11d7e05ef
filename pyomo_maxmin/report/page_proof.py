"""The proof as tables, whose columns a reader can add up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from .._data.nouns import Noun
from .._data.text import capital
from ..evidence import Proof
from ..instance import Instance
from ..result import Result
from .argument import POINT, who, why
from .bottleneck import Bottleneck, of_window
from .explanation import has_argument, method, reasons
from .holdings import times
from .markup import MAX_ROWS, OPEN_ROWS, folded, heading, paragraph, table, text
from .terms import outside, within


class _Term(NamedTuple):
    """A line of a sum: a label, its points, and how often they count."""

    label: str
    points: int
    times: int = 1


def proof_part(result: Result, group: Bottleneck) -> Iterator[str]:
    yield heading("The proof")
    paragraphs = [paragraph(reason) for reason in reasons(result, group)]
    if not paragraphs and group.terms.shares_are_choices:
        yield paragraph("Nothing is better than a 1st choice, so the bound needs no proof.")
    elif not paragraphs:
        yield paragraph("The bound is 0, which needs no proof: no allocation can be below it.")
    elif result.proof is not None and result.proof.windows:
        yield from paragraphs
        yield from _windows(group.instance, result.proof)
    elif has_argument(group):  # The tables belong to its two paragraphs.
        yield from (*paragraphs[:2], points_tables(group), *paragraphs[2:])
    else:
        yield from paragraphs


def _windows(instance: Instance, proof: Proof) -> Iterator[str]:
    windows = proof.windows
    rows = [(within(w.above, w.below), method(w.nodes)) for w in windows[:MAX_ROWS]]
    if len(windows) > MAX_ROWS:
        rows.append((f"{len(windows) - MAX_ROWS:,} more", ""))
    ranges = table("", ("The shares cannot all be", "Shown by"), rows)
    yield folded(f"The {len(windows):,} ranges", ranges) if len(windows) > OPEN_ROWS else ranges
    for window in (windows[0], windows[-1]):
        if group := of_window(instance, window):
            title = f"Why some {group.terms.player.one} gets {outside(window.above, window.below)}"
            yield folded(title, paragraph(who(group)), paragraph(why(group)), points_tables(group))


def points_tables(group: Bottleneck) -> str:
    """Return the players' sum beside the resources' sum. Each figure stands under its unit."""
    if not group.z:
        return ""
    terms, sign = group.terms, group.sign
    unit = terms.item if group.is_count else POINT
    players = [
        _Term(terms.player_name(p), sign * price) for p, price in islice(group.y.items(), MAX_ROWS)
    ]
    unlisted = len(group.y) - len(players)
    if group.is_everyone and len(set(group.y.values())) == 1:
        players = [_Term(f"each of the {len(group.y):,}", players[0].points, len(group.y))]
        unlisted = 0
    resources = [
        _Term(times(r, group.copies(r)), sign * price, group.copies(r))
        for r, price in islice(group.z.items(), MAX_ROWS)
    ]
    claim = "needed" if sign > 0 else "at most"
    demand = _Sum(terms.player, unit, f"{unit.many} {claim}", sign * group.demand)
    supply = _Sum(terms.resource, unit, unit.many, sign * group.cost)
    left = demand.html(players, unlisted)
    right = supply.html(resources, len(group.z) - len(resources))
    return f'<div class="pair">{left}{right}</div>'


class _Sum(NamedTuple):
    """One side of the argument: so many of `unit` in all, over the players or the resources."""

    noun: Noun
    unit: Noun
    column: str
    total: int

    def html(self, terms: list[_Term], unlisted: int) -> str:
        """Return a table whose last column adds up to `total`, however many lines are unlisted."""
        head = (text(capital(self.noun.one)), text(capital(self.column)), "In all")
        rows = [(text(t.label), f"{t.points:,}", f"{t.points * t.times:,}") for t in terms]
        if unlisted:
            rest = self.total - sum(term.points * term.times for term in terms)
            rows.append((f"{unlisted:,} more", "", f"{rest:,}"))
        foot = ("Total", "", f"{self.total:,}")
        if all(term.times == 1 for term in terms) or all(term.points == 1 for term in terms):
            html = table("figures", head[:2], _ends(rows), ("Total", foot[-1]))
        else:
            html = table("figures", head, rows, foot)
        count = len(terms) + unlisted
        if count <= OPEN_ROWS:
            return html
        return folded(f"{self.noun.counted(count)}: {self.unit.counted(self.total)} in all", html)


def _ends(rows: Iterable[tuple[str, str, str]]) -> list[tuple[str, str]]:
    """Drop the middle column, which would say nothing new."""
    return [(label, in_all) for label, _, in_all in rows]
