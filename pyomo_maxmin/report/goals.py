"""Whose share matters most when a result is shown, and what a share means."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain, islice

from .._data.numbers import Exact
from .._data.text import about
from ..instance import Instance
from .terms import Terms


def figure_name(instance: Instance) -> str:
    """Name what `result.value` measures."""
    name = instance._goal.figure
    if instance.centre is None:
        return name
    return f"{name} from {about(instance.centre)}"


def by_share(instance: Instance, shares: Mapping[Hashable, Exact]) -> list[Hashable]:
    """Sort the players from the smallest share up, or from the largest down if that is worst."""
    return sorted(instance.eligible, key=shares.__getitem__, reverse=instance._goal.direction < 0)


def worst_first(instance: Instance, shares: Mapping[Hashable, Exact]) -> list[Hashable]:
    """Sort the players, beginning with those whose shares decide the value."""
    centre = instance.centre
    if centre is not None:
        return sorted(
            instance.eligible,
            key=lambda p: max(shares[p] - centre, centre - shares[p]),
            reverse=True,
        )
    players = by_share(instance, shares)
    if instance._goal.direction:
        return players
    from_both_ends = chain.from_iterable(zip(players, reversed(players), strict=True))
    return list(islice(from_both_ends, len(players)))


def excerpt(
    instance: Instance, shares: Mapping[Hashable, Exact], size: int
) -> tuple[list[Hashable], list[Hashable]]:
    """Split the players into `size` who decide the value, and the rest. Both keep their order."""
    if len(shares) <= size:
        return list(instance.eligible), []
    chosen = set(worst_first(instance, shares)[:size])
    shown = [player for player in instance.eligible if player in chosen]
    rest = [player for player in instance.eligible if player not in chosen]
    return shown, rest


def share_range(terms: Terms, shares: Iterable[Exact]) -> str:
    """Sum up the shares of players who are not listed."""
    distinct = set(shares)
    least, most = min(distinct), max(distinct)
    if terms.shares_are_choices and terms.rank(least):
        return terms.choice_or_better(least)
    if least == most:
        return f"a share of {about(least)}"
    return f"shares from {about(least, most)} to {about(most, least)}"


def share_meaning(instance: Instance) -> str:
    """Define the word "share" for this instance."""
    terms = Terms(instance)
    clauses = [f"Each {terms.player.one}'s share is the total value received"]
    if terms.choices:
        clauses.append(f"counting {terms.choice_scale}")
    elif instance.valuations:
        clauses.append(f"by that {terms.player.one}'s own values")
    if instance.endowments:
        clauses.append("plus the endowment")
    if instance.weights:
        clauses.append("divided by the weight")
    return ", ".join(clauses) + "."
