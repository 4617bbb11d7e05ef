"""What was understood of a model, in two lines for the log."""

from __future__ import annotations

from ..._data.description import describe
from ..recognition.reading import Reading


def understood(reading: Reading) -> list[str]:
    topics = dict(line.split(": ", 1) for line in describe(reading.instance))
    rules = topics["rules"]
    for keyword, names in reading.names.items():
        rules = rules.replace(f"{keyword} (", f"{keyword} ({names}: ", 1)
    more = ["each player's own values"] if "values" in topics else []
    more += [f"rows that sort {len(order):,} equal players" for order, _ in reading.chains]
    if more:
        rules = ", ".join(more if rules == "none" else [*more, rules])
    return [
        f"goal: {topics['goal']}; players: {topics['players']}; resources: {topics['resources']}",
        f"rules: {rules}",
    ]
