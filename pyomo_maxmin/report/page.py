"""The report: one HTML page that needs no other file, no script and no network."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from itertools import islice

from .._data.description import describe, doubts
from .._data.text import about, clipped, counted, percent, short_number
from ..instance import Instance
from ..result import Result
from ..steps import build_contract
from .bottleneck import Bottleneck, bottleneck
from .explanation import outcome
from .goals import figure_name
from .holdings import Holdings
from .markup import STYLE, folded, image, paragraph, table
from .page_allocation import allocation_part
from .page_proof import proof_part
from .plot_blockers import plot_blockers
from .plot_bottleneck import plot_bottleneck
from .plot_bundles import plot_bundles
from .plot_progress import plot_progress
from .summary import reason

_TREE_PLAYERS, _TREE_PAIRS, _TREE_STEPS, _TREE_BLOCKERS = 200, 10_000, 1000, 4
_REMARK = 5000  # characters


def page(result: Result) -> str:
    instance, group, holdings = result._known_instance(), bottleneck(result), Holdings(result)
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Fair allocation</title><style>{STYLE}</style></head><body>",
        "<h1>Fair allocation</h1>",
        *_opening(result),
        "<h2>Who gets what</h2>",
        *allocation_part(holdings),
        "<h2>How good it is</h2>",
        *_quality(result),
        image(plot_bundles(holdings), "Each player's share"),
        "<h2>The proof</h2>",
        *proof_part(result, group),
        '<h2 id="read">What was read</h2>',
        *_read(instance),
        "<h2>The method</h2>",
        folded("Pictures of the search", *_pictures(result, group)),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _opening(result: Result) -> Iterator[str]:
    instance = result._known_instance()
    verdict = "the best possible" if result.status == "optimal" else "the best that was found"
    yield paragraph(
        f"{counted(len(instance.values), 'resource')} for "
        f"{counted(len(instance.eligible), 'player')}. The {figure_name(instance)} is "
        f"{about(result.value)}, {verdict}."
    )
    if warnings := doubts(instance):
        yield (
            f'<p class="warning">Reading the table gave {counted(len(warnings), "warning")}. '
            'Check <a href="#read">what was read</a> before you rely on this allocation.</p>'
        )


def _quality(result: Result) -> Iterator[str]:
    instance = result._known_instance()
    best = "at most" if instance.goal == "max-min" else "at least"
    figures = {
        "Status": result.status,
        figure_name(instance).capitalize(): short_number(result.value, result.bound),
        f"Bound: the best is {best}": short_number(result.bound, result.value),
        "Gap between the two": percent(result.gap),
    }
    boxes = (f"<div><dt>{title}</dt><dd>{text}</dd></div>" for title, text in figures.items())
    yield f"<dl>{''.join(boxes)}</dl>"
    yield paragraph(outcome(result))


def _read(instance: Instance) -> Iterator[str]:
    lines = (escape(clipped(line, _REMARK)).split(": ", 1) for line in describe(instance))
    yield table("facts", (), ((topic.capitalize(), text) for topic, text in lines))
    for doubt in doubts(instance):
        yield f'<p class="warning">{escape(clipped(doubt, _REMARK))}</p>'


def _pictures(result: Result, group: Bottleneck) -> Iterator[str]:
    yield paragraph(f"The search stopped after {result.seconds:.2f} s: {reason(result)}.")
    yield image(plot_progress(result), "The value and the bound over time")
    if (group.y and not group.is_everyone) or (result.proof and result.proof.windows):
        yield image(plot_bottleneck(result), "What the proof is about")
    yield from _blocker_tree(result)


def _blocker_tree(result: Result) -> Iterator[str]:
    """Replay Build/Contract at the value, and show a moment at which players block each other."""
    instance = result._known_instance()
    pairs = sum(map(len, instance.eligible.values()))
    small = len(instance.eligible) <= _TREE_PLAYERS and pairs <= _TREE_PAIRS
    if not (small and result.value and instance._is_restricted):
        return
    steps = islice(build_contract(instance, result.value), _TREE_STEPS)
    readable = (step for step in steps if 0 < len(step.blockers) <= _TREE_BLOCKERS)
    if step := max(readable, key=lambda step: len(step.active), default=None):
        yield paragraph(
            "The rounding method serves one player at a time. In this moment from a replay, the "
            "player on the left wants what others hold, and they look for replacements. A fat "
            "resource is enough by itself, and thin ones are enough only together."
        )
        yield image(plot_blockers(step.tree()), "A blocker tree of Build/Contract")
