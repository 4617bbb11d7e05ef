"""Reading a model from its rows: reduce them, guess the players, and sort the rows by the guess."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint

from ...errors import UnsupportedModelError
from ...instance import Instance
from ...result import Result
from ..numbers import quotient
from .reading import Reading, ValueOf
from .reduce.linear import Linear
from .reduce.reduction import Reduction
from .refusals import components, families, refuse
from .rows import Count, Point, ratio
from .sort.differences import check_forms
from .sort.fields import Fields
from .sort.forms import plain_groups
from .sort.goal import Stated, read_goal
from .sort.layout import Layout
from .sort.ordering import Ordering, require_equal
from .sort.players import Guess, guesses
from .sort.roster import Roster
from .sort.valuation import valuation

_MANY_INDICATORS = 60  # rows. With fewer, branching still finds its way.


@dataclass(kw_only=True)
class HandwrittenReading(Reading):
    """`leftovers` are resources with the spare variables that can take them up."""

    reduction: Reduction
    owners: dict[int, int]
    leftovers: list[tuple[Count, list[int]]]

    def _completed(self, point: Point, result: Result) -> Point:
        point = self.reduction.bounds.low | point
        if self.leftovers:
            self._hand_out_leftovers(point)
        return self.reduction.values(point, self.level_at(result.value))

    def _hand_out_leftovers(self, point: Point) -> None:
        """Each goes to whoever holds fewest. A place in the row stands in for an unknown player."""
        high = self.reduction.bounds.high
        held = Counter[Any]()
        for key, amount in point.items():
            held[self.owners.get(key)] += amount
        for supply, spares in self.leftovers:
            due = supply.low - sum(point.get(key, 0) for key in supply.keys)
            if due <= 0:
                continue
            takers = {key: self.owners.get(key, -1 - place) for place, key in enumerate(spares)}
            for key in sorted(spares, key=lambda k: held[takers[k]]):
                amount = min(due, high[key] - point.get(key, 0))
                point[key] = point.get(key, 0) + amount
                held[takers[key]] += amount
                due -= amount

    def _copies(self, key: int, value_of: ValueOf) -> Any:
        bounds = self.reduction.bounds
        first = abs(key)
        amount = value_of(first) - bounds.base.get(first, 0)
        return amount if key > 0 else bounds.high[first] - amount


def read_rows(linear: Linear, blocks: list[Any], as_written: bool) -> Reading:
    """If no guess fits, the refusal of the likeliest is raised."""
    for key in linear.squares:
        raise refuse(linear.variables[key], "is not linear, but a share must be a plain sum")
    reduction = Reduction(linear)
    refusals = []
    aim = reduction.aim
    for guess in guesses(plain_groups(reduction), aim.leans, reduction.rows, reduction.bounds):
        try:
            return _read(linear, reduction, guess, blocks, as_written)
        except UnsupportedModelError as error:
            refusals.append(error)
    raise refusals[0]


def _read(
    linear: Linear, reduction: Reduction, guess: Guess, blocks: list[Any], as_written: bool
) -> Reading:
    """Read the model as the guess has it, or raise the refusal of the first row that disagrees.

    The layout says whose each row and variable is. From it come the goal, the values and the
    labels, and from all of those the instance. The reading keeps the way back to the model.
    """
    aim, bounds = reduction.aim, reduction.bounds
    check_forms(guess, aim, bounds.variables)
    layout = Layout(guess, bounds)
    ordering = Ordering(layout)
    stated = read_goal(guess, aim, layout, ordering)
    values = valuation(stated.shares, layout, as_written)
    roster = Roster(stated, layout, with_zeros=values.common is None)
    _refuse_disguises(reduction, stated, layout, roster)
    fields = Fields(stated, layout, roster, values)
    instance = Instance(**fields.keywords)

    players, resources = roster.players, roster.resources
    chains = []  # Rows that sort players lose nothing only if those players are identical.
    for chain in ordering.chains:
        order = [players[p] for p in chain.order]
        require_equal(instance, order, chain.component)
        chains.append((order, {resources[r]: quotient(a) for r, a in chain.measure.items()}))
    shift = -stated.goal.direction * fields.shift
    rows = {p: share.component for p, share in roster.shares.items()}
    return HandwrittenReading(
        instance=instance,
        objective=aim.component,
        level=aim.level.below(guess.groups[0]) if len(guess.groups) == 1 else aim.level,
        offset=stated.offset + shift,
        keys={
            players[p]: dict(zip(map(resources.__getitem__, own), own.values(), strict=True))
            for p, own in roster.lists.items()
        },
        variables=reduction.variables(),
        demand=_own_rows({players[p]: row for p, row in rows.items()}),
        supply=_own_rows({label: layout.supplies[r].component for r, label in resources.items()}),
        constraints=[row.component for row in linear.rows if row.component.ctype is Constraint],
        blocks=blocks,
        unsigned=fields.is_plain and values.common is not None,
        names={name: families(components(rows)) for name, rows in fields.rules.sources.items()},
        unused=linear.unused,
        reduction=reduction,
        owners=layout.owners,
        leftovers=fields.leftovers,
        dues=fields.dues,
        misfit=_misfit(layout),
        chains=chains,
    )


def _own_rows(rows: dict[Hashable, Any]) -> dict[Hashable, Any]:
    """A price needs a constraint to itself."""
    uses = Counter(map(id, rows.values()))
    return {
        label: row
        for label, row in rows.items()
        if row is not None and uses[id(row)] == 1 and row.ctype is Constraint
    }


def _refuse_disguises(reduction: Reduction, stated: Stated, layout: Layout, roster: Roster) -> None:
    """Any integer program is one player with limits, but the search is not made for those."""
    forms = [form for form in stated.shares.values() if form.terms]
    own = [row for rows in layout.own.values() for row in rows]
    if not reduction.aim.has_variable and len(roster.lists) == 1:
        if not any(ratio(row.terms, form.terms) for form in forms for row in own):
            raise reduction.aim.mismatch()
        return
    supplies, resource_of = layout.supplies, layout.resource_of
    if not own or any(len(supplies[resource_of[key]].keys) > 1 for f in forms for key in f.terms):
        return
    valued = set().union(*(form.terms for form in forms))
    for row in own:
        if not row.is_mixed:
            continue
        shared = [key for key in row.terms if len(supplies[resource_of[key]].keys) > 1]
        indicators = [key for key in row.terms if key in valued]
        if shared and indicators:
            indicator = layout.bounds.variables[abs(indicators[0])].name
            x = layout.bounds.variables[abs(shared[0])].name
            raise refuse(
                row.component,
                f"makes {indicator} an indicator of {x} and the like. The values then belong to "
                "combinations of resources, but a share must be a sum over single ones",
            )


def _misfit(layout: Layout) -> UnsupportedModelError | None:
    """Return why the general route suits a model better, if it fits only by many indicators.

    An indicator, such as a setup, can be read as a resource that only its player may take, tied to
    the others by limits. That is exact, but prices and swaps do not see that they belong together.
    """
    supplies, resource_of = layout.supplies, layout.resource_of
    ties = []
    for row in (row for rows in layout.own.values() for row in rows if row.is_mixed):
        private = [key for key in row.terms if supplies[resource_of[key]].component is None]
        if len(private) == 1 < len(row.terms):
            ties.append((row.component, layout.bounds.variables[abs(private[0])]))
    if len(ties) < _MANY_INDICATORS:
        return None
    component, indicator = ties[0]
    return refuse(component, f"and rows like it make {indicator.name} and its like indicators")
