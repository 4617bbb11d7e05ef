"""What a certificate or a proof establishes, for each goal.

To beat a bound is to have all shares strictly between two ends. That is the root case, which a
certificate rules out at once, and a proof by a tree. A spread needs one such case for each window.
"""

from __future__ import annotations

from itertools import chain, pairwise
from typing import NamedTuple

from .._data.numbers import Exact, show
from ..evidence import Branch, Certificate, Leaf, Proof, Window
from ..instance import Instance
from .allowance import plain_cells
from .branching import Nodes, check_tree
from .case import root
from .claims import finite, require
from .prices import check_prices, is_signed


class _Ends(NamedTuple):
    """All shares are above one number and below another. None leaves a side open."""

    above: Exact | None = None
    below: Exact | None = None


def check_certificate(instance: Instance, certificate: Certificate, bound: Exact | None) -> None:
    """Confirm that no allocation beats `bound`. With None, that there is no allocation."""
    if bound is not None and _is_evident(instance, bound):
        prices = chain(certificate.player_prices.values(), certificate.resource_prices.values())
        if not any(prices):
            return
    require(
        bound is None or not instance._goal.is_spread,
        "The certificate fails: for a spread it must have the bound 0, and no prices.",
    )
    above, below = _beating(instance, bound)
    case = root(instance, above, below, signed=is_signed(certificate))
    check_prices(case, certificate, "The certificate", plain_cells())


def check_proof(instance: Instance, proof: Proof, bound: Exact | None) -> None:
    """Confirm the same by a tree, or for a spread, by a tree for each window."""
    nodes = chain(proof.nodes, *(window.nodes for window in proof.windows))
    closing = sum(1 for node in nodes if not isinstance(node, Branch))
    cells = plain_cells() // max(1, closing)
    if bound is None or not instance._goal.is_spread:
        require(not proof.windows, "The proof has windows, which only a spread needs.")
        _check_nodes(instance, _beating(instance, bound), proof.nodes, "the proof", cells)
        return
    require(proof.windows and not proof.nodes, "The proof of a spread must consist of windows.")
    ends = [_ends_of(window) for window in proof.windows]
    _check_overlaps(ends, bound)
    for number, window in enumerate(proof.windows):
        _check_nodes(instance, ends[number], window.nodes, f"window {number} of the proof", cells)


def _check_overlaps(windows: list[_Ends], bound: Exact) -> None:
    """Confirm that any shares with a spread below `bound` fit into one of the windows.

    Take the last window that starts below the smallest share. The next starts at that share or
    above, and this one ends at least `bound` higher still, which is above the largest share.
    """
    require(windows[0].above is None, "The proof lacks a window for the lowest shares.")
    require(windows[-1].below is None, "The proof lacks a window for the highest shares.")
    for window, following in pairwise(windows):
        end, start = window.below, following.above
        if end is not None and start is not None:
            require(
                end - start >= bound,
                f"The proof lacks a window: one ends at {show(end)} and the next starts at "
                f"{show(start)}, but they must overlap by {show(bound)}.",
            )


def _ends_of(window: Window) -> _Ends:
    return _Ends(
        above=None if window.above is None else finite(window.above),
        below=None if window.below is None else finite(window.below),
    )


def _is_evident(instance: Instance, bound: Exact) -> bool:
    """No spread and no distance is negative."""
    return not instance._goal.direction and bound <= 0


def _beating(instance: Instance, bound: Exact | None) -> _Ends:
    """Return the open range of shares in which an allocation beats the bound."""
    if bound is None:
        return _Ends()
    if instance.centre is not None:
        return _Ends(above=instance.centre - bound, below=instance.centre + bound)
    return _Ends(above=bound) if instance._goal.sign > 0 else _Ends(below=bound)


def _check_nodes(instance: Instance, ends: _Ends, nodes: Nodes, name: str, cells: int) -> None:
    """Either root is sound. Dues are left out unless needed, since they forbid some branches."""
    signed = instance._goal.hands_out_all or any(
        isinstance(node, Leaf) and is_signed(node) for node in nodes
    )
    check_tree(root(instance, ends.above, ends.below, signed), nodes, name, cells)
