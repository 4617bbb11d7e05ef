"""The core of a model: its goal, with as many of its rows as fit.

Leaving out rows is always a relaxation. Leaving out terms of the objective is one only if they are
counted at their best, so the core's objective has that constant in their place.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.core import Constraint

from ...errors import InvalidInstanceError, UnsupportedModelError
from ...general.trades.followers import Roles
from ..recognition.handwritten import read_rows
from ..recognition.reading import Reading
from ..recognition.refusals import Refusal, culprit, refuse
from ..recognition.rows import Row, caps_a_count
from .translation import Translation

_MOST_TRIES = 40  # of recognition, on different sets of rows

Group = list[int]  # the numbers of rows that are alike, and are kept or set aside together


@dataclass
class Core:
    """`left_out` has the objective's other terms by key, each with the value that it counts at.

    If those terms could improve the objective, the core `is_relaxation` no longer. Its allocation
    is then a start and nothing more.
    """

    reading: Reading
    aside: list[Group]
    left_out: dict[int, Any]
    is_relaxation: bool


class CoreFinder:
    """Tries recognition on parts of a model, for as long as `has_time` says so.

    Raises `Infeasible` if a part is, since the whole model then is too.
    """

    def __init__(
        self,
        translation: Translation,
        roles: Roles,
        blocks: list[Any],
        has_time: Callable[[], bool],
    ) -> None:
        self._translation = translation
        self._linear = translation.linear
        self._roles = roles
        self._blocks = blocks
        self._has_time = has_time
        self._groups = self._grouped_rows()
        self._group_of = {id(self._linear.rows[n].component): g for g in self._groups for n in g}
        self._tries = 0
        self._refusals: dict[int, UnsupportedModelError] = {}  # by the first row of a group

    def find(self, refusal: Refusal) -> Core | None:
        """Return the core, given why the whole model was refused."""
        for goal in self._goals():
            objective, left_out, is_relaxation = self._objective(goal)
            found = self._with_most_rows(objective, self._group_of.get(culprit(refusal)))
            if found is not None:
                reading, kept = found
                rows = (row.component for row in self._linear.rows)
                constraints = [row for row in rows if row.ctype is Constraint]
                aside = [group for group in self._groups if group not in kept]
                reading = replace(reading, constraints=constraints)
                return Core(reading, aside, left_out, is_relaxation)
        return None

    def obstacle(self, refusal: Refusal, core: Core | None) -> Refusal:
        """Return the refusal, unless it blames a row that fits. Then blame one that does not."""
        blamed = self._group_of.get(culprit(refusal))
        if core is None or blamed is None or blamed in core.aside or not core.aside:
            return refusal
        for group in core.aside:
            own = self._refusals.get(group[0])
            if own is not None and self._group_of.get(culprit(own)) is group:
                return own
        for row in (self._linear.rows[group[0]] for group in core.aside):
            if not caps_a_count(row):
                return refuse(row.component, "is neither one resource's row nor one player's")
        return refusal

    def _grouped_rows(self) -> list[Group]:
        """Rows are alike if they are of one component and one shape. Squares are in no group."""
        linear, column_of = self._linear, self._translation.column_of
        families = self._translation.program.family_of[column_of[column_of >= 0]]
        family = dict(zip(linear.variables, families, strict=True))
        groups: dict[Hashable, Group] = {}
        for number, row in enumerate(linear.rows):
            if row.component.ctype is Constraint and linear.squares.keys().isdisjoint(row.terms):
                keys = list(row.terms)
                sample = keys[:2] + keys[-2:]  # Rows can be long, and their ends tell their shape.
                variables = [linear.variables[key] for key in sample]
                shape = frozenset(family[key] for key in sample), _steady_parts(variables)
                kind = id(row.component.parent_component()), caps_a_count(row), shape
                groups.setdefault(kind, []).append(number)
        return list(groups.values())

    def _goals(self) -> Iterator[list[int]]:
        """Yield all the objective's terms, then those without siblings, then the largest one."""
        linear, translation = self._linear, self._translation
        terms = linear.objective.terms
        if linear.squares.keys().isdisjoint(terms):
            yield list(terms)
        kinds = {key: id(linear.variables[key].parent_component()) for key in terms}
        sizes = Counter(kinds.values())
        follows = self._roles.rule[translation.column_of] > 0
        lone = [k for k in terms if sizes[kinds[k]] == 1 and follows[k] and k not in linear.squares]
        if 0 < len(lone) < len(terms) and len(lone) <= 2:
            yield lone
        if len(lone) > 1:
            yield [max(lone, key=lambda key: abs(terms[key]))]

    def _objective(self, goal: list[int]) -> tuple[Row, dict[int, Any], bool]:
        """Return the objective over these terms, the others' best values, and if those are safe."""
        linear, sign = self._linear, self._translation.sign
        whole = linear.objective
        kept = set(goal)
        left_out = {}
        rest: Any = 0  # what those add at their best
        for key, coefficient in whole.terms.items():
            if key not in kept:
                x = linear.variables[key]
                low, high = (x.value, x.value) if x.fixed else linear.evaluator.range(x)[:2]
                left_out[key] = low if sign * coefficient > 0 else high
                rest += -sign * math.inf if left_out[key] is None else coefficient * left_out[key]
        is_relaxation = sign * rest >= 0 or sign * (rest + whole.constant) >= 0
        terms = {key: whole.terms[key] for key in goal}
        constant = whole.constant + rest if is_relaxation else 0
        return whole._replace(terms=terms, constant=constant), left_out, is_relaxation

    def _with_most_rows(
        self, objective: Row, blamed: Group | None
    ) -> tuple[Reading, list[Group]] | None:
        """Begin with the goal's own rows and the likeliest resources' rows, and add what fits."""
        defining = self._defining(objective)
        others = sorted((g for g in self._groups if g not in defining), key=self._unlikeliness)
        if not defining:
            return None

        # Often all fits but the group that was blamed, and one try is enough.
        hopeful = [group for group in self._groups if group is not blamed or group in others[:1]]
        is_new = len(hopeful) < len(self._groups) or objective.terms != self._linear.objective.terms
        if is_new and isinstance(reading := self._try(objective, hopeful), Reading):
            return reading, hopeful

        # Else drop defining groups that are blamed, until the smallest core fits.
        kept = defining + others[:1]
        while not isinstance(reading := self._try(objective, kept), Reading):
            blamed = self._group_of.get(culprit(reading))
            if blamed not in defining or len(defining) == 1:
                return None
            self._refusals[blamed[0]] = reading
            defining.remove(blamed)
            kept.remove(blamed)

        # Add the other groups all at once, and halve each batch that does not fit.
        waiting = [others[1:]] if others[1:] else []
        while waiting:
            more = waiting.pop()
            if isinstance(attempt := self._try(objective, kept + more), Reading):
                reading = attempt
                kept = kept + more
            elif len(more) > 1:
                middle = len(more) // 2
                waiting += [more[middle:], more[:middle]]
            else:
                self._refusals[more[0][0]] = attempt
        return reading, kept

    def _defining(self, objective: Row) -> list[Group]:
        """Return the groups that define the objective's variables, and those in them, and so on."""
        rows, defining = self._translation.program.mip.rows, self._roles.defining
        reached = np.zeros(len(self._roles.rule), bool)
        reached[self._translation.column_of[list(objective.terms)]] = True
        while True:
            count = reached.sum()
            is_needed = rows.sums(defining & reached[rows.column]) > 0
            reached[rows.column[is_needed[rows.row]]] = True
            if reached.sum() == count:
                break
        groups = [group for group in self._groups if is_needed[group].any()]
        if not groups and is_needed.any():
            return [[]]  # The rows of an extreme are in no group, and come along with it.
        return groups

    def _unlikeliness(self, group: Group) -> tuple[bool, float, int]:
        """Resources' rows are counts, cover the most variables, and cover each only once."""
        rows = [self._linear.rows[number] for number in group]
        entries = sum(len(row.terms) for row in rows)
        covered = {key for row in rows for key in row.terms}
        is_partition = caps_a_count(rows[0]) and entries == len(covered)
        return not is_partition, -len(covered), -len(rows)

    def _try(self, objective: Row, groups: list[Group]) -> Reading | UnsupportedModelError:
        self._tries += 1
        if self._tries > _MOST_TRIES or not self._has_time():
            return UnsupportedModelError("There was no time left to look for a core.")
        part = self._linear.part(objective, sorted(number for group in groups for number in group))
        try:
            return read_rows(part, self._blocks, as_written=False)
        except UnsupportedModelError as error:
            return error
        except InvalidInstanceError as error:  # It exceeds a limit of the engine.
            return UnsupportedModelError(str(error))


def _steady_parts(variables: list[Any]) -> tuple[bool, ...]:
    """Tell which parts of the index these variables share, as those of one player's row do."""
    indices = [x._index for x in variables if type(x._index) is tuple]
    return tuple(len(set(parts)) == 1 for parts in zip(*indices, strict=False))
