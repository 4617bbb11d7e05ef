"""A solve whose engine is made to go wrong returns only what the checker confirms."""

import pytest

from pyomo_maxmin import (
    ConflictingRulesError,
    Instance,
    NoAllocationError,
    VerificationError,
    solve,
    verify,
)
from pyomo_maxmin.evidence import Certificate
from pyomo_maxmin.options import Options
from pyomo_maxmin.solving import Request, driver, self_check
from pyomo_maxmin.verify.allowance import keep_time
from tests.oracles import GAP_INSTANCES, best_figure, wide_instance

VALUES, LISTS, BEST, LP_BEST = GAP_INSTANCES[1]
GAP = Instance(values=VALUES, eligible=LISTS)


def changed(record, **fields):
    return record.model_copy(update=fields)


@pytest.fixture
def spoilt(monkeypatch):
    """Solve with an engine whose result is changed on its way out."""

    def solve_with(spoil, instance=GAP, **options):
        drive = driver.drive
        monkeypatch.setattr(driver, "drive", lambda *given: spoil(drive(*given)))
        with pytest.warns(RuntimeWarning, match="failed its own check"):
            result = solve(instance, **options)
        verify(instance, result)
        return result

    return solve_with


def test_a_false_proof_leaves_the_certificate(spoilt):
    result = spoilt(lambda r: changed(r, proof=changed(r.proof, nodes=r.proof.nodes[:-1])))
    assert (result.status, result.value, result.bound) == ("feasible", BEST, LP_BEST)
    assert result.proof is None and result.stopped_by == "completion"
    assert min(entry.bound for entry in result.history) == LP_BEST


def test_prices_keep_the_bound_that_they_do_prove(spoilt):
    def too_tight(result):
        return changed(result, proof=None, certificate=changed(result.certificate, bound=BEST))

    assert spoilt(too_tight).bound == LP_BEST


def test_a_false_certificate_leaves_the_proof(spoilt):
    result = spoilt(lambda r: changed(r, certificate=changed(r.certificate, player_prices={})))
    assert (result.status, result.bound) == ("optimal", BEST)
    assert result.certificate.bound == min(sum(VALUES[r] for r in listed) for listed in LISTS)


def test_a_false_relaxation_is_dropped(spoilt):
    def empty(result):
        return changed(result, relaxation=changed(result.relaxation, configurations=()))

    result = spoilt(empty, target=LP_BEST)
    assert result.relaxation is None and result.target_feasible is None


@pytest.mark.parametrize("seed", range(60))
def test_any_goal_falls_back_on_a_true_bound(seed, spoilt):
    instance = wide_instance(seed)
    if (best := best_figure(instance)) is None:
        return
    sign = 1 if instance.goal == "max-min" else -1

    def boastful(result):
        claim = result.value + sign
        forged = Certificate(bound=claim, player_prices={0: 10**9}, resource_prices={})
        return changed(result, value=claim, bound=claim, certificate=forged, proof=None)

    result = spoilt(boastful, instance, leximin=seed % 4 < 2)
    assert result.value == best and sign * result.bound >= sign * best
    assert result.summary() and result.explain()


def test_an_allocation_that_breaks_a_rule_is_never_returned(monkeypatch):
    broken = changed(solve(GAP), allocation={0: [2], 1: [2]})
    monkeypatch.setattr(driver, "drive", lambda *_: broken)
    with pytest.raises(VerificationError, match=r"failed its own check.* given twice"):
        solve(GAP)


def test_a_false_conflict_is_not_reported(monkeypatch):
    def refuse(*_):
        forged = Certificate(bound=0, player_prices={0: 1}, resource_prices={})
        raise ConflictingRulesError("No allocation obeys the rules.", certificate=forged)

    monkeypatch.setattr(driver, "drive", refuse)
    with pytest.warns(RuntimeWarning, match="not proved"), pytest.raises(NoAllocationError):
        solve(GAP)


def checks(monkeypatch, instance, result, seconds, **options):
    """Return what is checked after a solve of so many seconds, and the search's time limit."""
    seen = []
    monkeypatch.setattr(self_check, "check", lambda _, claims: seen.append(claims))
    check = self_check.SelfCheck(Request(instance, Options(**options)), lambda: seconds)
    check.of_result(result)
    return seen, check.search_limit


def test_the_check_takes_a_tenth_of_the_solve_and_is_within_its_time_limit(monkeypatch):
    crowd = Instance(values=[1] * 10, players=range(20_000))
    result = solve(crowd)
    assert checks(monkeypatch, crowd, result, 0.1) == ([], None)
    assert checks(monkeypatch, crowd, result, 0.1, time_limit=0.1) == ([], 0.1)
    seen, search_limit = checks(monkeypatch, crowd, result, 9, time_limit=10)
    assert seen == [result] and 9 <= search_limit < 10


def test_a_long_proof_does_not_keep_the_rest_from_being_checked(monkeypatch):
    result = solve(GAP)
    result = changed(result, proof=changed(result.proof, nodes=result.proof.nodes * 1000))
    ((claims,), _) = checks(monkeypatch, GAP, result, 0.1)
    assert claims.proof is None
    verify(GAP, claims)


def test_a_check_that_runs_into_the_time_limit_is_given_up(monkeypatch):
    result, now = solve(GAP), [0.0]

    def endless(*_):
        while True:
            now[0] += 0.01
            keep_time()

    monkeypatch.setattr(self_check, "check", endless)
    check = self_check.SelfCheck(Request(GAP, Options(time_limit=1)), lambda: now[0])
    assert check.of_result(result).bound == BEST and now[0] < 1.02


def test_ctrl_c_during_the_check_keeps_the_result(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(self_check, "check", interrupted)
    result = solve(GAP)
    assert (result.value, result.stopped_by) == (BEST, "interrupt")
