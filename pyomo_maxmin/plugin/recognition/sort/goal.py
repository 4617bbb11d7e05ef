"""Which goal the forms spell, and each player's share in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...._data.goals import MAX_MIN, MIN_DISTANCE, MIN_MAX, MIN_SPREAD, Goal
from ...._data.numbers import Exact
from ...numbers import quotient
from ..reduce.aim import Aim
from ..refusals import refuse, title
from ..rows import Form
from .differences import as_two_groups
from .layout import Layout
from .ordering import Ordering
from .players import Guess

Held = dict[int, list[Form]]  # by player; one who has no variables has a number below 0


class Stated(NamedTuple):
    """A goal as a model states it.

    The level is `offset` plus the goal's figure, or less it where a low figure is best.

    For a distance, the shares are measured from 0.
    """

    goal: Goal
    shares: dict[int, Form]
    offset: Exact = 0


def read_goal(guess: Guess, aim: Aim, layout: Layout, ordering: Ordering) -> Stated:
    """Two groups of forms are a spread, and two forms for a player a distance.

    Otherwise the objective is the least of one form each: of the shares, or of the negated loads.
    """
    groups = as_two_groups(guess, aim, layout, ordering) or guess.groups
    held = [_by_player(group, guess, ordering) for group in groups]
    if len(held) == 2:
        return _spread(held[0], held[1], aim)
    (forms,) = held
    varying = {player: own for player, own in forms.items() if player >= 0}
    if any(len(own) > 1 for own in varying.values()):
        return _distance(varying)
    shares = {player: own[0] for player, own in forms.items()}
    signs = {sign for f in shares.values() for sign in _signs(f)}
    # Where the values have both signs, the way in which the goal's variable is pushed decides.
    is_rising = aim.leans[0] > 0 if len(signs) == 2 else -1 not in signs
    if is_rising:
        return Stated(MAX_MIN, shares)
    # A constant is a floor under the largest load, which the level already has.
    return Stated(MIN_MAX, {player: shares[player].negated() for player in varying})


def _signs(form: Form) -> set[int]:
    ends = (min(form.terms.values()), max(form.terms.values())) if form.terms else ()
    return {1 if end > 0 else -1 for end in ends}


def _by_player(forms: list[Form], guess: Guess, ordering: Ordering) -> Held:
    """A player may have one form, and its opposite. Of equal ones the lowest counts."""
    held: Held = {}
    for number, form in enumerate(forms):
        if not form.terms:
            held[-1 - number] = [form]
            continue
        own = held.setdefault(guess.owners[next(iter(form.terms))], [])
        if own and not form.sign_against(own[0]):
            raise refuse(
                form.component,
                f"is a second measure of the bundle that {title(own[0].component)} measures, but "
                "a player has one share",
            )
        _keep(own, form)
    for chain in ordering.chains:
        _extend_along(chain.order, held, ordering)
    return held


def _extend_along(players: list[int], held: Held, ordering: Ordering) -> None:
    """Add the forms that sorting implies, so that a goal on the first pile covers all piles."""
    own = {player: list(held.get(player, ())) for player in players}
    kinds = {frozenset(sum(f.terms.values()) > 0 for f in forms) for forms in own.values()}
    if len(kinds) <= 1:  # All players have the same kinds of form already.
        return
    for player, forms in own.items():
        for form in forms:
            for other, same in ordering.implied(player, form):
                theirs = held.setdefault(other, [])
                if not theirs or same.sign_against(theirs[0]):
                    _keep(theirs, same)


def _keep(own: list[Form], form: Form) -> None:
    for place, other in enumerate(own):
        if form.sign_against(other) > 0:
            own[place] = min(other, form, key=lambda f: f.base)
            return
    own.append(form)


def _rising_first(forms: list[Form]) -> list[Form]:
    return sorted(forms, key=lambda form: -sum(form.terms.values()) / form.weight)


def _add_up_alike(pair: Sequence[Form], model: Sequence[Form]) -> bool:
    """Tell whether the constants of a form and its opposite add up as those of another pair."""
    return model[0].has_base(pair[0].rough_base + pair[1].rough_base - model[1].rough_base)


def _distance(held: Held) -> Stated:
    """The lesser of s + a and b − s is (a + b) / 2, less the distance of s from (b − a) / 2."""
    model = next(own for own in held.values() if len(own) == 2)
    offset = quotient(sum(form.base for form in model), 2)
    shares = {}
    for player, own in held.items():
        if len(own) < 2:
            pattern = f"limits its player's share from one side, and {model[0].component.name} "
            raise refuse(own[0].component, pattern + "another's from both")
        if not _add_up_alike(own, model):
            pattern = f"allows its player another leeway than {model[0].component.name} does"
            raise refuse(own[0].component, pattern)
        rising = _rising_first(own)[0]
        constant = (rising.base - offset) * quotient(rising.weight)
        shares[player] = rising._replace(constant=constant)
    return Stated(MIN_DISTANCE, shares, offset)


def _spread(one: Held, other: Held, aim: Aim) -> Stated:
    """The least of the shares s, plus the least of c − s, is c less the spread."""
    rises = [sum(sum(own[0].terms.values()) for own in held.values()) for held in (one, other)]
    rising, falling = (one, other) if rises[0] >= rises[1] else (other, one)
    players = [player for player in rising if player >= 0]
    if set(players) != {player for player in falling if player >= 0}:
        raise aim.mismatch()
    for player in players:  # Each needs one form in either group, the opposite of the other.
        up, down = rising[player], falling[player]
        if len(up) + len(down) > 2 or up[0].sign_against(down[0]) >= 0:
            raise aim.mismatch()
    pairs = [(rising[p][0], falling[p][0]) for p in players]
    low, high = (_lowest_constant(held) for held in (rising, falling))
    model = pairs[0] if pairs else (low, high)
    if not all(_add_up_alike(pair, model) for pair in pairs):
        raise aim.mismatch()
    offset = sum(form.base for form in model)
    shares = {player: rising[player][0] for player in players}
    # Constants that meet or cross are as good as players with those shares. Others are deferred.
    if low and high and _add_up_alike((low, high), model):
        shares[-1] = low
    elif low and high and low.base + high.base < offset:
        shares |= {-1: low, -2: Form(high.component, {}, offset - high.base, 1)}
    return Stated(MIN_SPREAD, shares, offset)


def _lowest_constant(held: Held) -> Any:
    constants = (own[0] for player, own in held.items() if player < 0)
    return min(constants, key=lambda form: form.base, default=None)
