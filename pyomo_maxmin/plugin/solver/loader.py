"""Writing solutions into a model: variables, suffixes and the relaxation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoReducedCostsError, NoSolutionError
from pyomo.core import Suffix
from pyomo.core.staleflag import StaleFlagManager

from ..._data.numbers import as_native
from ..block import relaxation
from .solution import Solution


class Loader(SolutionLoader):
    """The solutions of all the members that were solved, or none."""

    def __init__(self, model: Any, solutions: list[Solution]) -> None:
        self._model, self._solutions = model, solutions

    def get_number_of_solutions(self) -> int:
        return 1 if self._solutions else 0

    def _available(self) -> list[Solution]:
        if not self._solutions:
            raise NoSolutionError()
        return self._solutions

    def values(self) -> Iterator[tuple[Any, Any]]:
        for solution in self._available():
            reading, point = solution.reading, solution.point
            for key, variable in reading.variables.items():
                if not variable.fixed:
                    yield variable, point.get(key, 0)
            level = reading.level(solution.result.value)
            yield reading.share.variable, as_native(reading.share.sign * level)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        values = ComponentMap(self.values())
        if vars_to_load is None:
            return values
        return ComponentMap(
            (variable, values.get(variable, variable.value)) for variable in vars_to_load
        )

    def load_vars(self, vars_to_load: Sequence[Any] | None = None) -> None:
        pairs = self.values() if vars_to_load is None else self.get_vars(vars_to_load).items()
        StaleFlagManager.mark_all_as_stale()
        for variable, number in pairs:
            variable.set_value(number, True)
        StaleFlagManager.mark_all_as_stale(delayed=True)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, Any]:
        duals = {}
        for solution in self._available():
            duals.update(dict.fromkeys(solution.reading.constraints, 0))
            for prices in _prices(solution):
                duals.update(prices)
        return duals if cons_to_load is None else {row: duals[row] for row in cons_to_load}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        raise NoReducedCostsError()

    def price_bounds(self) -> list[tuple[Any, Any]]:
        """Return each objective, with the bound on the smallest share that the prices prove."""
        return [
            (s.reading.objective, as_native(s.result.certificate.bound - s.reading.shift))
            for s in self._available()
        ]

    def import_suffixes(self) -> Iterator[tuple[Any, bool]]:
        """Yield the IMPORT suffixes in the model, and with False those on the blocks around it."""
        members = self._model.values() if self._model.is_indexed() else [self._model]
        scopes, parent = [(member, True) for member in members], self._model.parent_block()
        while parent is not None:
            scopes.append((parent, False))
            parent = parent.parent_block()
        for block, inside in scopes:
            for suffix in block.component_objects(Suffix, active=True, descend_into=inside):
                if suffix.import_enabled():
                    yield suffix, inside

    def load_import_suffixes(self) -> None:
        for suffix, inside in self.import_suffixes():
            if inside:
                suffix.clear()
            if suffix.local_name == "dual":
                suffix.update(self.get_duals())
            elif suffix.local_name == "price_bound":
                suffix.update(self.price_bounds())
        for solution, bound in zip(self._solutions, self.price_bounds(), strict=True):
            y, z = _prices(solution)
            for block in solution.reading.blocks:
                _replace(
                    block.player_price, [(row, y.get(row, 0)) for row in block.demand.values()]
                )
                _replace(
                    block.resource_price, [(row, z.get(row, 0)) for row in block.supply.values()]
                )
                _replace(block.price_bound, [bound])
                relaxation.fill(block, solution.reading.instance, solution.result)

    def load_solution(self) -> None:
        with PauseGC():
            self.load_vars()
            self.load_import_suffixes()


def _prices(solution: Solution) -> tuple[dict[Any, int], dict[Any, int]]:
    reading, certificate = solution.reading, solution.result.certificate
    return (
        {row: certificate.player_prices[p] for p, row in reading.demand.items()},
        {row: certificate.resource_prices[r] for r, row in reading.supply.items()},
    )


def _replace(suffix: Any, entries: list[tuple[Any, Any]]) -> None:
    suffix.clear()
    suffix.update(entries)
