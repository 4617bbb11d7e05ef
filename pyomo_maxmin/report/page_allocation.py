"""The report's first part: who gets what."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from itertools import islice

from .._data.numbers import Exact
from .._data.text import clipped, counted, short_number
from ..instance import Instance
from .goals import by_share, share_meaning, share_range, worst_first
from .holdings import Holdings
from .markup import MAX_ROWS, OPEN_ROWS, folded, name, paragraph, table

_MAX_NAMES, _OPEN_NAMES = 20_000, 30  # of resources: in all bundles, and in one without a click
_FIRST = {
    "max-min": "smallest shares",
    "min-max": "largest shares",
    "min-spread": "smallest and largest shares",
    "min-distance": "shares farthest from the centre",
}


def allocation_part(holdings: Holdings) -> Iterator[str]:
    instance, shares = holdings.instance, holdings.shares
    players = worst_first(instance, shares)
    room = _MAX_NAMES // min(len(players), MAX_ROWS)
    head = ("Player", "Share", "Receives <small>(value)</small>")

    def row(player: Hashable) -> tuple[str, str, str]:
        bundle = _names(holdings.of(player), instance._values_of(player), room)
        return _player(instance, player), short_number(shares[player]), bundle

    def rows(some: list[Hashable]) -> str:
        return table("bundles", head, map(row, by_share(instance, shares, some)))

    order = f" These {OPEN_ROWS} players have the {_FIRST[instance.goal]}."
    yield paragraph(share_meaning(instance) + order * (len(players) > OPEN_ROWS))
    yield rows(players[:OPEN_ROWS])
    if more := players[OPEN_ROWS:MAX_ROWS]:
        yield folded(
            f"{counted(len(more), 'more player')}, with {share_range(shares, more)}", rows(more)
        )
    if hidden := players[MAX_ROWS:]:
        yield paragraph(
            f"Not shown: {counted(len(hidden), 'player')}, with {share_range(shares, hidden)}."
        )
    if hidden or any(len(holdings.of(player)) > room for player in players):
        yield paragraph("For the whole allocation, save the result as a .csv or .xlsx file.")
    yield _leftovers(instance, holdings.leftovers())


def _player(instance: Instance, player: Hashable) -> str:
    facts = (("weight", instance.weights), ("endowment", instance.endowments))
    notes = [f"{what} {short_number(given[player])}" for what, given in facts if player in given]
    return name(clipped(player)) + f"<br><small>{', '.join(notes)}</small>" * bool(notes)


def _names(held: Mapping[Hashable, int], values: Mapping[Hashable, Exact | None], room: int) -> str:
    def entry(resource: Hashable) -> str:
        copies, value = held[resource], values[resource]
        text = name(clipped(resource)) + f" × {copies:,}" * (copies > 1)
        if value is None:
            return text
        return f"{text}&nbsp;<small>({short_number(value)}{' each' * (copies > 1)})</small>"

    def joined(entries: list[str]) -> str:
        """A line breaks between two entries rather than inside one."""
        return f"<span>{',</span> <span>'.join(entries)}</span>"

    entries = list(map(entry, islice(held, room)))
    text = joined(entries[:_OPEN_NAMES]) if entries else "<small>nothing</small>"
    cut = f" and {len(held) - room:,} more" * (len(held) > room)
    if more := entries[_OPEN_NAMES:]:
        return text + folded(f"and {len(held) - _OPEN_NAMES:,} more", joined(more), cut)
    return text + cut


def _leftovers(instance: Instance, left: Mapping[Hashable, int]) -> str:
    if not left:
        return paragraph("Everything is handed out.")
    values = dict.fromkeys(left) if instance.valuations else instance.values
    return table("facts", (), [("Not handed out", _names(left, values, MAX_ROWS))])
