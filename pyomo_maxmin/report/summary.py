"""A result in a few lines."""

from __future__ import annotations

from collections import Counter
from itertools import islice

from .._data.numbers import Exact, show
from .._data.text import about, clipped, counted, percent, short_number
from ..result import Result
from .goals import by_share, figure_name, share_range, worst_first
from .holdings import times

_STOPPED_BY = {
    "gap": "the requested gap was reached",
    "time_limit": "the time ran out",
    "no_progress": "the search made no more progress",
    "size_limit": "the proof reached its size limit",
    "interrupt": "it was interrupted",
    "completion": "the algorithm ran to its end",
}
_LISTED = 10  # players, and resources of each
_EXACT = 40  # characters, up to which a rounded figure is also given exactly


def summary(result: Result) -> str:
    instance = result.instance
    meaning = [f"the {figure_name(instance)}"] if instance else []
    facts = {
        "status": result.status,
        "value": _figure(result.value, result.bound, meaning),
        "bound": _figure(result.bound, result.value, [_evidence(result)]),
        "gap": percent(result.gap),
    }
    if instance and (instance.valuations or instance.side_rules):
        facts["total"] = f"{short_number(result.total)} (the value that all receive together)"
    facts["stopped"] = f"after {result.seconds:.2f} s: {reason(result)}"
    if result.target_feasible is not None:
        verdict = "feasible" if result.target_feasible else "infeasible"
        facts["target"] = f"the configuration LP is {verdict} there"
    if result.levels_proved is not None:
        facts["leximin"] = f"{result.levels_proved} of {len(result.allocation)} levels proved"
    lines = [f"{name:<10} {text}" for name, text in facts.items()]
    return "\n".join([*lines, "", *_bundles(result)] if instance else lines)


def reason(result: Result) -> str:
    closed = result.stopped_by == "gap" and result.status == "optimal"
    return "the value met the bound" if closed else _STOPPED_BY[result.stopped_by]


def _figure(number: Exact, other: Exact, notes: list[str]) -> str:
    text = short_number(number, other)
    if about(number, other) != text:
        notes = [*notes, f"exactly {show(number)}" if len(show(number)) <= _EXACT else "rounded"]
    return f"{text} ({'; '.join(notes)})" if notes else text


def _evidence(result: Result) -> str:
    proof, certificate = result.proof, result.certificate
    priced = any(certificate.player_prices.values()) or any(certificate.resource_prices.values())
    if proof is None:
        return "by a certificate" if priced else "it cannot be negative"
    if proof.windows:
        return f"by a proof that rules out {counted(len(proof.windows), 'range')} of shares"
    alone = f"; the certificate alone proves {about(certificate.bound, result.bound)}"
    return f"by a proof in {counted(len(proof.nodes), 'step')}{alone * priced}"


def _bundles(result: Result) -> list[str]:
    instance, shares = result._known_instance(), result.shares
    players = worst_first(instance, shares)
    rows = [("player", "share", "resources")]
    for player in by_share(instance, shares, players[:_LISTED]):
        held = Counter(result.allocation[player])
        names = ", ".join(times(r, held[r]) for r in islice(held, _LISTED))
        names += f" and {len(held) - _LISTED:,} more" * (len(held) > _LISTED)
        rows.append((clipped(player), short_number(shares[player]), names or "nothing"))
    left, middle = (max(len(row[column]) for row in rows) for column in (0, 1))
    lines = [f"{player:<{left}}  {share:>{middle}}  {bundle}" for player, share, bundle in rows]
    if rest := players[_LISTED:]:
        lines.append(f"and {len(rest):,} more, with {share_range(shares, rest)}")
    return lines
