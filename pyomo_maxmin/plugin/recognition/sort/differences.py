"""The largest difference between two players, which is the spread."""

from __future__ import annotations

from typing import Any

from ...numbers import divided
from ..reduce.aim import Aim
from ..refusals import refuse, title
from ..rows import Form, Terms
from .forms import Groups
from .layout import Layout
from .ordering import Ordering
from .players import Guess

Parts = dict[int, Form]  # of one form, by player, without the constant


def check_forms(guess: Guess, aim: Aim, variables: dict[int, Any]) -> None:
    """Refuse a form that is neither one player's, nor possibly the difference of two."""
    forms = [form for group in guess.groups for form in group]
    for form in forms:
        players = set(map(guess.owners.get, form.terms))
        could_differ = len(players) == 2 and len(guess.groups) == 1 and None not in players
        if (len(players) <= 1 and None not in players) or could_differ:
            continue
        raise _several(form, forms, aim, variables)


def _several(form: Form, forms: list[Form], aim: Aim, variables: dict[int, Any]) -> Exception:
    if form.component is aim.component:
        return aim.mismatch()
    for other in forms:
        if other.component is not form.component and other.terms.keys() != form.terms.keys():
            for key in (key for key in form.terms if key in other.terms):
                return refuse(
                    form.component,
                    f"counts {variables[abs(key)].name} towards the goal, as "
                    f"{title(other.component)} does, but a variable belongs to one player's share",
                )
    return refuse(form.component, "adds up the values of several players")


def as_two_groups(guess: Guess, aim: Aim, layout: Layout, ordering: Ordering) -> Groups | None:
    """Return the shares and their opposites, if the forms are differences of two players each."""
    forms = [form for form in guess.groups[0] if form.terms]
    owner = guess.owners.__getitem__
    if len(guess.groups) > 1 or all(len(set(map(owner, form.terms))) == 1 for form in forms):
        return None
    split = [(form, _parts(form, guess.owners)) for form in forms]
    pairs = [(form, parts) for form, parts in split if len(parts) == 2]
    if len(pairs) < len(split):
        raise _several(pairs[0][0], forms, aim, layout.bounds.variables)
    found = _sorted_ends(pairs, ordering) if ordering.chains else None
    found = found or _all_pairs(pairs)
    if found is None and not aim.has_variable:
        raise aim.mismatch()
    if found is None:
        raise refuse(
            forms[0].component,
            "and rows like it compare players, but not the same shares for all pairs both ways, "
            "which a spread needs",
        )
    return [list(side.values()) for side in found]


def _parts(form: Form, owners: dict[int, int]) -> Parts:
    terms: dict[int, Terms] = {}
    for key, a in form.terms.items():
        terms.setdefault(owners[key], {})[key] = a
    return {player: Form(form.component, own, 0, form.weight) for player, own in terms.items()}


def _sorted_ends(pairs: list[tuple[Form, Parts]], ordering: Ordering) -> tuple[Parts, Parts] | None:
    """The last less the first of sorted players is the spread, and implies any other difference."""
    order = ordering.chains[0].order
    for form, parts in pairs:
        if parts.keys() == {order[0], order[-1]}:
            (a, one), (b, other) = parts.items()
            other = other._replace(constant=form.constant)
            sides = (
                {a: one, **dict(ordering.implied(a, one))},
                {b: other, **dict(ordering.implied(b, other))},
            )
            if all(_matched(*pair, *sides, exactly=False) for pair in pairs):
                return sides
    return None


def _all_pairs(pairs: list[tuple[Form, Parts]]) -> tuple[Parts, Parts] | None:
    """One player's rows give all shares. Each ordered pair must have the row that they imply."""
    (anchor, own), (second, _) = pairs[0][1].items()
    others: Parts = {}
    back = None
    for form, parts in pairs:
        if anchor in parts:
            (player,) = parts.keys() - {anchor}
            if parts[anchor].sign_against(own) > 0:
                others[player] = parts[player]._replace(constant=form.constant)
            elif player == second:
                back = form
    if back is None:
        return None
    both = divided(back.rough_base + others[second].rough_base, 2)
    others[anchor] = _opposite(own, both)
    shares = {player: _opposite(form, both) for player, form in others.items()}
    found = {_matched(form, parts, shares, others, exactly=True) for form, parts in pairs}
    complete = None not in found and len(found) == len(shares) * (len(shares) - 1)
    return (shares, others) if complete else None


def _matched(form: Form, parts: Parts, one: Parts, other: Parts, exactly: bool) -> Any:
    """Return the players p and q for whom the form is one[p] + other[q], or else is above it."""
    for p, q in (tuple(parts), tuple(parts)[::-1]):
        if (
            p in one
            and q in other
            and parts[p].sign_against(one[p]) > 0 < parts[q].sign_against(other[q])
        ):
            base = one[p].rough_base + other[q].rough_base
            if form.has_base(base) or (not exactly and form.rough_base > base):
                return p, q
    return None


def _opposite(form: Form, both: Any) -> Form:
    return form.negated()._replace(constant=both * form.weight - form.constant)
