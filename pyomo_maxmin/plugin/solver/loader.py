"""Writing solutions into a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError, NoSolutionError
from pyomo.core.staleflag import StaleFlagManager

from ..numbers import Number
from ..recognition.check import Values, check_point
from .answer import Answer, as_total
from .solution import Solution
from .suffixes import Annotations, duals


class Loader(SolutionLoader):
    """The solutions of all the members that were solved, or none.

    Every way of loading goes through a loader, and none exists for a point that fails the check.
    """

    def __init__(self, model: Any, answers: list[Answer]) -> None:
        is_whole = all(answer.values is not None for answer in answers)
        self._model = model
        self._answers = answers if is_whole else []
        self.objective: Number | None = None
        if self._answers:
            self.objective = as_total(answer.value or 0 for answer in answers)
            with PauseGC():
                self._values = _values(answers)
                check_point(model, self._values, self.objective)

    def get_number_of_solutions(self) -> int:
        return 1 if self._answers else 0

    def answers(self) -> list[Answer]:
        if not self._answers:
            raise NoSolutionError()
        return self._answers

    def solutions(self) -> list[Solution]:
        """Return those whose prices go into the suffixes."""
        return [answer.priced for answer in self.answers() if answer.priced]

    def values(self) -> Iterator[tuple[Any, Number]]:
        """Pair the variables with their values. One that has been fixed since keeps its own."""
        self.answers()
        return (pair for pair in self._values.pairs() if not pair[0]._fixed)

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
        if not self.solutions():
            raise NoDualsError()
        found = duals(self.solutions())
        return found if cons_to_load is None else {row: found[row] for row in cons_to_load}

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        raise NoReducedCostsError()

    def load_import_suffixes(self) -> None:
        Annotations.of(self._model, self.solutions()).load()

    def load_solution(self) -> None:
        with PauseGC():
            self.load_vars()
            self.load_import_suffixes()


def _values(answers: list[Answer]) -> Values:
    values = Values([], [])
    for own in (answer.values for answer in answers if answer.values):
        values.variables.extend(own.variables)
        values.amounts.extend(own.amounts)
    # A variable that one member multiplies by 0 may be another member's to decide.
    if unused := [pair for answer in answers for pair in answer.unused]:
        decided = set(map(id, values.variables))
        for variable, amount in unused:
            if id(variable) not in decided:
                decided.add(id(variable))
                values.variables.append(variable)
                values.amounts.append(amount)
    return values
