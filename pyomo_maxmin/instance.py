"""The problem as the user states it."""

from __future__ import annotations

from collections.abc import Hashable
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict, SkipValidation

from ._data.description import Remarks
from ._data.fields import RULES, clean_fields
from ._data.goals import GOALS, MAX_MIN, Goal
from ._data.numbers import Exact

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Instance(BaseModel):
    """Resources, the players who may receive them, a goal, and rules.

    A player's *share* is (endowment + total value received) / weight. Give `values` with
    `eligible` or `players`, or give `valuations`; all else is optional. Numbers are stored
    exactly, as `int` or `Fraction`; a float means its shortest decimal spelling. Where a rule
    takes a mapping or a number, the number holds for every player, or for every resource.

    Parameters
    ----------
    values : mapping, optional
        Each resource's value, at least 0. A list labels the resources 0, 1, 2, ...
    eligible : mapping, optional
        Each player's list of resources. A list of lists labels the players 0, 1, 2, ...
    players : list, optional
        In place of `eligible`: these players are eligible for everything.
    valuations : mapping or matrix or DataFrame, optional
        In place of `values` and `eligible`: `{player: {resource: number}}`, of any sign. A player
        is eligible for the resources that it lists. A matrix is players by resources, with NaN
        for not eligible. The attribute `values` then holds None where players disagree.
    resources : list, optional
        With `valuations`: all resources in order, if there are some that nobody lists.
    goal : str, optional
        `"max-min"`, the default, raises the smallest share. `"min-max"` lowers the largest,
        `"min-spread"` the largest less the smallest, and `"min-distance"` the largest distance
        of a share from `centre`.
    centre : number, optional
        For `"min-distance"`: the share that everyone should come close to.
    weights : mapping or number, optional
        A player's entitlement, above 0. The default is 1.
    endowments : mapping or number, optional
        What a player has already. The default is 0.
    min_items : mapping or number, optional
        How many resources a player must receive, copies and pinned ones included.
    max_items : mapping or number, optional
        How many a player may receive, counted likewise.
    copies : mapping or number, optional
        How many of a resource there are. The default is 1.
    min_copies : mapping or number, optional
        How many of them must be handed out. The default is 0 for max-min, and else all.
    max_copies : mapping or number, optional
        How many copies of a resource one player may take: `{resource: k}` or
        `{resource: {player: k}}`. The default is 1.
    pinned : mapping, optional
        `{resource: player}` for a resource that must go to that player, or
        `{resource: [player, ...]}` with an entry for each pinned copy.
    limits : mapping, optional
        `{name: {"amounts": {resource: a}, "at_least": k, "at_most": k}}`. In each player's bundle
        the amounts add up to within the ends. An end is optional, and is one number or
        `{player: k}`.
    apart : list of lists, optional
        Groups of resources. A player receives at most one item from each group.
    together : list of lists, optional
        Groups of resources. A player receives all of a group or none: equally many of each.
    nouns : mapping, optional
        What summaries and reports call the two sides: `{"player": "team", "resource":
        "person/people"}`. They play no part in comparing instances.

    Raises
    ------
    InvalidInstanceError
        If the data is malformed.
    ConflictingRulesError
        If two numbers clash, such as `min_items` above `max_items`. `solve` finds other conflicts.

    Examples
    --------
    >>> Instance(values={"van": 9, "oven": 6}, players=["north", "south"]).eligible["north"]
    ('van', 'oven')
    """

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    # `clean_fields` checks every field, with messages that name the player or the resource.
    values: SkipValidation[dict[Hashable, Any]]
    eligible: SkipValidation[dict[Hashable, tuple[Hashable, ...]]]
    weights: SkipValidation[dict[Hashable, Exact]]
    endowments: SkipValidation[dict[Hashable, Exact]]
    max_items: SkipValidation[dict[Hashable, int]]
    copies: SkipValidation[dict[Hashable, int]]
    max_copies: SkipValidation[dict[Hashable, int | dict[Hashable, int]]]
    pinned: SkipValidation[dict[Hashable, Any]]
    valuations: SkipValidation[dict[Hashable, dict[Hashable, Exact]]]
    goal: SkipValidation[Literal["max-min", "min-max", "min-spread", "min-distance"]]
    centre: SkipValidation[Exact | None]
    min_items: SkipValidation[dict[Hashable, int]]
    min_copies: SkipValidation[dict[Hashable, int]]
    limits: SkipValidation[dict[Hashable, dict[str, Any]]]
    apart: SkipValidation[list[list[Hashable]]]
    together: SkipValidation[list[list[Hashable]]]
    _remarks: Remarks = Remarks()

    def __init__(self, /, **data: Any) -> None:
        # This leaves pydantic nothing to check, and saves the time that it takes to get ready.
        self.__setstate__(self.model_construct(**clean_fields(data)).__getstate__())
        self._remarks = self._remarks.with_nouns(data.get("nouns"))

    @property
    def players(self) -> tuple[Hashable, ...]:
        """The players' labels, in the order given."""
        return tuple(self.eligible)

    @property
    def resources(self) -> tuple[Hashable, ...]:
        """The resources' labels, in the order given."""
        return tuple(self.values)

    @property
    def side_rules(self) -> tuple[str, ...]:
        """The names of the side rules in use."""
        return tuple(name for name in RULES if getattr(self, name))

    @property
    def _has_common_values(self) -> bool:
        """Each resource has one value, which is not negative."""
        return not self.valuations or all(v is not None and v >= 0 for v in self.values.values())

    @property
    def _goal(self) -> Goal:
        return GOALS[self.goal]

    @property
    def _is_restricted(self) -> bool:
        """This is the paper's problem, for which the 6/23 guarantee holds."""
        return self._goal is MAX_MIN and not self.side_rules and self._has_common_values

    def _values_of(self, player: Hashable) -> dict[Hashable, Exact]:
        """What resources are worth to a player. It may list some that are not eligible."""
        return self.valuations[player] if self.valuations else self.values

    def _least_copies(self, resource: Hashable) -> int:
        default = self._goal.least_copies(self.copies.get(resource, 1))
        return self.min_copies.get(resource, default)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the instance for `read`: as `.json`, or as a table in `.csv`, `.tsv` or `.xlsx`.

        A table cannot hold `pinned`, `limits`, `apart`, `together`, or `max_copies` by player.
        """
        from .files import save_instance

        save_instance(self, path)

    def to_networkx(self) -> nx.Graph:
        """Return a bipartite graph with the nodes `("player", label)` and `("resource", label)`.

        Resources have the attribute `value`, and with valuations the edges have `valuation`.
        Players may have `weight`, `endowment`, `min_items` and `max_items`, and resources
        `copies`, `min_copies`, `max_copies` and `pinned`. The goal, `centre`, `limits`, `apart`
        and `together` are attributes of the graph.
        """
        from .files.graphs import to_networkx

        return to_networkx(self)

    @staticmethod
    def from_networkx(graph: nx.Graph) -> Instance:
        """Read a bipartite graph. Nodes with a `value` are resources, and the others players.

        Where no node has a value, those with `bipartite=1` are the resources, and each edge needs
        a `valuation`, a `value` or a `weight`.
        """
        from .files.graphs import from_networkx

        return from_networkx(graph)

    def to_pandas(self) -> pd.DataFrame:
        """Return the long layout: the columns `resource`, `value` or `valuation`, and `player`.

        The goal and most rules get a column each. Those that a table cannot hold go into the
        frame's `attrs`, with a warning, and `from_pandas` finds them there.
        """
        from .files.frames import to_pandas

        return to_pandas(self)

    @staticmethod
    def from_pandas(frame: pd.DataFrame, players: Any = None, **rules: Any) -> Instance:
        """Read a data frame in any layout that `read` takes.

        `players` is as for `read`, or a second frame that lists the players with their rules.
        The other keywords are those of `Instance`, and `columns`, `cells`, `ranks`,
        `equal_sizes`, `nouns`, `blanks`, `repeats` and `decimal` of `read`.
        """
        from .files.frames import from_pandas

        return from_pandas(frame, players, **rules)
