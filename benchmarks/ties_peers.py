"""HiGHS on the fewest changes, and on leximin level by level."""

import time
from collections import Counter
from collections.abc import Hashable, Mapping
from itertools import combinations_with_replacement, pairwise

import highspy
import numpy as np

from pyomo_maxmin import Instance
from pyomo_maxmin._data.changes import count_changes
from pyomo_maxmin._data.numbers import Exact
from pyomo_maxmin.verify.allocation import Bundles, check_allocation, figure

from .peers import highs_model
from .runs import Run
from .sets import Case
from .textbook import Textbook


def fewest_changes(case: Case, start: Mapping[Hashable, list[Hashable]], floor: Exact) -> Run:
    """Keep as many pairs as possible at that value. Each pair must be for one copy at most."""
    instance, model = case.instance, Textbook(case.instance, floor)
    held = {(player, resource) for player, bundle in start.items() for resource in bundle}
    model.objective = {j: model.sign for j, pair in enumerate(model.pairs) if pair in held}
    solver = highs_model(model)
    solver.setOptionValue("time_limit", float(case.seconds))
    began = time.perf_counter()
    solver.run()
    run, info = Run(instance.goal, time.perf_counter() - began), solver.getInfo()
    if np.isfinite(info.mip_dual_bound):
        run.figures["least"] = len(held) - int(model.sign * info.mip_dual_bound + 1e-6)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        allocation, bundles = model.allocation(solver.getSolution().col_value), Bundles(instance)
        value = figure(instance, (bundles.share(*own) for own in allocation.items()))
        check_allocation(instance, allocation, value)
        if not run.beats(floor, value):
            run.figures["changes"] = count_changes(start, allocation)
    return run


def leximin(instance: Instance) -> Run:
    """Return how many papers have each share, in a max-min instance with equal bundle sizes.

    Only the bids are variables: a paper may fill up with the lowest value, whoever is free. That
    is a relaxation, so an allocation with these shares is leximin-optimal. For each share in turn,
    as many papers as possible reach it, while the counts for the lower ones stay.
    """
    (size,) = {*instance.min_items.values(), *instance.max_items.values()}
    lowest, *higher = sorted({v for row in instance.valuations.values() for v in row.values()})
    solver, began = highspy.Highs(), time.perf_counter()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    mixes = list(combinations_with_replacement([lowest, *higher], size))
    readings, mixes_of = {r: [] for r in instance.values}, []
    for row in instance.valuations.values():
        chosen = {mix: solver.addBinary() for mix in mixes}
        solver.addConstr(solver.qsum(chosen.values()) == 1)
        for value in higher:
            bids = {r: solver.addBinary() for r, own in row.items() if own == value}
            wanted = solver.qsum(mix.count(value) * y for mix, y in chosen.items())
            solver.addConstr(solver.qsum(bids.values()) - wanted == 0)
            for resource, x in bids.items():
                readings[resource].append(x)
        mixes_of.extend(chosen.items())
    for resource, takers in readings.items():
        if takers:
            solver.addConstr(solver.qsum(takers) <= instance.copies.get(resource, 1))
    shares, reaching = sorted(set(map(sum, mixes))), [len(instance.players)]
    for share in shares[1:]:
        count = solver.qsum(y for mix, y in mixes_of if sum(mix) >= share)
        solver.maximize(count)
        reaching.append(round(solver.getObjectiveValue()))
        solver.addConstr(count >= reaching[-1])
    counts = Counter(dict(zip(shares, (a - b for a, b in pairwise([*reaching, 0])), strict=True)))
    histogram = [list(entry) for entry in (+counts).items()]
    return Run(seconds=time.perf_counter() - began, figures={"histogram": histogram})
