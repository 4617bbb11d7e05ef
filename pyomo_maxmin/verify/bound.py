"""What a certificate or a proof establishes, for each goal."""

from __future__ import annotations

from itertools import chain, pairwise

from .._data.numbers import Exact, show
from ..evidence import Branch, Certificate, Leaf, Proof
from ..instance import Instance
from .allowance import plain_cells
from .branching import Nodes, check_tree
from .case import root
from .claims import finite, require
from .prices import check_prices, is_signed

Ends = tuple[Exact | None, Exact | None]


def check_certificate(instance: Instance, certificate: Certificate, bound: Exact | None) -> None:
    """Confirm that no allocation beats `bound`. With None, that there is no allocation."""
    if bound is not None and _is_evident(instance, bound):
        prices = (*certificate.player_prices.values(), *certificate.resource_prices.values())
        if not any(prices):
            return
    require(
        bound is None or not instance._goal.is_spread,
        "The certificate fails: for a spread it must have the bound 0, and no prices.",
    )
    case = root(instance, *_beating(instance, bound), is_signed(certificate))
    check_prices(case, certificate, "The certificate", plain_cells())


def check_proof(instance: Instance, proof: Proof, bound: Exact | None) -> None:
    nodes = chain(proof.nodes, *(window.nodes for window in proof.windows))
    cells = plain_cells() // max(1, sum(not isinstance(node, Branch) for node in nodes))
    if bound is None or not instance._goal.is_spread:
        require(not proof.windows, "The proof has windows, which only a spread needs.")
        _check_nodes(instance, _beating(instance, bound), proof.nodes, "the proof", cells)
        return
    require(proof.windows and not proof.nodes, "The proof of a spread must consist of windows.")
    ends: list[Ends] = [
        (None if w.above is None else finite(w.above), None if w.below is None else finite(w.below))
        for w in proof.windows
    ]
    require(ends[0][0] is None, "The proof lacks a window for the lowest shares.")
    require(ends[-1][1] is None, "The proof lacks a window for the highest shares.")
    # Take the last window that starts below the smallest share. A narrower spread fits into it.
    for (_, below), (above, _) in pairwise(ends):
        if below is not None and above is not None:
            require(
                below - above >= bound,
                f"The proof lacks a window: one ends at {show(below)} and the next starts at "
                f"{show(above)}, but they must overlap by {show(bound)}.",
            )
    for number, (window, pair) in enumerate(zip(proof.windows, ends, strict=True)):
        _check_nodes(instance, pair, window.nodes, f"window {number} of the proof", cells)


def _is_evident(instance: Instance, bound: Exact) -> bool:
    """No spread and no distance is negative."""
    return not instance._goal.direction and bound <= 0


def _beating(instance: Instance, bound: Exact | None) -> Ends:
    """Return the open range of shares in which an allocation beats the bound."""
    if bound is None:
        return None, None
    if instance.centre is not None:
        return instance.centre - bound, instance.centre + bound
    return (bound, None) if instance._goal.sign > 0 else (None, bound)


def _check_nodes(instance: Instance, ends: Ends, nodes: Nodes, name: str, cells: int) -> None:
    signed = instance._goal.hands_out_all or any(
        isinstance(n, Leaf) and is_signed(n) for n in nodes
    )
    check_tree(root(instance, *ends, signed), nodes, name, cells)
