"""The search for a first allocation, on simpler rules where there are any."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...engine.bound.simplify import simplified
from ...engine.runtime.board import Board, Tree
from ...engine.runtime.lanes import Crew
from ...engine.search import Ending, Search
from ...engine.start import count_start, find_or_refute, seems_impossible
from ...errors import ConflictingRulesError
from ...evidence import Certificate, Proof
from ...instance import Instance
from .. import decoding
from ..encoding import Encoding
from ..lottery import with_sorted_rules
from ..request import Allocation
from .message import conflict, error_of
from .narrowing import NAMING, Checks, Rule, clashing, fewest, rule_size, rules_of, with_only
from .outright import certificate_of
from .simpler import Simpler, is_worth_simplifying

_CONFIRMING = 20.0  # seconds of work for the checker, on evidence from the simpler instance
_GRACE = 0.1  # seconds by which the checker may pass the time limit
_FEW_RULES = 3  # in a clash, so that no smaller one is sought
_SHARPENING = 1.0  # seconds of work to choose fewer rules, and again to refute those
_ONE_TRY, _ENCODING = 0.05, 2e-5  # of that: for HiGHS on one choice, and to write a number out


def begin_simpler(search: Search, encoding: Encoding, board: Board) -> Ending:
    """Post an allocation to the board, or raise `ConflictingRulesError`, or give up.

    Evidence is only used once the checker has accepted it for the user's instance. It is true in
    any case, but might be too hard to confirm without the simplification.
    """
    simpler = Simpler(_in_drawn_order(encoding))
    side = _Side(simpler.instance, search.crew, encoding.allocation(board.best.owner))
    count_start(side.crew.alone(side.board))
    ending = replace(search, crew=side.crew, enough=lambda value, bound: False).begin(side.board)
    if side.board.has_allocation:
        allocation = simpler.allocation(side.encoding.allocation(side.board.best.owner))
        board.offer(encoding.owners(allocation), side.board.best.phase)
    elif side.is_refuted:
        evidence = side.evidence_for(encoding.instance)
        if evidence is None:
            return search.begin(board)
        raise named_conflict(encoding, evidence, search.crew)
    return ending


class _Side:
    """What it takes to search another instance than the user's."""

    def __init__(self, instance: Instance, crew: Crew, start: Allocation | None = None) -> None:
        self.encoding = Encoding(instance, crew.seed)
        self.crew = crew.for_another_shape()
        self.board = Board(self.encoding.problem, self.encoding.owners(start or {}))

    @property
    def is_refuted(self) -> bool:
        return self.board.bound <= self.board.problem.bottom

    def evidence_for(self, instance: Instance) -> Certificate | Proof | None:
        """Return the refutation, if there is one and the checker accepts it for this instance."""
        if not self.is_refuted:
            return None
        evidence = refutation(self.encoding, self.crew, self.board)
        if isinstance(evidence, Certificate):
            evidence = certificate_of(instance, evidence.player_prices, evidence.resource_prices)
        return evidence if _is_confirmed(instance, evidence, self.crew) else None


def _on_fewer_rules(instance: Instance, suspects: list[Rule], crew: Crew) -> _Side | None:
    """Look for evidence that rests on fewer rules. The first that is found often uses idle ones.

    HiGHS says which rules can go, and our own search then refutes the rest. Pins stay, since
    evidence is about what is left after them.
    """
    time_to_keep = crew.time_left() / 2
    work_left = _SHARPENING

    def can_go_on() -> bool:
        return work_left > 0 and not crew.stopped and crew.time_left() >= time_to_keep

    def clash(rules: Sequence[Rule]) -> bool:
        nonlocal work_left
        side = _Side(with_only(instance, {*rules, *pins}), crew)
        lane = side.crew.lane(side.board)
        is_impossible = seems_impossible(lane, _ONE_TRY)
        work_left -= lane.clock + _ENCODING * rule_size(instance)
        return is_impossible

    pins = [rule for rule in rules_of(instance) if rule.field == "pinned"]
    others = [rule for rule in suspects if rule.field != "pinned"]
    kept = fewest(others, clash, can_go_on)
    if len(kept) == len(others):
        return None
    side = _Side(Simpler(with_only(instance, {*kept, *pins}), whole=instance).instance, crew)
    count_start(side.crew.alone(side.board))
    end = side.crew.clock + _SHARPENING
    side.crew.race(side.board, [find_or_refute], lambda: side.is_refuted or side.crew.clock > end)
    return side


def refutation(encoding: Encoding, crew: Crew, board: Board) -> Certificate | Proof:
    """Return the board's evidence that there is no allocation."""
    if isinstance(board.evidence, Tree):
        return decoding.proof(encoding, board.evidence)
    prices = simplified(board.problem, board.evidence, crew.alone(board).workspace)
    return decoding.certificate(encoding, prices)


def named_conflict(
    encoding: Encoding, evidence: Certificate | Proof, crew: Crew
) -> ConflictingRulesError:
    """Return the error for this evidence, or for other evidence that rests on fewer rules."""
    instance = encoding.instance
    needed = clashing(instance, error_of(evidence), _checks(NAMING, crew))
    if len(rules_of(needed)) > _FEW_RULES and is_worth_simplifying(instance):
        side = _on_fewer_rules(instance, rules_of(needed), crew)
        if sharper := side and side.evidence_for(instance):
            fewer = clashing(instance, error_of(sharper), _checks(NAMING, crew))
            if len(rules_of(fewer)) < len(rules_of(needed)):
                needed, evidence = fewer, sharper
    return conflict(needed, evidence)


def _is_confirmed(instance: Instance, evidence: Certificate | Proof, crew: Crew) -> bool:
    return _checks(_CONFIRMING, crew).pass_for(instance, error_of(evidence))


def _checks(seconds: float, crew: Crew) -> Checks:
    return Checks(seconds, lambda: crew.time_left() < -_GRACE)


def _in_drawn_order(encoding: Encoding) -> Instance:
    """Return the instance with no trace of the order in which it was given."""
    instance = encoding.instance
    number = {resource: k for k, resource in enumerate(encoding.resources)}
    drawn = {
        "values": {resource: instance.values[resource] for resource in encoding.resources},
        "eligible": {player: instance.eligible[player] for player in encoding.players},
    }
    return with_sorted_rules(instance, number).model_copy(update=drawn)
