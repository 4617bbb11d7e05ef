"""The report on a result: the answer first, then how good it is, then what it was made from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

from .._data.text import about, capital, listed, percent, short_number
from ..result import Result
from ..steps import build_contract
from .bottleneck import Bottleneck, bottleneck
from .explanation import is_bound_evident, outcome
from .goals import figure_name
from .hints import hints
from .holdings import Holdings
from .markup import document, fitted_image, folded, heading, image, paragraph, scrolling
from .page_allocation import by_player, by_resource, what_moved
from .page_input import reading_warning, what_was_read
from .page_proof import proof_part
from .page_rules import how_rules_stand
from .plot_blockers import plot_blockers
from .plot_bottleneck import plot_bottleneck
from .plot_bundles import plot_bundles
from .plot_progress import plot_progress
from .summary import reason

_NAMED = 6  # players whose share is the value
# The replay for the blocker tree runs as plain Python, so it is kept small.
_TREE_PLAYERS, _TREE_PAIRS, _TREE_STEPS = 200, 10_000, 1000
_TREE_BLOCKERS = 4  # up to which a tree fits the page


def page(result: Result) -> str:
    holdings, group = Holdings(result), bottleneck(result)
    parts = [
        paragraph(outcome(result)),
        *reading_warning(holdings.instance),
        *what_moved(holdings),
        *by_player(holdings),
        *by_resource(holdings),
        *how_rules_stand(holdings),
        *_quality(holdings),
        *proof_part(result, group),
        *what_was_read(holdings.instance),
        heading("The method"),
        folded("Pictures of the search", *_pictures(result, group)),
    ]
    return document(holdings.terms.headline, parts)


def _quality(holdings: Holdings) -> Iterator[str]:
    terms = holdings.terms
    figures = _figures(holdings).items()
    boxes = (f"<div><dt>{title}</dt><dd>{figure}</dd></div>" for title, figure in figures)
    yield heading("How good it is")
    yield f"<dl>{''.join(boxes)}</dl>"
    if terms.shares_are_choices:  # The tally has shown them better than a plot would.
        yield paragraph(f"The total counts {terms.choice_scale}.")
    else:
        yield from _worst_off(holdings)
        yield fitted_image(partial(plot_bundles, holdings), f"Each {terms.player.one}'s share")
    for hint in hints(holdings):
        yield paragraph(f"The option {hint}.")


def _figures(holdings: Holdings) -> dict[str, str]:
    result, instance, terms = holdings.result, holdings.instance, holdings.terms
    figures = {"Status": str(result.status)}
    if terms.shares_are_choices:
        figures["Worst choice given"] = terms.choice(result.value)
        figures["Bound on the best"] = terms.choice(min(math.floor(result.bound), terms.choices))
        figures["Median choice"] = terms.choice(holdings.median())
    else:
        figures[capital(figure_name(instance))] = short_number(result.value, result.bound)
        figures["Bound on the best"] = short_number(result.bound, result.value)
        figures["Gap"] = percent(result.gap)
        figures["Median share"] = short_number(holdings.median())
    figures["Total"] = short_number(holdings.total)
    return figures


def _worst_off(holdings: Holdings) -> Iterator[str]:
    """Name the players whose share is the value, as the list above does not put them first."""
    instance, value = holdings.instance, holdings.result.value
    names = [player for player in instance.eligible if holdings.shares[player] == value]
    if instance._goal.direction and 0 < len(names) < len(instance.eligible):
        whom = listed(map(holdings.terms.player_name, names), len(names), _NAMED)
        noun = holdings.terms.player.of(len(names))
        yield paragraph(f"The {noun} with the {figure_name(instance)}, {about(value)}: {whom}.")


def _pictures(result: Result, group: Bottleneck) -> Iterator[str]:
    yield paragraph(f"The search stopped after {result.seconds:.2f} s: {reason(result)}.")
    yield fitted_image(partial(plot_progress, result), "The value and the bound over time")
    has_windows = result.proof is not None and result.proof.windows
    is_part = group.y and not group.is_everyone and not is_bound_evident(result)
    if has_windows or is_part:
        yield fitted_image(partial(plot_bottleneck, result), "What the proof is about")
    yield from _blocker_tree(result, group)


def _blocker_tree(result: Result, group: Bottleneck) -> Iterator[str]:
    """Replay Build/Contract at the value, and show a moment at which players block each other."""
    instance = group.instance
    pairs = sum(map(len, instance.eligible.values()))
    is_small = len(instance.eligible) <= _TREE_PLAYERS and pairs <= _TREE_PAIRS
    if not (is_small and result.value and instance._is_restricted):
        return
    steps = islice(build_contract(instance, result.value), _TREE_STEPS)
    readable = (step for step in steps if 0 < len(step.blockers) <= _TREE_BLOCKERS)
    if step := max(readable, key=lambda step: len(step.active), default=None):
        player, resource = group.terms.player.one, group.terms.resource.many
        yield paragraph(
            f"The rounding method serves one {player} at a time. In this moment from a replay, "
            f"the {player} on the left wants what others hold, and they look for replacements. "
            f'It calls {resource} "fat" if one is enough, and "thin" if it takes several.'
        )
        yield scrolling(image(plot_blockers(step.tree()), "A blocker tree of Build/Contract"))
