"""Whom a set of prices is about. The prices are read, and never changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from .._data.fields import pins
from .._data.numbers import Exact
from .._data.text import NAME_LENGTH
from ..evidence import Certificate, Leaf, Window
from ..instance import Instance
from ..result import Result
from .holdings import times
from .terms import Terms

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Bottleneck:
    """Prices which prove that a group's shares cannot all be above `above` and below `below`.

    As on the page on proofs, `y` holds the players' prices and `z` the resources'. With both ends
    None, the prices prove that the group cannot even obey the rules.
    """

    instance: Instance
    prices: Certificate | Leaf
    above: Exact | None
    below: Exact | None

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.instance)

    @cached_property
    def z(self) -> dict[Hashable, int]:
        """The prices that count, largest in size first."""
        prices = self.prices.resource_prices
        priced = (r for r, price in prices.items() if price and self.copies(r))
        return {r: prices[r] for r in sorted(priced, key=lambda r: -abs(prices[r]))}

    @cached_property
    def y(self) -> dict[Hashable, int]:
        """The group. A price of 0 is a claim too, where a bundle could cost less than nothing."""
        rewarded = {r for r, price in self.z.items() if price < 0}
        eligible, prices = self.instance.eligible, self.prices.player_prices
        takers = set()  # Lists by identity, as thousands of players may share a long one.
        if rewarded:
            lists = {id(listed): listed for listed in eligible.values()}
            takers = {key for key, listed in lists.items() if not rewarded.isdisjoint(listed)}
        return {
            p: prices.get(p, 0)
            for p, listed in eligible.items()
            if prices.get(p) or id(listed) in takers
        }

    @cached_property
    def kind(self) -> Literal["alone", "shortage", "load", "mixed"]:
        """The form of the argument.

        In a shortage the players need more than there is, and under a load they cannot take all
        that must be handed out. A player who is alone fails whatever the others get.
        """
        if not self.z:
            return "alone"
        if min(self.z.values()) > 0:
            return "shortage" if len(self.y) > 1 else "alone"
        if max(self.z.values()) < 0 and max(self.y.values(), default=0) <= 0:
            return "load"
        return "mixed"

    @property
    def sign(self) -> int:
        """Prices that are negative on the whole read best as loads, with their sign turned."""
        return -1 if self.cost < 0 else 1

    @property
    def is_count(self) -> bool:
        """Every price is 1, so that points are simply items."""
        return set(self.z.values()) == {self.sign} and self.kind != "mixed"

    @property
    def is_one(self) -> bool:
        return len(self.y) == 1

    @property
    def is_everyone(self) -> bool:
        return len(self.y) == len(self.instance.eligible) > 1

    @property
    def demand(self) -> int:
        """Σy: what the players' bundles must cost at least."""
        return sum(self.y.values())

    @cached_property
    def cost(self) -> int:
        """Σz: what can be handed out costs at most this."""
        return sum(price * self.copies(r) for r, price in self.z.items())

    def copies(self, resource: Hashable) -> int:
        """Return for how many copies a price counts: those left, or still due if it is negative."""
        instance = self.instance
        if self.prices.resource_prices.get(resource, 0) < 0:
            return max(0, instance._least_copies(resource) - self._pinned.get(resource, 0))
        return instance.copies.get(resource, 1) - self._pinned.get(resource, 0)

    @cached_property
    def _pinned(self) -> Counter[Hashable]:
        return Counter(r for _, r in pins(self.instance.pinned))

    @cached_property
    def resources(self) -> list[Hashable]:
        """Those with a price, and then, unless a price is negative, all others of some worth."""
        if self.kind in ("load", "mixed"):
            return list(self.z)
        instance = self.instance
        valued: dict[Hashable, None] = {}
        one_of_a_kind = {(id(instance.eligible[p]), id(instance._values_of(p))): p for p in self.y}
        for player in one_of_a_kind.values():
            values = instance._values_of(player)
            valued.update({r: None for r in instance.eligible[player] if values[r]})
        return [*self.z, *(r for r in valued if r not in self.z and self.copies(r))]

    @property
    def contested(self) -> list[Hashable]:
        """The resources that the argument rests on."""
        return self.resources if self.kind == "alone" else list(self.z)

    def name(self, resource: Hashable, length: int = NAME_LENGTH) -> str:
        """Name a resource with its copies, unless the argument holds however many there are."""
        return times(resource, 1 if self.kind == "alone" else self.copies(resource), length)

    def graph(self) -> nx.Graph:
        """Return the graph that `Result.bottleneck` describes."""
        import networkx as nx

        instance = self.instance
        graph = nx.Graph(bound=getattr(self.prices, "bound", None))
        for p, price in self.y.items():
            graph.add_node(("player", p), bipartite=0, label=p, price=price)
        for r in self.resources:
            facts = {"price": self.z.get(r, 0), "value": instance.values[r]}
            graph.add_node(("resource", r), bipartite=1, label=r, copies=self.copies(r), **facts)
        for p in self.y:
            own = instance.valuations.get(p)
            graph.add_edges_from(
                (("player", p), ("resource", r), {"valuation": own[r]} if own else {})
                for r in instance.eligible[p]
                if ("resource", r) in graph
            )
        return graph


def bottleneck(result: Result) -> Bottleneck:
    """Read the certificate. Where it has no prices, the group is empty."""
    instance = result._known_instance()
    certificate = result.certificate
    bound, centre = certificate.bound, instance.centre
    if centre is not None:
        return Bottleneck(instance, certificate, centre - bound, centre + bound)
    if instance._goal.direction > 0:
        return Bottleneck(instance, certificate, bound, None)
    return Bottleneck(instance, certificate, None, bound)


def of_window(instance: Instance, window: Window) -> Bottleneck | None:
    """Read a window of a spread's proof, if one set of prices rules it out."""
    if isinstance(leaf := window.nodes[0], Leaf):
        return Bottleneck(instance, leaf, window.above, window.below)
    return None
