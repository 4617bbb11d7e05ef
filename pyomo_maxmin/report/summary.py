"""A result in a few lines."""

from __future__ import annotations

from itertools import islice

from .._data.numbers import Exact, show
from .._data.text import about, counted, percent, short_number
from ..result import Result
from .goals import excerpt, figure_name, share_range
from .hints import hints
from .holdings import Holdings, times
from .moves import moves_of
from .terms import Terms

_STOPPED_BY = {
    "gap": "the requested gap was reached",
    "time_limit": "the time ran out",
    "no_progress": "the search made no more progress",
    "size_limit": "the proof reached its size limit",
    "interrupt": "it was interrupted",
    "completion": "the algorithm ran to its end",
}
_WHOLE, _EXCERPT = 20, 10  # entries of a list: up to which it is whole, and how many else are shown
_EXACT = 40  # characters, up to which a rounded figure is also given exactly
_TOPIC = 10  # characters of the first column

Facts = dict[str, list[str]]  # the lines for each topic


def summary(result: Result) -> str:
    """Return the facts and a table of bundles. Without an instance, only the search's facts."""
    if result.instance is None:
        return _aligned_facts(bare_facts(result))
    holdings = Holdings(result)
    rows, rest = bundle_rows(holdings)
    lines = [_aligned_facts(facts(holdings)), "", *_aligned_rows(rows)]
    if rest:
        lines.append(rest)
    return "\n".join(lines)


def bare_facts(result: Result) -> Facts:
    """What can be said without the instance. The Pyomo solver's message is made of these."""
    return _verdict(result, meaning=None) | _search(result)


def facts(holdings: Holdings) -> Facts:
    result, terms = holdings.result, holdings.terms
    meaning = f"the {figure_name(holdings.instance)}"
    median = holdings.median()
    found = _verdict(result, meaning + _as_choice(terms, result.value))
    found["total"] = [f"{short_number(holdings.total)} (the value that all receive together)"]
    found["median"] = [
        f"{short_number(median)} (the share in the middle{_as_choice(terms, median)})"
    ]
    if terms.has_nouns:
        found["problem"] = [terms.headline]
    if tally := holdings.tally():
        if nobody := holdings.empty_handed():
            tally.append(("nothing", nobody))
        found["received"] = [", ".join(f"{word}: {count:,}" for word, count in tally)]
    if moves := moves_of(holdings):
        shown = _shown(len(moves.entries))
        found["moved"] = [moves.headline, *(move.sentence for move in moves.entries[:shown])]
        if len(moves.entries) > shown:
            found["moved"].append(f"and {len(moves.entries) - shown:,} more")
    found |= _search(result)
    if advice := hints(holdings):
        found["hint"] = advice
    return found


def bundle_rows(holdings: Holdings) -> tuple[list[tuple[str, str, str]], str | None]:
    """Return a head and a row for each player, and a line on the players who are left out."""
    terms, shares = holdings.terms, holdings.shares
    players, rest = excerpt(holdings.instance, shares, _shown(len(shares)))
    rows = [(terms.player.one, holdings.share_title, holdings.bundle_title)]
    for player in players:
        held = holdings.of(player)
        shown = _shown(len(held))
        names = ", ".join(times(resource, held[resource]) for resource in islice(held, shown))
        if len(held) > shown:
            names += f" and {len(held) - shown:,} more"
        rows.append((terms.player_name(player), holdings.share_text(player), names or "nothing"))
    if not rest:
        return rows, None
    return rows, f"and {len(rest):,} more, with {share_range(terms, map(shares.__getitem__, rest))}"


def reason(result: Result) -> str:
    """Say why the search stopped."""
    if result.stopped_by == "gap" and result.status == "optimal":
        return "the value met the bound"
    return _STOPPED_BY[result.stopped_by]


def _as_choice(terms: Terms, share: Exact) -> str:
    """A share of 1 is the last choice, and must not be taken for the first."""
    if not terms.shares_are_choices:
        return ""
    return f": {terms.choice(share)} choice" if share >= 1 else ": less than any choice"


def _shown(length: int) -> int:
    return length if length <= _WHOLE else _EXCERPT


def _verdict(result: Result, meaning: str | None) -> Facts:
    return {
        "status": [result.status],
        "value": [_figure(result.value, unlike=result.bound, note=meaning)],
        "bound": [_figure(result.bound, unlike=result.value, note=_evidence(result))],
        "gap": [percent(result.gap)],
    }


def _search(result: Result) -> Facts:
    found = {"stopped": [f"after {result.seconds:.2f} s: {reason(result)}"]}
    if result.target_feasible is not None:
        verdict = "feasible" if result.target_feasible else "infeasible"
        found["target"] = [f"the configuration LP is {verdict} there"]
    if result.levels_proved is not None:
        found["leximin"] = [f"{result.levels_proved} of {len(result.allocation)} levels proved"]
    return found


def _figure(number: Exact, unlike: Exact, note: str | None) -> str:
    """Spell a figure with a note, and admit it where the figure is rounded."""
    text = short_number(number, unlike)
    notes = [note] if note else []
    if about(number, unlike) != text:
        exactly = show(number)
        notes.append(f"exactly {exactly}" if len(exactly) <= _EXACT else "rounded")
    return f"{text} ({'; '.join(notes)})" if notes else text


def _evidence(result: Result) -> str:
    proof, certificate = result.proof, result.certificate
    priced = any(certificate.player_prices.values()) or any(certificate.resource_prices.values())
    if proof is None:
        return "by a certificate" if priced else "it cannot be negative"
    if proof.windows:
        return "by a proof that no allocation has a smaller spread"
    text = f"by a proof in {counted(len(proof.nodes), 'step')}"
    if priced:
        text += f"; the certificate alone proves {about(certificate.bound, result.bound)}"
    return text


def _aligned_facts(found: Facts) -> str:
    lines = []
    for topic, (first, *more) in found.items():
        lines.append(f"{topic:<{_TOPIC}} {first}")
        lines += [f"{'':<{_TOPIC}} {line}" for line in more]
    return "\n".join(lines)


def _aligned_rows(rows: list[tuple[str, str, str]]) -> list[str]:
    left = max(len(player) for player, _, _ in rows)
    middle = max(len(share) for _, share, _ in rows)
    return [f"{player:<{left}}  {share:>{middle}}  {bundle}" for player, share, bundle in rows]
