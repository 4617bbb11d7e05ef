"""The values in the players' shares, whose rows may each be scaled differently."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

from ...._data.numbers import Exact
from ...numbers import Number, agree, divided, quotient
from ..rows import Form
from .layout import Layout


class Valuation(NamedTuple):
    """Each player's form is divided by its `scale`. Resources go by their number."""

    common: dict[int, Exact] | None  # None if the players disagree; without what nobody values
    scales: dict[int, Any]


def valuation(shares: dict[int, Form], layout: Layout, as_written: bool) -> Valuation:
    """Divide each row by a scale at which it agrees with the others, if there is one.

    A row that values everything twice as high is the same as a player with half the weight. That
    changes the players' total, so it is not done `as_written`.
    """
    resource_of = layout.resource_of
    forms = [form for form in shares.values() if form.terms]
    weights = {form.weight for form in forms}
    scale = weights.pop() if len(weights) == 1 else 1
    scales = {player: scale if form.terms else form.weight for player, form in shares.items()}
    coefficients: dict[int, Any] = {}
    if all(
        coefficients.setdefault(resource_of[key], coefficient) == coefficient
        for form in forms
        for key, coefficient in form.terms.items()
    ):
        return Valuation({r: quotient(a, scale) for r, a in coefficients.items()}, scales)
    if as_written or any(min(form.terms.values()) < 0 for form in forms):
        return Valuation(None, scales)
    return _propagate(shares, layout) or Valuation(None, scales)


def _propagate(shares: dict[int, Form], layout: Layout) -> Valuation | None:
    """The first player of each component has weight 1, and shared resources settle the others.

    This is a breadth-first search over the players. One resource with a known value fixes a
    player's scale, and all its others must then agree. Returns None if one does not.
    """
    resource_of = layout.resource_of
    values: dict[int, Exact] = {}
    ratios: dict[int, Number] = {}  # the same, but floats where they rest on floats
    scales: dict[int, Any] = {}
    for root, first in shares.items():
        if root in scales:
            continue
        scales[root] = first.weight
        queue = deque([root])
        while queue:
            player = queue.popleft()
            form = shares[player]
            if player != root:
                own = ((resource_of[key], a) for key, a in form.terms.items())
                scales[player] = _scale(
                    form.weight, [(ratios[r], a) for r, a in own if r in ratios]
                )
            scale = scales[player]
            for key, coefficient in form.terms.items():
                resource = resource_of[key]
                if resource not in values:
                    values[resource] = quotient(coefficient, scale)
                    ratios[resource] = divided(coefficient, scale)
                    for other in layout.supplies[resource].keys:
                        rival = layout.owners.get(other)
                        if rival in shares and rival not in scales and other in shares[rival].terms:
                            scales[rival] = None  # queued
                            queue.append(rival)
                elif not agree(coefficient, scale * ratios[resource]):
                    return None
    return Valuation(values, scales)


def _scale(weight: Any, known: list[tuple[Number, Any]]) -> Any:
    """Prefer weight 1, which a rounding error would otherwise hide."""
    value, coefficient = known[0]
    fitting = (scale for scale in (weight, 1) if agree(coefficient, scale * value))
    return next(fitting, None) or divided(coefficient, value)
