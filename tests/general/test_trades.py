"""Trades and parts by themselves, without the MIP solver on the whole model."""

import math
from contextlib import closing

import numpy as np
import pyomo.environ as pyo
import pytest

from benchmarks.general import models
from pyomo_maxmin.general.board import Board
from pyomo_maxmin.general.mip.parts import Parts
from pyomo_maxmin.general.mip.solver import Choice, Solver
from pyomo_maxmin.general.trades import state, walk
from pyomo_maxmin.general.trades.annealing import Trades
from pyomo_maxmin.general.trades.followers import find_roles
from pyomo_maxmin.general.trades.views import deciding_families
from pyomo_maxmin.plugin.general.translation import Translation
from pyomo_maxmin.plugin.recognition.reduce.linear import Linear
from tests.plugin.models import highs
from tests.plugin.recognition.disturbances import add_foreign_parts
from tests.plugin.recognition.drafts import Draft
from tests.plugin.recognition.published import publish


class Setting:
    def __init__(self, model):
        self.translation = Translation(Linear(model, keep_fixed=True))
        self.program = program = self.translation.program
        self.board, self.roles = Board(program, math.inf, 0, 0), find_roles(program)
        self.families = deciding_families(program, self.roles.decides)

    def names(self, marked):
        variables = self.translation.variables
        return {variables[j].parent_component().name for j in np.flatnonzero(marked)}

    def walk(self, temperatures, work):
        """Yield the state after each temperature. This counts work, and reads no clock."""
        trades = Trades(self.board, self.roles, self.families, seed=0)
        for temperature in temperatures:
            walk.walk_on.compiled(
                trades._floor, trades._walk, walk.Climate(temperature, 1.2, 0.005), work
            )
            trades._offer()
            yield trades._floor.state, trades._walk


@pytest.mark.parametrize("kind", models.MODELS)
def test_only_the_assignment_decides_and_all_else_follows(kind):
    s = Setting(models.build(kind, 2, 0))
    assert s.names(s.roles.decides) == {"y" if kind is models.line_workers else "x"}
    low, high = s.program.mip.ranges
    assert not s.names((low < high) & ~s.roles.decides & (s.roles.rule == 0))


def test_excess_and_shortfall_follow():
    d = Draft()
    over, under = (d.var(name, d.P, domain=pyo.NonNegativeReals) for name in ("over", "under"))
    d.rows("off", (d.got[p] - 43 == over[p] - under[p] for p in d.P))
    s = Setting(d.low(sum(over.values()) + 2 * sum(under.values())))
    assert s.names(s.roles.rule) == {"over", "under"}
    list(s.walk([3.0, 1.0], 200_000))
    assert s.board.best.value == highs(d.m)


@pytest.mark.parametrize("case", [*models.MODELS, *range(40)])
def test_the_network_agrees_with_the_rows_after_many_moves(case):
    is_drawn = isinstance(case, int)
    s = Setting(add_foreign_parts(publish(case), case) if is_drawn else models.build(case, 2, 0))
    mip = s.program.mip
    for now, own in s.walk([30.0, 3.0, 0.3] * 3, 20_000) if s.families else ():
        assert mip.admits(now.value) == (now.tally[state.BROKEN] == 0)
        assert own.figure[walk.NOW] + mip.offset == pytest.approx(
            mip.objective(now.value), abs=1e-6
        )
        if own.figure[walk.BEST] < math.inf:
            assert own.figure[walk.BEST] + mip.offset == pytest.approx(s.board.best.value, abs=1e-6)


@pytest.mark.parametrize("kind", models.MODELS)
def test_trades_alone_reach_the_optimum_of_a_small_model(kind):
    s = Setting(models.build(kind, 1, 0))
    list(s.walk([100.0, 10.0, 1.0, 0.1, 0.01] * 3, 400_000))
    best = highs(models.build(kind, 1, 0, linear=True))
    assert s.translation.sign * s.board.best.value == pytest.approx(best, abs=1e-5)


def test_a_flat_list_of_variables_gets_its_moves_from_the_rows():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(12), domain=pyo.Binary)
    m.once = pyo.Constraint(range(4), rule=lambda m, r: sum(m.x[3 * r + p] for p in range(3)) == 1)
    m.goal = pyo.Objective(expr=sum(k * m.x[k] for k in m.x))
    (family,) = Setting(m).families
    assert family.labels.tolist() == [[r, p] for r in range(4) for p in range(3)]


@pytest.mark.parametrize("kind", [models.cycle_time, models.nurse_zones, models.no_envy_total])
def test_parts_alone_find_a_point_from_nothing_and_never_lose_it(kind):
    s = Setting(models.build(kind, 1, 0))
    parts, point, values = (
        Parts(s.board, s.families, 0),
        s.program.settled(np.zeros(s.program.mip.size)),
        [],
    )
    with closing(Solver(Choice("highs"), s.board, on_thread=True)) as solver:
        for _ in range(60):
            point = parts.improve(solver, point)
            if values or s.program.mip.admits(point):
                values.append(s.program.mip.objective(point))
            if len(values) == 3:
                break
    assert (
        s.program.mip.admits(point) and s.board.best.value <= values[2] + 1e-6 <= values[0] + 2e-6
    )
