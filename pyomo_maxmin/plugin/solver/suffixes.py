"""What a solve writes into a model beside the variables: suffixes and relaxations."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pyomo.core import Constraint, Objective, Suffix

from ..._data.numbers import as_native
from ..block import relaxation
from ..evaluation import active
from ..recognition.members import blocks_in
from .solution import Solution

FILLED = ("dual", "price_bound")
_LOCAL = ("player_price", "resource_price", "price_bound")  # of a block
_LOGGER = logging.getLogger("pyomo.maxmin")  # Below Pyomo's, so that it prints as Pyomo does.

Entries = list[tuple[Any, Any]]


def import_suffixes(model: Any) -> Iterator[tuple[Any, bool]]:
    """Yield the IMPORT suffixes in the model, and with False those on the blocks around it."""
    members = model.values() if model.is_indexed() else [model]
    scopes = [(member, True) for member in members]
    parent = model.parent_block()
    while parent is not None:
        scopes.append((parent, False))
        parent = parent.parent_block()
    for block, inside in scopes:
        for suffix in block.component_objects(Suffix, active=True, descend_into=inside):
            if suffix.import_enabled():
                yield suffix, inside


def warn_of_unfilled(model: Any) -> None:
    names = [suffix.name for suffix, _ in import_suffixes(model) if suffix.local_name not in FILLED]
    if names:
        _LOGGER.warning(
            "This solver fills only the suffixes dual and price_bound, and not %s. For a "
            "row's slack, call its method slack().",
            ", ".join(names),
        )


def duals(solutions: list[Solution]) -> dict[Any, int]:
    found: dict[Any, int] = {}
    for solution in solutions:
        found.update(dict.fromkeys(solution.reading.constraints, 0))
        for prices in _prices(solution):
            found.update(prices)
    return found


def price_bounds(solutions: list[Solution]) -> Entries:
    """Return each objective, with the bound on the goal's figure that the prices prove."""
    return [
        (s.reading.objective, as_native(s.reading.unshifted(s.result.certificate.bound)))
        for s in solutions
    ]


@dataclass
class Annotations:
    """It refers to components and not to their `id`, so it can be copied along with a model."""

    suffixes: list[tuple[Any, bool, Entries]] = field(default_factory=list)  # True: clear it first
    outdated: list[tuple[Any, list[Any]]] = field(default_factory=list)  # entries to drop first
    emptied: list[Any] = field(default_factory=list)  # blocks that lose their relaxation first
    relaxations: list[tuple[Any, Any, Any]] = field(default_factory=list)

    @classmethod
    def of(cls, model: Any, solutions: list[Solution]) -> Annotations:
        """What the solutions say nothing about is cleared, but only inside the model."""
        self = cls()
        bounds = price_bounds(solutions)
        for block in _blocks(model):
            self.suffixes += [(block.component(name), True, []) for name in _LOCAL]
            self.emptied.append(block)
        declared = list(import_suffixes(model))
        entries = {"price_bound": bounds}
        if any(suffix.local_name == "dual" for suffix, _ in declared):
            entries["dual"] = list(duals(solutions).items())
        for suffix, inside in declared:
            if not inside:
                self.outdated.append((suffix, list(active(model, (Constraint, Objective)))))
            self.suffixes.append((suffix, inside, entries.get(suffix.local_name, [])))
        for solution, bound in zip(solutions, bounds, strict=True):
            for block in solution.reading.blocks:
                self._add_block(block, solution, bound)
        return self

    def _add_block(self, block: Any, solution: Solution, bound: tuple[Any, Any]) -> None:
        y, z = _prices(solution)
        rows = (block.demand or block.load).values()
        self.suffixes += [
            (block.player_price, True, [(row, y.get(row, 0)) for row in rows]),
            (block.resource_price, True, [(row, z.get(row, 0)) for row in block.supply.values()]),
            (block.price_bound, True, [bound]),
        ]
        self.relaxations.append((block, solution.reading.instance, solution.result))

    def load(self) -> None:
        for suffix, components in self.outdated:
            for component in components:
                suffix.pop(component, None)
        for suffix, clear, entries in self.suffixes:
            if clear:
                suffix.clear()
            suffix.update(entries)
        for block in self.emptied:
            relaxation.empty(block)
        for arguments in self.relaxations:
            relaxation.fill(*arguments)


def _blocks(model: Any) -> list[Any]:
    members = model.values() if model.is_indexed() else [model]
    return [block for member in members for block in blocks_in(member)]


def _prices(solution: Solution) -> tuple[dict[Any, int], dict[Any, int]]:
    reading, certificate = solution.reading, solution.result.certificate
    return (
        {row: certificate.player_prices[p] for p, row in reading.demand.items()},
        {row: certificate.resource_prices[r] for r, row in reading.supply.items()},
    )
