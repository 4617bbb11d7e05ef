"""What differs between the goals when a result is shown: words, and whose share matters most."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from itertools import chain, islice

from .._data.numbers import Exact
from .._data.text import about
from ..instance import Instance

_FIGURES = {
    "max-min": "smallest share",
    "min-max": "largest share",
    "min-spread": "spread",
    "min-distance": "largest distance",
}


def figure_name(instance: Instance) -> str:
    """Name what `result.value` measures."""
    name = _FIGURES[instance.goal]
    return name if instance.centre is None else f"{name} from {about(instance.centre)}"


def worst_first(instance: Instance, shares: Mapping[Hashable, Exact]) -> list[Hashable]:
    """Sort the players, beginning with those whose shares decide the value."""
    if (centre := instance.centre) is not None:
        return sorted(shares, key=lambda p: min(shares[p] - centre, centre - shares[p]))
    players = by_share(instance, shares, list(shares))
    if instance.goal != "min-spread":
        return players
    from_both_ends = chain.from_iterable(zip(players, reversed(players), strict=True))
    return list(islice(from_both_ends, len(players)))


def by_share(
    instance: Instance, shares: Mapping[Hashable, Exact], players: list[Hashable]
) -> list[Hashable]:
    """Put players into the order in which they are shown."""
    return sorted(players, key=shares.__getitem__, reverse=instance.goal == "min-max")


def share_range(shares: Mapping[Hashable, Exact], players: list[Hashable]) -> str:
    least, most = (pick(map(shares.__getitem__, players)) for pick in (min, max))
    if least == most:
        return f"a share of {about(least)}"
    return f"shares from {about(least, most)} to {about(most, least)}"


def share_meaning(instance: Instance) -> str:
    """Define the word "share" for this instance."""
    text = "A player's share is the total value of what it receives"
    text += ", by its own valuations" * bool(instance.valuations)
    text += ", plus its endowment" * bool(instance.endowments)
    return text + ", divided by its weight" * bool(instance.weights) + "."
