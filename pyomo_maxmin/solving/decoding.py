"""From the engine's evidence to that of a `Result`, in the user's labels."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import Any

from .._data.numbers import Exact, plain
from ..engine.runtime.board import Closed, Listed, Nodes, Prices, Split, Tree
from ..evidence import Branch, Certificate, Enumeration, Leaf, Proof, Window
from .encoding import Encoding


def _figure(encoding: Encoding, bound: Fraction) -> Any:
    """A bound that every allocation would exceed says that there is none."""
    return plain(encoding.sign * bound) if bound > encoding.problem.bottom else None


def certificate(encoding: Encoding, prices: Prices) -> Certificate:
    z = prices.z[encoding.item_of_resource]
    return Certificate.model_construct(
        bound=_figure(encoding, prices.bound),
        player_prices=encoding.by_player(prices.y),
        resource_prices=encoding.by_resource(z),
    )


def proof(encoding: Encoding, tree: Tree) -> Proof:
    """Write the engine's tree in the instance's labels, with merged items taken apart."""
    players = encoding.players
    members = cache(encoding.members)

    def left(item: int, taken: int) -> list[Any]:
        """Identical resources are given away in order; the copies of one share a label."""
        resources = members(item)
        return resources[taken:] if len(resources) > 1 else resources

    def decoded(node: Split | Closed | Listed) -> Branch | Leaf | Enumeration:
        if isinstance(node, Listed):
            return Enumeration.model_construct(bundles=node.bundles)
        if isinstance(node, Closed):
            return Leaf.model_construct(
                player_prices={players[p]: y for p, y in node.y.items()},
                resource_prices={
                    resource: z
                    for item, z in node.z.items()
                    for resource in left(item, node.taken.get(item, 0))
                },
            )
        return Branch.model_construct(
            players=tuple(players[p] for p in node.players),
            resources=tuple(left(node.item, node.taken)),
            forced=bool(node.forced),
        )

    def end(side: int, level: Fraction) -> Exact | None:
        own = encoding.problem.sides[side]
        return plain(own.sign * level) if level > own.bottom else None

    def all_of(nodes: Nodes) -> tuple[Branch | Leaf | Enumeration, ...]:
        return tuple(map(decoded, nodes))

    windows = tuple(
        Window.model_construct(above=end(0, ends[0]), below=end(1, ends[1]), nodes=all_of(nodes))
        for ends, nodes in tree.windows
    )
    bound = _figure(encoding, tree.bound)
    return Proof.model_construct(bound=bound, nodes=all_of(tree.nodes), windows=windows)
