"""The order in which the engine meets players and resources: drawn by lot.

The engine breaks ties by position. So the labels are first sorted, which forgets how they were
listed, and then shuffled by the seed, which gives every player the same chance of every position.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from ..engine.arrays import scrambled, up_to
from ..instance import Instance

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def draw_order(labels: Sequence[Hashable], seed: int, stream: str) -> np.ndarray:
    """Return the positions of the labels, in the order that the seed draws.

    Each `stream` is a lottery of its own. The shuffle is plain arithmetic, so that every machine
    and every version of NumPy draws the same.
    """
    state = np.zeros(1, np.int64)
    for byte in f"{stream} {seed:x}".encode():
        state = scrambled(state + byte)
    tickets = scrambled(scrambled(up_to(len(labels)) + state))
    return _sorted_positions(labels)[np.argsort(tickets, kind="stable")]


def with_sorted_rules(instance: Instance, number: Mapping[Hashable, int]) -> Instance:
    """Return the instance with its limits sorted by name, and its groups by these numbers."""
    if not (instance.limits or instance.apart or instance.together):
        return instance

    def in_order(groups: list[list[Hashable]]) -> list[list[Hashable]]:
        inside = [sorted(group, key=number.__getitem__) for group in groups]
        return sorted(inside, key=lambda group: [number[resource] for resource in group])

    limits = list(instance.limits.items())
    positions = _sorted_positions(list(instance.limits)).tolist()
    return instance.model_copy(
        update={
            "limits": dict(limits[position] for position in positions),
            "apart": in_order(instance.apart),
            "together": in_order(instance.together),
        }
    )


def _sorted_positions(labels: Sequence[Hashable]) -> np.ndarray:
    """Labels that only their address tells apart stay in the order given."""
    is_plain = set(map(type, labels)) in ({int}, {str})
    keys: Sequence = labels if is_plain else list(map(_spelling, labels))
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


def _spelling(label: Hashable) -> str:
    """Return a text for a label that is the same in every process."""
    if isinstance(label, tuple):
        return f"({', '.join(map(_spelling, label))})"
    if isinstance(label, frozenset):
        return f"{{{', '.join(sorted(map(_spelling, label)))}}}"
    if isinstance(label, str | bytes):
        return repr(label)
    return _ADDRESS.sub("", repr(label))
