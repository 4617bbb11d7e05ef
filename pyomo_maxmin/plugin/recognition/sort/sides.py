"""Two players written with x for one and 1 − x for the other.

The second player's variable gets the key −k beside the first's k, and a row joins the two.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from ...numbers import added
from ..reduce.bounds import Bounds
from ..rows import Form, Row
from .forms import Groups


def two_sides(
    groups: Groups, leans: list[int], rows: list[Row], bounds: Bounds
) -> Iterator[tuple[Groups, list[Row], dict[int, int]]]:
    """Yield the model with variables for both players, if its forms belong to two."""
    second = _second_forms(groups, leans)
    if not second or math.inf in bounds.high.values():
        return
    high = dict(bounds.high)
    free = {key: room for key, top in high.items() if (room := top - bounds.low.get(key, 0))}

    def turned(part: Any) -> Any:
        terms = {-key: -a for key, a in part.terms.items() if key in free}
        moved = sum(a * high[key] for key, a in part.terms.items())
        return part._replace(terms=terms, constant=added(part.constant, moved))

    # Each rule is given to both players, so that equal players are seen to be equal.
    both = [*rows, *(other for other in map(turned, rows) if other.terms)]
    both += [Row(None, {key: 1, -key: 1}, 0, high[key], high[key]) for key in free]
    bounds.high.update({-key: room for key, room in free.items()})
    yield (
        [[turned(form) if id(form) in second else form for form in group] for group in groups],
        both,
        {key: int(key < 0) for key in bounds.high},
    )
    bounds.high = high  # The guess was refused.


def _second_forms(groups: Groups, leans: list[int]) -> set[int]:
    """Return the `id` of the forms of the player whose share falls as the variables rise."""
    pairs = zip(groups, leans, strict=True)
    forms = [(form, lean) for group, lean in pairs for form in group if form.terms]

    def rise(pair: tuple[Form, int]) -> Any:
        return pair[1] * sum(pair[0].terms.values()) / pair[0].weight

    first, lean = max(forms, key=rise)
    others = [form for form, _ in forms if not form.sign_against(first)]
    if not others:
        return {id(form) for form, own in forms if form.sign_against(first) != own * lean}
    return set(map(id, others)) if all(form.sign_against(others[0]) for form in others) else set()
