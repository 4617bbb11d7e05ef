"""The report's lists: what moved, what each player gets, and where each resource goes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import islice

from .._data.numbers import Exact
from .._data.text import capital, clipped, short_number
from .goals import excerpt, share_meaning, share_range
from .holdings import Holdings
from .markup import MAX_ROWS, folded, heading, long_table, note, paragraph, table, text
from .moves import moves_of
from .terms import Terms, allowed

_MAX_NAMES = 20_000  # in all cells of one list, so that a page stays near a megabyte
_OPEN_NAMES = 30  # in one cell that are shown without a click
_SAVE_IT = "For the whole allocation, save the result as a .csv or .xlsx file."


def what_moved(holdings: Holdings) -> Iterator[str]:
    moves = moves_of(holdings)
    if moves is None:
        return
    yield heading("What moved")
    yield paragraph(f"{moves.headline} changed.")
    rows = [
        (text(move.subject), text(move.before) or "–", text(move.after) or "–")
        for move in moves.entries[:MAX_ROWS]
    ]
    if rows:
        yield long_table("moves", (text(capital(moves.subject.one)), *moves.sides), rows)
    if hidden := moves.entries[MAX_ROWS:]:
        yield paragraph(f"Not shown: {moves.subject.counted(len(hidden))}.")


def by_player(holdings: Holdings) -> Iterator[str]:
    instance, terms, shares = holdings.instance, holdings.terms, holdings.shares
    players, hidden = excerpt(instance, shares, MAX_ROWS)
    room = _MAX_NAMES // len(players)
    bundle_title = text(capital(holdings.bundle_title))
    if not terms.has_value_words:
        bundle_title += f" {note('(value)')}"
    head = (text(capital(terms.player.one)), capital(holdings.share_title), bundle_title)
    rows = [
        (_player(holdings, player), holdings.share_text(player), _bundle(holdings, player, room))
        for player in players
    ]

    yield heading("Who gets what")
    yield from _tally(holdings)
    if not terms.shares_are_choices:
        yield paragraph(share_meaning(instance))
    yield long_table("bundles", head, rows)
    if hidden:
        yield paragraph(
            f"Those are the {terms.player.many} with the {instance._goal.deciding}. "
            f"Not shown: {terms.player.counted(len(hidden))}, "
            f"with {share_range(terms, (shares[player] for player in hidden))}."
        )
    if hidden or any(len(holdings.of(player)) > room for player in players):
        yield paragraph(_SAVE_IT)
    yield from _leftovers(holdings)


def by_resource(holdings: Holdings) -> Iterator[str]:
    """List who shares each resource. Without copies, the list of players says it all."""
    instance, terms = holdings.instance, holdings.terms
    if not terms.has_copies:
        return
    resources = list(islice(instance.values, MAX_ROWS))
    room = _MAX_NAMES // len(resources)
    head = (text(capital(terms.resource.one)), "Given", text(capital(terms.player.many)))
    rows = [
        (text(clipped(resource)), _use(holdings, resource), _holders(holdings, resource, room))
        for resource in resources
    ]
    yield heading(f"By {terms.resource.one}")
    yield long_table("holders", head, rows)
    if hidden := len(instance.values) - len(resources):
        yield paragraph(f"Not shown: {terms.resource.counted(hidden)}. {_SAVE_IT}")


def _tally(holdings: Holdings) -> Iterator[str]:
    """Show how many got which choice, as bars."""
    terms = holdings.terms
    tally = holdings.tally()
    if not tally:
        return
    unit = terms.player if terms.shares_are_choices else terms.item
    nobody = holdings.empty_handed()
    if nobody and terms.shares_are_choices:
        tally.append(("nothing", nobody))
    most = max(count for _, count in tally)
    rows = [
        (text(word), f"{count:,}", f'<div class="bar" style="width: {count / most:.0%}"></div>')
        for word, count in tally
    ]
    yield table("tally", ("Received", text(capital(unit.many)), ""), rows)


def _player(holdings: Holdings, player: Hashable) -> str:
    instance = holdings.instance
    facts = {"weight": instance.weights, "endowment": instance.endowments}
    notes = [f"{what} {short_number(of[player])}" for what, of in facts.items() if player in of]
    name = text(holdings.terms.player_name(player))
    return f"{name}<br>{note(', '.join(notes))}" if notes else name


def _bundle(holdings: Holdings, player: Hashable, room: int) -> str:
    terms = holdings.terms
    values = holdings.instance._values_of(player)

    def entry(resource: Hashable, copies: int) -> str:
        value = None if terms.shares_are_choices else values[resource]  # It has a column then.
        return _entry(terms, resource, copies, value)

    return _entries(holdings.of(player), entry, room) or note("nothing")


def _holders(holdings: Holdings, resource: Hashable, room: int) -> str:
    instance = holdings.instance

    def entry(player: Hashable, copies: int) -> str:
        value = instance.valuations[player][resource] if instance.valuations else None
        return _entry(holdings.terms, holdings.terms.player_name(player), copies, value)

    return _entries(holdings.holders.get(resource, {}), entry, room) or note("none")


def _use(holdings: Holdings, resource: Hashable) -> str:
    """Say how many copies are handed out, of how many."""
    instance = holdings.instance
    least = instance._least_copies(resource)
    most = instance.copies.get(resource, 1)
    given = f"{holdings.handed_out(resource):,} of {most:,}"
    return f"{given}<br>{note(allowed(least, None))}" if 0 < least < most else given


def _leftovers(holdings: Holdings) -> Iterator[str]:
    instance, terms = holdings.instance, holdings.terms
    if terms.has_copies and instance.valuations:
        return  # Spare seats are no leftovers, and the list by resource shows them.
    left = holdings.leftovers()
    if not left:
        yield paragraph(f"No {terms.resource.one} is left over.")
        return

    def entry(resource: Hashable, copies: int) -> str:
        value = None if instance.valuations else instance.values[resource]
        return _entry(terms, resource, copies, value)

    yield table("facts", (), [("Not handed out", _entries(left, entry, MAX_ROWS))])


def _entry(terms: Terms, label: Hashable, copies: int, value: Exact | None) -> str:
    name = text(clipped(label))
    if copies > 1:
        name += f" × {copies:,}"
    if value is None:
        return name
    worth = terms.word(value) or short_number(value)
    return f"{name}&nbsp;{note(f'({worth} each)' if copies > 1 else f'({worth})')}"


def _entries(held: Mapping[Hashable, int], entry: Callable[[Hashable, int], str], room: int) -> str:
    """List up to `room` labels, and count the rest. A line breaks between entries, not in one."""

    def joined(entries: list[str]) -> str:
        return f"<span>{',</span> <span>'.join(entries)}</span>" if entries else ""

    entries = [entry(label, copies) for label, copies in islice(held.items(), room)]
    first, more = entries[:_OPEN_NAMES], entries[_OPEN_NAMES:]
    cut = f" and {len(held) - room:,} more" if len(held) > room else ""
    if more:
        return joined(first) + folded(f"and {len(held) - len(first):,} more", joined(more), cut)
    return joined(first) + cut
