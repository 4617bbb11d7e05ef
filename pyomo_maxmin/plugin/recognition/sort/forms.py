"""Ways of writing a share that hide whose it is, and the plain forms behind them."""

from __future__ import annotations

from collections.abc import Iterable

from ...numbers import added, divided
from ..reduce.reduction import Reduction
from ..reduce.sums import SettledSums
from ..rows import Count, Form, Row, caps_a_count, common_coefficient

Groups = list[list[Form]]


def plain_groups(reduction: Reduction) -> Groups:
    groups = reduction.groups
    if len(groups) == 1:
        groups = [_joined(groups[0], reduction.rows)]
    found = supports(form for group in groups for form in group)
    if overlap(found) or (len(found) == 1 and sum(map(len, groups)) > 2):
        sums = SettledSums(reduction.rows, reduction.bounds)
        widest = max(map(len, found))
        several = sum(bool(form.terms) for group in groups for form in group) > 2
        spanning = widest if several and widest == len(frozenset().union(*found)) else None
        groups = [[_settled(form, sums, spanning) for form in group] for group in groups]
    return groups


def supports(forms: Iterable[Form]) -> set[frozenset[int]]:
    return {frozenset(form.terms) for form in forms if form.terms}


def overlap(found: set[frozenset[int]]) -> bool:
    return sum(map(len, found)) > len(frozenset().union(*found))


def _settled(form: Form, sums: SettledSums, spanning: int | None) -> Form:
    """A form over all variables may be a share less the mean, or the mean itself."""
    if len(form.terms) != spanning:
        return form
    terms, amount = sums.split(form.terms)
    if len(terms) == len(form.terms):
        return form
    return form._replace(terms=terms, constant=added(form.constant, amount))


def _joined(forms: list[Form], rows: list[Row]) -> list[Form]:
    """Where only one of some variables can be 1, rows cost · x ≤ t for each add up to one."""
    single = {key: form for form in forms if len(form.terms) == 1 for key in form.terms}
    if len(single) < 3 or len(single) < sum(bool(form.terms) for form in forms):
        return forms
    bases = {form.base for form in single.values()}
    if len(bases) > 1 or any(form.terms[key] > 0 for key, form in single.items()):
        return forms
    counts = list(filter(caps_a_count, rows))
    if not overlap({frozenset(row.terms) for row in counts}):
        return forms  # Each variable can be a player of its own.
    joined = []
    taken = set[int]()
    for row in counts:
        keys = [key for key in row.terms if key in single]
        only_one = Count.of(row, common_coefficient(row.terms)).high == 1
        if keys and only_one and taken.isdisjoint(row.terms):
            taken.update(row.terms)
            terms = {key: divided(single[key].terms[key], single[key].weight) for key in keys}
            joined.append(Form(single[keys[0]].component, terms, min(bases), 1))
    return joined + [form for form in forms if taken.isdisjoint(form.terms)]
