"""Whether a fractional solution solves the configuration LP at its target."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable

from .._data.numbers import Exact, show
from ..errors import VerificationError
from ..evidence import Relaxation
from ..instance import Instance
from .allocation import Bundles, figure
from .allowance import keep_time
from .claims import finite, require
from .rules import least_copies, pins

_TOLERANCE = 1e-5  # on a row, since the amounts are in floating point


def check_relaxation(instance: Instance, relaxation: Relaxation, price_bound: Exact) -> None:
    """`price_bound` is the certificate's, beyond which the LP is proved to have no solution."""
    require(not instance._goal.is_spread, "There is a relaxation, but a spread has no single LP.")
    target, sign = finite(relaxation.target), instance._goal.sign
    _check_bundles(instance, relaxation, sign)
    _check_amounts(instance, relaxation)
    # This is exact, so the tolerance cannot be used to contradict the prices.
    require(
        sign * target <= sign * price_bound,
        f"The relaxation has the target {show(target)}, which the certificate rules out.",
    )


def _check_bundles(instance: Instance, relaxation: Relaxation, sign: int) -> None:
    """With its player's pins, each bundle obeys the rules and reaches the target, exactly."""
    bundles, target = Bundles(instance), finite(relaxation.target)
    pinned: dict[Hashable, list[Hashable]] = {}
    for player, resource in pins(instance).elements():
        pinned.setdefault(player, []).append(resource)
    for column in relaxation.configurations:
        keep_time()
        player = column.player
        if player not in instance.eligible:
            raise VerificationError(f"The relaxation has an unknown player {player!r}.")
        if not 0 <= column.amount < math.inf:
            raise VerificationError(
                f"In the relaxation, a bundle of player {player!r} has the amount {column.amount}."
            )
        try:
            share = bundles.share(player, [*pinned.get(player, ()), *column.resources])
        except VerificationError as error:
            raise VerificationError(f"In the relaxation: {error}") from None
        if sign * figure(instance, [share]) < sign * target:
            raise VerificationError(
                f"In the relaxation, a bundle of player {player!r} misses the target "
                f"{show(target)}."
            )


def _check_amounts(instance: Instance, relaxation: Relaxation) -> None:
    """Every player gets a whole bundle, and of each resource enough goes out and not too much.

    A player's amounts may add up to more than 1. All of that is *used*, but only one bundle's
    worth counts as *handed out*, since no player takes two.
    """
    served = dict.fromkeys(instance.eligible, 0.0)
    for column in relaxation.configurations:
        served[column.player] += column.amount
    for player, amount in served.items():
        if amount < 1 - _TOLERANCE:
            raise VerificationError(f"The relaxation does not serve player {player!r}.")

    used = defaultdict[Hashable, float](float)
    for (_, resource), count in pins(instance).items():
        used[resource] += count
    handed_out = used.copy()
    for column in relaxation.configurations:
        for resource in column.resources:
            used[resource] += column.amount
            handed_out[resource] += column.amount / served[column.player]
    for resource, amount in used.items():
        if amount > instance.copies.get(resource, 1) * (1 + _TOLERANCE) + _TOLERANCE:
            raise VerificationError(
                f"The relaxation uses more of resource {resource!r} than there is."
            )
    for resource, least in least_copies(instance).items():
        if handed_out[resource] < least * (1 - _TOLERANCE) - _TOLERANCE:
            raise VerificationError(
                f"The relaxation hands out {handed_out[resource]:.6g} of resource {resource!r}; "
                f"min_copies is {least}."
            )
