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
    """Prices which prove that no allocation is better than `bound`.

    Every bundle that obeys a player's rules and beats `bound` costs at least that player's price,
    and the players' prices add up to more than all the resources cost. For min-spread, the
    certificate only says that no spread is below 0, and all its prices are 0.

    Attributes
    ----------
    bound : int or Fraction
        In a `ConflictingRulesError` it is None: no allocation obeys the rules.
    player_prices : dict
        y, a whole number for each player. Every price lies between −2⁵³ and 2⁵³.
    resource_prices : dict
        z, a whole number for each resource: the price of one copy. It may be negative only if
        some copies must be handed out, and then counts for those alone.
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
    players : tuple
        Players who are interchangeable at this point.
    resources : tuple
        Resources that are interchangeable at this point.
    forced : bool
        The second case is left out, because nobody else can use `resources[0]`.
    """

    players: tuple[Hashable, ...]
    resources: tuple[Hashable, ...]
    forced: bool = False


class Enumeration(Record):
    """A case of a `Proof` that is ruled out by listing bundles, which the checker does again.

    Attributes
    ----------
    bundles : int
        How many bundles the search listed: a measure of the work, and no part of the argument.
    """

    bundles: int


class Window(Record):
    """A tree which proves that the shares cannot all be above `above` and below `below`.

    Attributes
    ----------
    above : number or None
        None leaves the lower side open.
    below : number or None
        None leaves the upper side open.
    nodes : tuple
        As in a `Proof`.
    """

    above: Exact | None
    below: Exact | None
    nodes: tuple[Branch | Leaf | Enumeration, ...]


class Proof(Record):
    """A case distinction which proves that no allocation is better than `bound`.

    Attributes
    ----------
    bound : int or Fraction
        In a `ConflictingRulesError` it is None: no allocation obeys the rules.
    nodes : tuple of Branch, Leaf and Enumeration
        A tree in preorder: a branch, then all of its first case, then all of its second.
    windows : tuple of Window
        For min-spread, in place of `nodes`: from the lowest to the highest, each overlapping the
        next by at least `bound`, so that any narrower spread would fit into one of them.
    """

    bound: Exact
    nodes: tuple[Branch | Leaf | Enumeration, ...]
    windows: tuple[Window, ...] = ()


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
        The best value at which the search found the LP feasible.
    configurations : tuple of Configuration
        Bundles that each obey their player's rules and are at least as good as `target`.
    """

    target: Exact
    configurations: tuple[Configuration, ...]
