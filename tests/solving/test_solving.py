import _thread
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from benchmarks import sets
from pyomo_maxmin import Instance, InvalidInstanceError, solve, verify
from tests import oracles
from tests.oracles import GAP_INSTANCES, random_instance


def checked(instance, **options):
    result = solve(instance, **options)
    verify(instance, result)
    return result


def made(name, seed=0, **rules):
    return sets.instance(sets.draft(name, seed), **rules)


@pytest.mark.parametrize("top", [10, 10**9])
@pytest.mark.parametrize("seed", range(60))
def test_small_instances_come_back_optimal(seed, top, sometimes_no_table):
    instance = random_instance(seed, players=6, resources=14, top=top)
    result = checked(instance)
    assert (result.status, result.value) == ("optimal", oracles.plain_optimum(instance))
    assert result.guaranteed


@pytest.mark.parametrize("seed", range(150))
def test_side_rules_against_brute_force(seed, sometimes_no_table):
    instance = random_instance(seed, resources=7, top=10**30 if seed % 10 == 0 else 10, rules=True)
    result = checked(instance, algorithm=["auto", "exact"][seed % 2])
    assert (result.status, result.value) == ("optimal", oracles.optimum(instance))
    assert result.guaranteed != bool(instance.side_rules)


@pytest.mark.parametrize("name", ["sparse-6", "fatthin-4", "complete-5", "planted-4", "heavy-4"])
def test_against_a_mip_solver(name):
    instance = made(name)
    result = checked(instance, algorithm="exact")
    assert result.value == result.bound == oracles.mip_optimum(instance)


@pytest.mark.parametrize("seed", range(90))
def test_rounding_finds_the_lp_optimum_and_the_guarantee(seed):
    instance = random_instance(seed, top=[10, 1000, 10**9][seed % 3], rules=seed % 4 == 0)
    result, lp_best = checked(instance, algorithm="rounding"), oracles.lp_optimum(instance)
    assert result.value <= oracles.optimum(instance) <= result.bound == lp_best
    assert instance.side_rules or result.value >= Fraction(6, 23) * lp_best


@pytest.mark.parametrize(("values", "lists", "best", "lp_best"), GAP_INSTANCES)
def test_integrality_gaps(values, lists, best, lp_best):
    instance = Instance(values=values, eligible=lists)
    assert checked(instance, algorithm="rounding").bound == lp_best
    result = checked(instance)
    assert (result.value, result.bound, result.certificate.bound) == (best, best, lp_best)


@pytest.mark.parametrize("algorithm", ["auto", "rounding"])
@pytest.mark.parametrize("seed", range(25))
def test_target_decides_the_lp(seed, algorithm):
    instance = random_instance(seed, resources=7, rules=seed % 2)
    lp_best = oracles.lp_optimum(instance)
    above = checked(instance, target=lp_best + Fraction(1, 1000), algorithm=algorithm)
    assert above.target_feasible is False and above.certificate.bound == lp_best
    at = checked(instance, target=lp_best, algorithm=algorithm)
    assert at.target_feasible and at.relaxation.target == lp_best
    assert instance.side_rules or 23 * at.value >= 6 * lp_best
    for player in instance.players:
        amounts = [c.amount for c in at.relaxation.configurations if c.player == player]
        assert sum(amounts) >= 1 - 1e-6
    for r in instance.values:
        used = sum(c.amount * c.resources.count(r) for c in at.relaxation.configurations)
        assert used <= instance.copies.get(r, 1) + 1e-6


@pytest.mark.parametrize(
    ("fields", "best"),
    [
        ({"values": [3], "eligible": [[0], []]}, 0),
        ({"values": [3, 4], "eligible": [[0]]}, 3),
        ({"values": [0, 0], "players": [1, 2]}, 0),
        ({"values": [5], "players": [1, 2, 3]}, 0),
        ({"values": [], "players": [1]}, 0),
        ({"values": [0.1, 0.2, 0.3], "players": [1, 2]}, Fraction(3, 10)),
        ({"values": [1], "players": [1, 2], "copies": {0: 1001}, "max_copies": {0: 1001}}, 500),
    ],
)
@pytest.mark.parametrize("options", [{}, {"algorithm": "rounding"}, {"leximin": True}])
def test_edge_cases(fields, best, options):
    result = checked(Instance(**fields), **options)
    assert result.value <= result.bound == best
    assert result.value == best or options.get("algorithm") == "rounding"


def test_values_that_do_not_fit_one_grid_are_still_solved_exactly():
    instance = Instance(values=[1e-300, 1e300, 1e300], players=[1, 2, 3])
    assert checked(instance).bound == Fraction(1, 10**300)
    assert checked(instance, algorithm="rounding").bound >= Fraction(1, 10**300)


def test_every_player_may_have_a_weight_of_its_own():
    weights = {p: 1 + Fraction(p, 97) for p in range(30)}
    result = checked(made("heavy-30", weights=weights, endowments=weights), rel_gap=0.01)
    assert result.gap <= 0.01


@pytest.mark.parametrize("factor", [10**9, Fraction(1, 100)])
def test_the_unit_of_the_values_does_not_change_the_search(factor):
    instance = made("heavy-30")
    values = {r: float(v * factor) for r, v in instance.values.items()}
    scaled = Instance(values=values, eligible=instance.eligible)
    assert checked(scaled).allocation == checked(instance).allocation


def test_more_players_than_copies_are_settled_without_any_time():
    result = checked(Instance(values=range(1, 301), players=range(2000)), time_limit=1e-9)
    assert (result.status, result.value) == ("optimal", 0)
    assert set(result.certificate.resource_prices.values()) == {1}


def test_leftovers_go_to_the_poorest():
    result = checked(Instance(values=[4, 3, 2, 1, 0], eligible=[[], range(5), range(5)]))
    assert sorted(result.shares.values()) == [0, 5, 5]
    assert sum(map(len, result.allocation.values())) == 5


def test_identical_players_do_not_blow_up_the_tree():
    result = checked(made("complete-18", 5), algorithm="exact")
    assert result.status == "optimal"
    values, lists, best, _ = GAP_INSTANCES[1]
    copies = [[9 * k + r for r in listed] for k in range(40) for listed in lists]
    result = checked(Instance(values=values * 40, eligible=copies))
    assert result.bound == best and len(result.proof.nodes) < 50


@pytest.mark.parametrize("limit", [0, 0.05])
@pytest.mark.parametrize("algorithm", ["auto", "rounding", "exact"])
def test_a_time_limit_still_gives_a_certificate(limit, algorithm):
    result = checked(made("sparse-300"), time_limit=limit, algorithm=algorithm)
    assert (result.status, result.stopped_by) == ("feasible", "time_limit")
    assert result.value > 0


@pytest.mark.parametrize(
    "family", ["sparse", "heavy", "regional", "fatthin", "planted", "complete"]
)
def test_the_searches_reach_a_small_gap(family):
    result = checked(made(f"{family}-60"), rel_gap=0.01)
    assert result.gap <= 0.01 and result.stopped_by == "gap"


def test_the_same_seed_gives_the_same_result_on_any_number_of_threads():
    instance = made("sparse-60")
    one, two, other = (
        checked(instance, rel_gap=0.007, **options)
        for options in ({"threads": 1}, {"threads": 2}, {"seed": 1})
    )
    assert (one.allocation, one.certificate) == (two.allocation, two.certificate)
    assert one.allocation != other.allocation


def test_without_options_the_search_ends_by_itself(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.engine.stopping._PATIENCE", 0.05)
    result = checked(made("sparse-100"))
    assert result.stopped_by == "no_progress" and result.guaranteed


def test_a_size_limit_returns_the_best_so_far(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.engine.branch.tree.MAX_NODES", 1)
    values, lists, _, lp_best = GAP_INSTANCES[1]
    result = checked(Instance(values=values, eligible=lists), algorithm="exact")
    assert (result.stopped_by, result.bound) == ("size_limit", lp_best)


def test_ctrl_c_returns_the_best_so_far():
    seen = []

    def interrupt_once(progress):
        seen.append(progress)
        if len(seen) == 3:
            _thread.interrupt_main()

    result = checked(made("sparse-300"), algorithm="exact", on_progress=interrupt_once)
    assert result.stopped_by == "interrupt"
    assert result.value >= seen[2].value


def test_progress_only_improves_and_a_failing_callback_ends_the_solve():
    seen = []
    result = checked(made("heavy-20"), rel_gap=0.01, on_progress=seen.append)
    assert tuple(seen) == result.history
    assert [p.value for p in seen] == sorted(p.value for p in seen)
    assert [p.bound for p in seen] == sorted((p.bound for p in seen), reverse=True)
    with pytest.raises(ZeroDivisionError):
        solve(made("sparse-300"), algorithm="exact", on_progress=lambda progress: 1 / 0)


def test_a_start_is_never_lost():
    instance = made("sparse-30")
    good = checked(instance, rel_gap=0.02)
    assert checked(instance, start=good.allocation, time_limit=0).value == good.value
    assert (
        checked(
            instance, start=dict.fromkeys(instance.players, instance.resources), time_limit=0
        ).value
        == 0
    )
    with pytest.raises(InvalidInstanceError, match="unknown player 'nobody'"):
        solve(instance, start={"nobody": []})


def test_solves_run_side_by_side_and_results_pickle():
    instances = [random_instance(seed, rules=True) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(solve, instances))
    assert [r.allocation for r in results] == [solve(i).allocation for i in instances]
    assert pickle.loads(pickle.dumps(results)) == results
