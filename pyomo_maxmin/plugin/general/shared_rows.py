"""The rows that a core sets aside, as rows over its pairs of a player and a resource."""

from __future__ import annotations

import math

import numpy as np

from ...general.trades.followers import EQUAL, Roles
from ...solving.shared_rows import SharedRow
from ..recognition.rows import Terms, add_to
from .core import Core
from .translation import Translation

_MOST_ROWS = 500  # With more, most players are in many, and prices no longer settle.
_MOST_TERMS = 5  # for each pair


def shared_rows(core: Core, translation: Translation, roles: Roles) -> list[SharedRow]:
    """Return all that is set aside, or nothing if some of it is not a sum over pairs.

    A variable that an equality defines is replaced by its definition, so a budget may have a name.
    """
    linear, mip, column_of = translation.linear, translation.program.mip, translation.column_of
    pair_of = {key: (p, r) for p, own in core.reading.keys.items() for r, key in own.items()}
    aside = [number for group in core.aside for number in group]
    if len(aside) > _MOST_ROWS or min(pair_of, default=0) < 0:
        return []
    keys = list(linear.variables)
    entries = np.flatnonzero(roles.defining & (roles.rule[mip.rows.column] == EQUAL))
    entries = entries[np.argsort(-roles.level[mip.rows.column[entries]], kind="stable")]
    # The row that defines each variable, with the latest variables first.
    definitions = {keys[mip.rows.column[entry]]: int(mip.rows.row[entry]) for entry in entries}
    defined = {number: key for key, number in definitions.items()}
    found = []
    terms_left = _MOST_TERMS * len(pair_of)
    for number in aside:
        terms, low, high = dict(linear.rows[number].terms), *_ends(translation, number)
        if number in defined:  # What is left of such a row is its variable's bounds.
            column = column_of[defined[number]]
            terms = {defined[number]: 1}
            low = mip.low[column]
            high = mip.high[column]
        constant = _substitute(terms, definitions, translation)
        terms_left -= len(terms)
        if terms_left < 0 or not terms.keys() <= pair_of.keys():
            return []
        for sign, end in ((1, high), (-1, low)):
            amounts = {pair_of[key]: sign * float(amount) for key, amount in terms.items()}
            limit = sign * (end - constant)
            is_idle = limit == math.inf or (limit >= 0 >= max(amounts.values(), default=0))
            if amounts and not is_idle:
                found.append(SharedRow(amounts, limit))
    return found


def _ends(translation: Translation, number: int) -> tuple[float, float]:
    rows = translation.program.mip.rows
    return rows.low[number], rows.high[number]


def _substitute(terms: Terms, definitions: dict[int, int], translation: Translation) -> float:
    """Replace the defined variables among the terms, and return the constant that comes of it."""
    constant = 0.0
    for key, number in definitions.items():
        if key in terms:
            definition = translation.linear.rows[number].terms
            factor = terms[key] / definition[key]
            add_to(terms, definition, -factor)
            terms.pop(key, None)
            constant += factor * _ends(translation, number)[1]
    return constant
