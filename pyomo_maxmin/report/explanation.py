"""A result in a few sentences, for a reader who knows no linear programming."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction
from itertools import islice

from .._data.fields import pins
from .._data.numbers import Exact, show
from .._data.text import printable
from ..evidence import Leaf
from ..result import Result
from .bottleneck import Bottleneck

_NAMED = 16  # labels in one list


def explain(result: Result, group: Bottleneck) -> list[str]:
    """Return the paragraphs."""
    paragraphs = [_outcome(result), _who(group), _why(group)]
    if result.proof is not None and result.bound < group.bound:
        cases = sum(isinstance(node, Leaf) for node in result.proof.nodes)
        paragraphs.append(
            f"That argument stops at {show(group.bound)}. The result also holds a proof that goes "
            f"through {_count(cases, 'case')}, each with an argument of this kind, and lowers the "
            f"limit to {show(result.bound)}."
        )
    return paragraphs


def _listed(labels: Iterable[object], total: int) -> str:
    names = [printable(label) for label in islice(labels, _NAMED if total <= _NAMED else 8)]
    if total > len(names):
        names.append(f"{total - len(names):,} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _outcome(result: Result) -> str:
    instance, value, bound = result._known_instance(), show(result.value), show(result.bound)
    text = f"Every player gets at least {value}."
    if result.status == "optimal":
        text += " That is the best possible: no allocation gives everyone more."
    else:
        text += f" A better allocation may exist, but none gives everyone more than {bound}."
    if result.bound == 0:
        text = "Some player must go empty-handed: no allocation gives everyone something of value."
    if instance.weights or instance.endowments:
        text += " These amounts are shares: a player's total"
        text += ", with its endowment" * bool(instance.endowments)
        text += ", divided by its weight" * bool(instance.weights) + "."
    return text


def _who(group: Bottleneck) -> str:
    players, supply, values = _listed(group.y, len(group.y)), group.supply, group.instance.values
    free = " that is not pinned" * bool(group.instance.pinned)
    if len(group.y) == 1:
        subject, verb = f"The bottleneck is {players}, who", "can draw on"
    else:
        subject = f"The bottleneck is a group of {len(group.y):,} players: {players}. They"
        verb = "compete for"
    if not supply:
        return f"{subject} can receive nothing of value{free}."
    dearest = sorted(supply, key=lambda r: (group.prices.get(r, 0), values[r]), reverse=True)
    named = (r if supply[r] == 1 else f"{r} ({supply[r]:,} copies)" for r in dearest)
    return (
        f"{subject} {verb} {_count(len(supply), 'resource')}: {_listed(named, len(supply))}. "
        f"Anything else{free} is out of reach or worth nothing."
    )


def _why(group: Bottleneck) -> str:
    instance, players, bound = group.instance, len(group.y), show(group.bound)
    units = sum(group.supply.values())
    if players == 1:
        rules = " within the rules" * bool(instance.side_rules)
        return f"Even with no rivals at all, this player could get no more than {bound}{rules}."
    if group.bound == 0 and players > units:
        items = _count(units, "item")
        return f"That makes {items} for {players:,} players, so they cannot all be served."
    if (average := _average(group)) is not None and _rounds_down_to(group, average):
        return (
            f"Shared out perfectly evenly, these resources would give each of them "
            f"{_about(average)}. So one of them always ends up with {bound} or less."
        )
    tags = sorted(group.supply, key=lambda r: group.prices.get(r, 0), reverse=True)
    prices = ": " + _listed((f"{group.prices.get(r, 0):,} for {r}" for r in tags), len(tags))
    if len(tags) > _NAMED:
        prices = ", as the result's certificate does"
    if len(set(group.y.values())) == 1:
        costs = (
            f"any of them above {bound} costs at least {_count(group.demand // players, 'point')}"
        )
    elif players > _NAMED:
        costs = f"a player above {bound} costs at least a certain number of points"
    else:
        each = _listed((f"{price:,} for {p}" for p, price in group.y.items()), players)
        costs = f"a player above {bound} costs at least this many points: {each}"
    return (
        f"To see why that is too little, put a price in points on each resource{prices}. "
        f"Any bundle that lifts {costs}. "
        f"Lifting them all would take {_count(group.demand, 'point')}, "
        f"but all their resources together come to only {group.cost:,}. "
        f"So one of them always ends up with {bound} or less."
    )


def _average(group: Bottleneck) -> Fraction | None:
    """The share of each if value could be poured, unless a rule treats them differently."""
    instance = group.instance
    special: set[Hashable] = {
        *instance.weights,
        *instance.endowments,
        *(p for p, _ in pins(instance.pinned)),
    }
    if not special.isdisjoint(group.y):
        return None
    return Fraction(sum(instance.values[r] * k for r, k in group.supply.items()), len(group.y))


def _rounds_down_to(group: Bottleneck, average: Fraction) -> bool:
    """A reader sees at once that whole values give whole totals."""
    whole = all(group.instance.values[r].denominator == 1 for r in group.supply)
    return (average // 1 if whole else average) <= group.bound


def _about(number: Exact) -> str:
    cents = Fraction(number * 100 // 1, 100)
    return show(number) if cents == number else f"about {show(cents)}" if cents else show(number)
