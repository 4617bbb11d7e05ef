"""What backs a bound: the certificate, the branching proof and the fractional solution."""

from __future__ import annotations

from collections.abc import Hashable

from pydantic import BaseModel, ConfigDict

from ._data.numbers import Exact


class Record(BaseModel):
    """An immutable part of a result."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True
    )


class Certificate(Record):
    """Prices which prove that no allocation gives every player a share above `bound`.

    Every bundle that lifts a player above `bound` costs at least that player's price, and the
    players' prices add up to more than all the resources cost.

    Attributes
    ----------
    bound : int or Fraction
    player_prices : dict
        y, a whole number below 2**53 for each player.
    resource_prices : dict
        z, a whole number below 2**53 for each resource: the price of one copy.
    """

    bound: Exact
    player_prices: dict[Hashable, int]
    resource_prices: dict[Hashable, int]


class Leaf(Record):
    """Prices that rule out one case of a `Proof`. A label that is left out has price 0."""

    player_prices: dict[Hashable, int]
    resource_prices: dict[Hashable, int]


class Branch(Record):
    """A case distinction in a `Proof`.

    Either `players[0]` takes a copy of `resources[0]`, or none of `players` takes any more of
    `resources`.

    Attributes
    ----------
    players, resources : tuple
        Players who are interchangeable at this point, and resources that are.
    forced : bool
        The second case is left out, because nobody else can use `resources[0]`.
    """

    players: tuple[Hashable, ...]
    resources: tuple[Hashable, ...]
    forced: bool = False


class Proof(Record):
    """A branching tree which proves that no allocation gives everyone a share above `bound`.

    Attributes
    ----------
    bound : int or Fraction
    nodes : tuple of Branch and Leaf
        The tree in preorder: a branch, then all of its first case, then all of its second.
    """

    bound: Exact
    nodes: tuple[Branch | Leaf, ...]


class Configuration(Record):
    """A column of the configuration LP: `player` takes `resources` to the extent `amount`.

    `resources` leaves out the player's pinned ones, and repeats a resource for each copy.
    """

    player: Hashable
    resources: tuple[Hashable, ...]
    amount: float


class Relaxation(Record):
    """A solution of the configuration LP, in floating point.

    Attributes
    ----------
    target : int or Fraction
        The largest share at which the search found the LP feasible.
    configurations : tuple of Configuration
        Bundles that each give their player a share of at least `target`.
    """

    target: Exact
    configurations: tuple[Configuration, ...]
