"""A result in a few sentences, for a reader who knows no linear programming."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._data.numbers import plain
from .._data.text import about, counted
from ..evidence import Branch, Enumeration, Leaf, Proof
from ..instance import Instance
from ..result import Result
from .argument import players, who, why
from .bottleneck import Bottleneck, bottleneck, of_window
from .goals import share_meaning
from .terms import Terms, outside, within

_BY_POINTS = "counting points"
_BY_LISTING = "listing all bundles that could take part, of which no set fits together"


def explain(result: Result) -> list[str]:
    """Return the paragraphs."""
    instance = result._known_instance()
    opening = outcome(result)
    if instance.weights or instance.endowments:
        opening += f" {share_meaning(instance)}"
    return [opening, *reasons(result, bottleneck(result))]


def outcome(result: Result) -> str:
    """Say what the allocation reaches, and what no allocation can."""
    instance = result._known_instance()
    terms = Terms(instance)
    if result.bound == 0 and terms.shares_are_choices:
        return (
            f"Some {terms.player.one} must go without: no allocation gives everyone one of their "
            "choices."
        )
    if result.bound == 0 and instance._goal.direction > 0 and instance._has_common_values:
        return (
            f"Some {terms.player.one} must go without: no allocation gives everyone something of "
            "value."
        )
    is_optimal = result.status == "optimal"
    if is_bound_evident(result):
        if is_optimal:
            return f"{_reached(result)} Nothing could be better."
        return f"{_reached(result)} A better allocation may exist: nothing has been ruled out."
    if terms.shares_are_choices:
        better = f"gives everyone {terms.share_within(result.bound, None)}"
    else:
        better = f"{instance._goal.beats} {about(result.bound, result.value)}"
    if is_optimal:
        return f"{_reached(result)} That is the best possible: no allocation {better}."
    return f"{_reached(result)} A better allocation may exist, but none {better}."


def is_bound_evident(result: Result) -> bool:
    """No spread or distance is below 0, and no choice is better than the first."""
    instance = result._known_instance()
    terms = Terms(instance)
    if terms.shares_are_choices:
        return result.bound >= terms.choices
    return result.bound == 0 and not instance._goal.direction


def _reached(result: Result) -> str:
    """Say what the value means for the players."""
    instance = result._known_instance()
    terms = Terms(instance)
    player = terms.player.one
    value = about(result.value, result.bound)
    if terms.shares_are_choices:
        if terms.rank(result.value):
            return f"Every {player} gets {terms.choice_or_better(result.value)}."
        return f"Some {player} gets none of their choices."
    # "Every paper gets at least 2" would read as a number of reviewers.
    gets = "gets a share of" if terms.has_nouns else "gets"
    if instance._goal.direction > 0:
        return f"Every {player} {gets} at least {value}."
    if instance._goal.direction < 0:
        return f"No {player} {gets} more than {value}."
    shares = result.shares.values()
    least, most = min(shares), max(shares)
    if result.value == 0:
        return f"Every {player} gets the same share, {about(least)}."
    if instance.centre is not None:
        return f"Every share is within {value} of {about(instance.centre)}."
    return f"The shares run from {about(least, most)} to {about(most, least)}, a spread of {value}."


def reasons(result: Result, group: Bottleneck) -> list[str]:
    """Return the paragraphs on why the bound holds. A bound that is evident needs none."""
    proof = result.proof
    if is_bound_evident(result):
        return []
    if proof is not None and proof.windows:
        return _spread(group.instance, proof)
    paragraphs = []
    if has_argument(group):
        paragraphs = [who(group), why(group)]
    if proof is not None and proof.bound != result.certificate.bound:
        first, last = result.certificate.bound, proof.bound
        opening = "The result holds"
        if paragraphs:
            opening = f"That argument stops at {about(first, last)}. The result also holds"
        verb = "lowers" if last < first else "raises"
        paragraphs.append(
            f"{opening} a proof that {verb} the limit to {about(last, first)}. "
            f"It works by {method(proof.nodes)}."
        )
    return paragraphs


def has_argument(group: Bottleneck) -> bool:
    """There are prices, and they show more than that nothing beats a first choice."""
    terms = group.terms
    if terms.shares_are_choices and group.above is not None and group.above >= terms.choices:
        return False
    return bool(group.y)


def method(nodes: Sequence[Branch | Leaf | Enumeration]) -> str:
    """Say how a tree rules out its cases."""
    by_points = sum(1 for node in nodes if isinstance(node, Leaf))
    by_listing = sum(1 for node in nodes if isinstance(node, Enumeration))
    cases = by_points + by_listing
    only_way = _BY_LISTING if by_listing else _BY_POINTS
    if cases == 1:
        return only_way
    if by_points and by_listing:
        ways = f"{by_points:,} by {_BY_POINTS} and {by_listing:,} by {_BY_LISTING}"
    else:
        ways = f"each by {only_way}"
    return f"going through {counted(cases, 'case')}, and ruling out {ways}"


def _spread(instance: Instance, proof: Proof) -> list[str]:
    """Tell a proof whose windows each rule out one place where all shares could lie."""
    lowest, *inner, highest = proof.windows
    player = Terms(instance).player.one
    bound = about(proof.bound)
    first = outside(lowest.above, lowest.below)
    last = outside(highest.above, highest.below)
    if inner:
        return [
            "The proof tries every place where shares with a smaller spread could lie. In every "
            f"allocation some {player} gets {first}, and some {player} gets {last}. That rules "
            "out the lowest and the highest places.",
            f"In between, it rules out {counted(len(inner), 'more range')}. For example, the "
            f"shares cannot all be {within(inner[0].above, inner[0].below)}. Each range overlaps "
            f"the next by at least {bound}, so a smaller spread would fit into one of them.",
        ]
    sentences = list(_average(instance, proof))
    for window, share in ((lowest, first), (highest, last)):
        sentences.append(f"In every allocation some {player} gets {share}.")
        group = of_window(instance, window)
        if group and not group.is_everyone:
            sentences.append(f"The bottleneck for that is {players(group)}.")
    return [" ".join([*sentences, f"So the spread is never below {bound}."])]


def _average(instance: Instance, proof: Proof) -> Iterator[str]:
    """Give the usual cause of a spread: the total is fixed, and does not divide evenly."""
    copies = {resource: instance.copies.get(resource, 1) for resource in instance.values}
    is_all_due = all(instance._least_copies(resource) == k for resource, k in copies.items())
    if instance.valuations or instance.weights or not is_all_due:
        return
    total = sum(instance.values[resource] * k for resource, k in copies.items())
    total += sum(instance.endowments.values())
    average = plain(Fraction(total, len(instance.eligible)))
    low = proof.windows[-1].above
    high = proof.windows[0].below
    if low is None or high is None or not low < average < high:
        return
    if all(value % (high - low) == 0 for value in instance.values.values()):
        yield f"The shares always add up to {about(total)}, an average of {about(average)}."
