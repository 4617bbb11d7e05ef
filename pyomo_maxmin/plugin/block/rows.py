"""The block's integer model, which any MIP solver can solve too."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from pyomo.core import (
    Binary,
    Constraint,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Reals,
    Set,
    Var,
    maximize,
    minimize,
)
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ..._data.fields import copy_limit, pins
from ..._data.numbers import as_native
from ..._data.rules import Row, rows
from ...errors import InvalidInstanceError
from ...instance import Instance


def goal_variables(instance: Instance) -> list[str]:
    """Name the variables that hold the goal's figure, or its two ends."""
    if instance._goal.has_centre:
        return ["max_distance"]
    return ["min_value" if end > 0 else "max_value" for end in instance._goal.ends]


def ranges(instance: Instance) -> Iterator[tuple[int, int]]:
    """Yield the fewest and the most copies for each pair."""
    pinned = Counter(pins(instance.pinned))
    for p, resources in instance.eligible.items():
        for r in resources:
            yield pinned.get((p, r), 0), copy_limit(instance.max_copies, p, r)


def between(low: Any, body: Any, high: Any) -> Any:
    """Return low ≤ body ≤ high as a row. None is no limit."""
    if low is None or high is None:
        return body <= high if low is None else body >= low
    same = low is high or (isinstance(low, int | float) and type(high) is type(low) and low == high)
    return body == low if same else (low, body, high)


class Writer:
    """`live` has the mutable Params, by argument and labels. They stand in the rows themselves."""

    def __init__(self, block: Any, instance: Instance, live: Mapping[tuple[Any, ...], Any]) -> None:
        self._block = block
        self._instance = instance
        self._live = live
        self._own: dict[Hashable, dict[Hashable, Any]] = {}
        self._takers: dict[Hashable, dict[Hashable, Any]] = {r: {} for r in instance.values}

    def write(self) -> None:
        self._variables()
        self._goal()
        self._counts()
        self._rules()

    def _variables(self) -> None:
        block, instance = self._block, self._instance
        pairs = [(p, r) for p, resources in instance.eligible.items() for r in resources]
        block.players = _set("players", instance.players)
        block.resources = _set("resources", instance.resources)
        block.pairs = _set("pairs", pairs)
        block.assign = Var(block.pairs, domain=Binary)
        for variable, (low, high) in zip(block.assign.values(), ranges(instance), strict=True):
            if high != 1:
                variable.domain = NonNegativeIntegers
                variable.bounds = (0, high)
            if low == high > 0:
                variable.fix(low)
            elif low:
                variable.setlb(low)
        variables = iter(block.assign.values())
        for p, resources in instance.eligible.items():
            self._own[p] = dict(zip(resources, variables, strict=False))
            for r, variable in self._own[p].items():
                self._takers[r][p] = variable
        for name in goal_variables(instance):
            signed = instance.valuations and name != "max_distance"
            block.add_component(name, Var(domain=Reals if signed else NonNegativeReals))

    def _goal(self) -> None:
        block, instance = self._block, self._instance
        low, high = block.component("min_value"), block.component("max_value")
        if instance.centre is not None:
            centre = self._number(instance.centre, "centre")
            low, high = centre - block.max_distance, centre + block.max_distance
        block.demand, block.load = Constraint(block.players), Constraint(block.players)
        for p, total in self._totals():
            weight = self._entry("weights", p, 1)
            if low is not None:
                block.demand[p] = total >= weight * low
            if high is not None:
                block.load[p] = total <= weight * high
        *others, last = map(block.component, goal_variables(instance))
        sense = maximize if instance._goal.sign > 0 else minimize
        block.objective = Objective(expr=last - others[0] if others else last, sense=sense)

    def _totals(self) -> Iterator[tuple[Hashable, Any]]:
        valuations = self._instance.valuations
        values = {} if valuations else {r: self._entry("values", r) for r in self._takers}
        for p, own in self._own.items():
            if valuations:
                values = {r: self._number(v, "valuations", p, r) for r, v in valuations[p].items()}
            received = self._sum(MonomialTermExpression((values[r], x)) for r, x in own.items())
            yield p, received + self._entry("endowments", p, 0)

    def _counts(self) -> None:
        block = self._block
        block.supply, block.item_limit = Constraint(block.resources), Constraint(block.players)
        for r, takers in self._takers.items():
            most = self._entry("copies", r, 1)
            least = self._entry("min_copies", r)
            if least is None and self._instance._goal.hands_out_all:
                least = most
            block.supply[r] = between(least, self._sum(takers.values()), most)
        for p, own in self._own.items():
            least, most = self._entry("min_items", p), self._entry("max_items", p)
            if least is not None or most is not None:
                block.item_limit[p] = between(least, self._sum(own.values()), most)

    def _rules(self) -> None:
        found: dict[str, dict[Any, Any]] = {"limits": {}, "apart": {}, "together": {}}
        numbers = Counter[str]()
        for rule in rows(self._instance):
            label = rule.name if rule.field == "limits" else numbers[rule.field]
            numbers[rule.field] += 1
            found[rule.field].update(((label, p), row) for p, row in self._rule(rule))
        for name, listed in found.items():
            self._block.add_component(name, component := Constraint(_set(name, list(listed))))
            for index, row in listed.items():
                component[index] = row

    def _rule(self, rule: Row) -> Iterator[tuple[Hashable, Any]]:
        """A player who may take none of a rule's resources only gets a row if that can fail."""
        path = (rule.field, rule.name)
        terms = dict[Hashable, list[Any]]()
        for r, amount in rule.amounts.items():
            number = self._number(amount, *path, "amounts", r)
            for p, x in self._takers[r].items():
                terms.setdefault(p, []).append(MonomialTermExpression((number, x)))
        named = rule.named_players()
        for p in terms if rule.field != "limits" else self._own if named is None else named:
            low, high = (
                self._live.get((*path, key, p), self._number(end, *path, key))
                for key, end in zip(("at_least", "at_most"), rule.ends(p), strict=True)
            )
            if (low is not None or high is not None) and (p in terms or not _allows_0(low, high)):
                yield p, between(low, self._sum(terms.get(p, ())), high)

    def _entry(self, name: str, label: Hashable, default: int | None = None) -> Any:
        return self._number(getattr(self._instance, name).get(label, default), name, label)

    def _number(self, number: Any, *path: Any) -> Any:
        """Return the Param of this entry, or the one for all its neighbours, or the number."""
        for place in (path, path[:-1]):
            if place in self._live:
                return self._live[place]
        return None if number is None else as_native(number)

    def _sum(self, terms: Iterable[Any]) -> LinearExpression:
        """Pyomo takes no row without a variable."""
        if listed := list(terms):
            return LinearExpression(listed)
        anchor = self._block.component(goal_variables(self._instance)[0])
        return LinearExpression([MonomialTermExpression((0, anchor))])


def _allows_0(low: Any, high: Any) -> bool:
    ends = [0 if end is None else end for end in (low, high)]
    return all(isinstance(end, int | float) for end in ends) and ends[0] <= 0 <= ends[1]


def _set(name: str, labels: Any) -> Set:
    if None in labels:
        raise InvalidInstanceError(f"Pyomo cannot index with None, which is among the {name}.")
    made = Set(initialize=labels, dimen=None)
    made.construct()
    if len(made) < len(labels):
        raise InvalidInstanceError(
            f"Two of the {name} become the same when Pyomo flattens their tuples. "
            "Use labels of one length, or text."
        )
    return made
