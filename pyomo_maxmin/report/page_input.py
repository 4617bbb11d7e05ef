"""The part of a report that shows the problem as it was understood."""

from __future__ import annotations

from collections.abc import Iterator

from .._data.description import doubts, topics
from .._data.text import capital, clipped, counted
from ..instance import Instance
from .markup import OPEN_ROWS, table, text, warning
from .standing import rules_in_words

_REMARK = 5000  # characters


def reading_warning(instance: Instance) -> Iterator[str]:
    """Point from the top of the page to the doubts at its end."""
    if count := len(doubts(instance)):
        yield warning(
            f"Reading the table gave {counted(count, 'warning')}. "
            'Check <a href="#read">what was read</a> before you rely on this page.'
        )


def what_was_read(instance: Instance) -> Iterator[str]:
    rows = []
    for topic, facts in topics(instance).items():
        if topic != "rules" or not instance.side_rules:
            rows.append((text(capital(topic)), text(clipped(facts, _REMARK))))
    yield '<h2 id="read">What was read</h2>'
    yield table("facts", (), rows)
    if instance.side_rules:
        yield rules_table(instance)
    for doubt in doubts(instance):
        yield warning(text(clipped(doubt, _REMARK)))


def rules_table(instance: Instance) -> str:
    rows = [(text(rule), text(demand)) for rule, demand in rules_in_words(instance, OPEN_ROWS)]
    return table("facts", ("Rule", "What it says"), rows) if rows else ""
