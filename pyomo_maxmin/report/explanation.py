"""A result in a few sentences, for a reader who knows no linear programming."""

from __future__ import annotations

from collections.abc import Sequence

from .._data.text import about, counted
from ..evidence import Branch, Enumeration, Leaf, Proof
from ..instance import Instance
from ..result import Result
from .argument import outside, players, who, why, within
from .bottleneck import Bottleneck, bottleneck, of_window
from .goals import share_meaning


def explain(result: Result) -> list[str]:
    """Return the paragraphs."""
    instance, opening = result._known_instance(), outcome(result)
    if instance.weights or instance.endowments:
        opening += f" {share_meaning(instance)}"
    return [opening, *reasons(result, bottleneck(result))]


def outcome(result: Result) -> str:
    """Say what the allocation reaches, and what no allocation can."""
    instance = result._known_instance()
    bound, reached = about(result.bound, result.value), _reached(result)
    if instance.goal == "max-min" and result.bound == 0 and instance._has_common_values:
        return "Some player must go without: no allocation gives everyone something of value."
    if result.bound == 0 and instance.goal in ("min-spread", "min-distance"):
        if result.status == "optimal":
            return f"{reached} Nothing could be better."
        return f"{reached} A better allocation may exist: nothing has been ruled out."
    better = {
        "max-min": f"gives everyone more than {bound}",
        "min-max": f"keeps everyone below {bound}",
        "min-spread": f"has a spread below {bound}",
        "min-distance": f"brings everyone closer than {bound}",
    }[instance.goal]
    if result.status == "optimal":
        return f"{reached} That is the best possible: no allocation {better}."
    return f"{reached} A better allocation may exist, but none {better}."


def _reached(result: Result) -> str:
    instance, value = result._known_instance(), about(result.value, result.bound)
    if instance.goal == "max-min":
        return f"Every player gets at least {value}."
    if instance.goal == "min-max":
        return f"No player gets more than {value}."
    least, most = min(shares := result.shares.values()), max(shares)
    if result.value == 0:
        return f"Every player gets the same share, {about(least)}."
    if instance.centre is not None:
        return f"Every share is within {value} of {about(instance.centre)}."
    return f"The shares run from {about(least, most)} to {about(most, least)}, a spread of {value}."


def reasons(result: Result, group: Bottleneck) -> list[str]:
    """Return the paragraphs on why the bound holds. A bound that is evident needs none."""
    paragraphs, proof = [who(group), why(group)] if group.y else [], result.proof
    if proof is not None and proof.windows:
        return _spread(group.instance, proof)
    if proof is not None and proof.bound != result.certificate.bound:
        first, last = result.certificate.bound, proof.bound
        text = f"That argument stops at {about(first, last)}. " * bool(group.y)
        paragraphs.append(
            f"{text}The result {'also ' * bool(group.y)}holds a proof that "
            f"{'lowers' if last < first else 'raises'} the limit to {about(last, first)}. "
            f"It works by {method(proof.nodes)}."
        )
    return paragraphs


def method(nodes: Sequence[Branch | Leaf | Enumeration]) -> str:
    """Say how a tree rules out its cases."""
    priced, listed = (sum(isinstance(n, kind) for n in nodes) for kind in (Leaf, Enumeration))
    listing = "listing all bundles that could take part, of which no set fits together"
    if priced + listed == 1:
        return listing if listed else "prices of its own"
    ways = f"{priced:,} by prices and {listed:,} by {listing}"
    if not (priced and listed):
        ways = f"each by {listing if listed else 'prices of its own'}"
    return f"going through {counted(priced + listed, 'case')}, and ruling out {ways}"


def _spread(instance: Instance, proof: Proof) -> list[str]:
    lowest, *inner, highest = proof.windows
    bound = about(proof.bound)
    first, last = (outside(window.above, window.below) for window in (lowest, highest))
    if inner:
        return [
            "The proof tries every place where shares with a smaller spread could lie. In every "
            f"allocation some player gets {first}, and some player gets {last}. That rules out "
            "the lowest and the highest places.",
            f"In between, it rules out {counted(len(inner), 'more range')}. For example, the "
            f"shares cannot all be {within(inner[0].above, inner[0].below)}. Each range overlaps "
            f"the next by at least {bound}, so a smaller spread would fit into one of them.",
        ]
    sides = []
    for window, share in ((lowest, first), (highest, last)):
        group = of_window(instance, window)
        cause = f" The bottleneck for that is {players(group)}." if group else ""
        sides.append(f"In every allocation some player gets {share}.{cause}")
    return [*sides, f"So the spread is never below {bound}."]
