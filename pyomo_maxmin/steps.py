"""Watching Build/Contract: its steps, its blocker tree, and the certificate of a stuck tree."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from ._data.numbers import Exact, exact, plain, show
from .errors import InvalidOptionError, MaxMinError
from .evidence import Certificate
from .instance import Instance

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure

Bundle = tuple[Hashable, ...]


@dataclass(frozen=True)
class Blocker:
    """An edge that a player would like, and the matched edges that are in its way.

    Attributes
    ----------
    player : label
        Who would like the edge.
    resources : tuple
        One fat resource, or a minimal set of thin ones.
    fat : bool
        Whether the edge is one fat resource.
    blocking : dict
        The matched edges that share a resource with this one, as `{player: resources}`.
    """

    player: Hashable
    resources: Bundle
    fat: bool
    blocking: dict[Hashable, Bundle]


@dataclass(frozen=True)
class Step:
    """The state of Build/Contract after one move.

    Attributes
    ----------
    move : str
        `"build"` pushed a blocker. `"contract"` matched an unblocked edge and cut the stack back.
        `"match"` did that for `root`. `"stuck"` found no addable edge. In a solve, each threshold
        begins with one `"match"` for all the edges that were cut from the LP's bundles.
    threshold : int or Fraction
        The share that every player is to get.
    root : label
        The player who is being matched.
    matching : dict
        The resources of each matched player.
    blockers : tuple of Blocker
        The stack, oldest first.
    """

    move: Literal["build", "contract", "match", "stuck"]
    threshold: Exact
    root: Hashable
    matching: dict[Hashable, Bundle]
    blockers: tuple[Blocker, ...]
    _instance: Instance = field(repr=False, compare=False)
    _unit: Fraction = field(repr=False, compare=False)

    @property
    def active(self) -> tuple[Hashable, ...]:
        """`root`, and the players of all blocking edges."""
        return (self.root, *(player for blocker in self.blockers for player in blocker.blocking))

    @property
    def signature(self) -> tuple[float, ...]:
        """The number of blocking edges of each blocker, then infinity. Every move lowers it."""
        return (*(len(blocker.blocking) for blocker in self.blockers), float("inf"))

    def tree(self) -> nx.DiGraph:
        """Return the blocker tree: a player points to its blockers, and they to who blocks them.

        A node `("player", label)` has the attribute `holds`, and a node `("blocker", index)` has
        `resources` and `fat`.
        """
        import networkx as nx

        tree = nx.DiGraph(root=("player", self.root), threshold=self.threshold)
        for player in self.active:
            tree.add_node(("player", player), holds=self.matching.get(player, ()))
        for index, blocker in enumerate(self.blockers):
            node = ("blocker", index)
            tree.add_node(node, resources=blocker.resources, fat=blocker.fat)
            tree.add_edge(("player", blocker.player), node)
            tree.add_edges_from((node, ("player", player)) for player in blocker.blocking)
        return tree

    def plot(self) -> Figure:
        """Draw the blocker tree. This needs matplotlib."""
        from .report.plot_blockers import plot_blockers

        return plot_blockers(self.tree())

    def certificate(self, dual: Literal["23/6", "19/5"] = "23/6") -> Certificate:
        """Turn a stuck tree into a certificate whose bound is below `dual` · `threshold`.

        `"23/6"` is the paper's dual. `"19/5"` is computer-checked and not peer-reviewed; `verify`
        checks either certificate from scratch.

        Raises
        ------
        MaxMinError
            If the search is not stuck, or the instance has side rules.
        """
        from .engine.allocate.stuck import ONE, THIN_PRICE, stuck_bound, stuck_prices

        instance = self._instance
        if dual not in THIN_PRICE:
            raise InvalidOptionError(f'dual must be "23/6" or "19/5", not {dual!r}.')
        if self.move != "stuck":
            raise MaxMinError(f"Only a stuck tree gives a certificate; this step is {self.move!r}.")
        if not instance._is_restricted:
            rules = ", ".join(instance.side_rules)
            raise MaxMinError(f"A stuck tree proves nothing with side rules ({rules}).")
        threshold = -(-self.threshold // self._unit)
        edges = (e for b in self.blockers for e in (b.resources, *b.blocking.values()))
        resources = list({resource for edge in edges for resource in edge})
        worths = (instance.values[resource] // self._unit for resource in resources)
        z = dict(zip(resources, stuck_prices(worths, threshold, dual), strict=True))
        return Certificate(
            bound=plain(self._unit * stuck_bound(threshold, dual)),
            player_prices=dict.fromkeys(instance.eligible, 0) | dict.fromkeys(self.active, ONE),
            resource_prices=dict.fromkeys(instance.values, 0) | z,
        )


def build_contract(instance: Instance, threshold: Any) -> Iterator[Step]:
    """Run Build/Contract from an empty matching, and yield a `Step` after each move.

    The last step is `"match"` if every player got a share of at least `threshold`, and `"stuck"`
    if not. It cannot get stuck at a threshold up to 6/23 of T*.

    References
    ----------
    Siu-Wing Cheng and Yuchen Mao, *Integrality Gap of the Configuration LP for Restricted Max-Min
    Fair Allocation*.

    Examples
    --------
    >>> instance = Instance(values={"van": 9}, players=["north", "south"])
    >>> [step.move for step in build_contract(instance, 9)]
    ['build', 'match', 'build', 'stuck']
    """
    from .solving.watching import steps_at

    share = Fraction(exact(threshold, "The threshold"))
    if share <= 0:
        raise InvalidOptionError(f"The threshold must be above 0, not {show(share)}.")
    return steps_at(instance, share)
