"""A result as a notebook shows it: the summary, as two short tables."""

from __future__ import annotations

from collections.abc import Sequence

from ..result import Result
from .holdings import Holdings
from .markup import text
from .summary import Facts, bare_facts, bundle_rows, facts

# Notebooks set whatever stands between two dollar signs as a formula, except under these classes.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
_SIDES = ("left", "right", "left")  # of the player, the share and the bundle


def notebook_html(result: Result) -> str:
    """Return HTML without a style sheet, which would change the rest of the notebook too."""
    if result.instance is None:
        return f'<div class="{_NO_FORMULAS}">{_facts_table(bare_facts(result))}</div>'
    holdings = Holdings(result)
    (head, *rows), rest = bundle_rows(holdings)
    body = "".join(_row("td", row) for row in rows)
    parts = [
        _facts_table(facts(holdings)),
        f"<table><thead>{_row('th', head)}</thead><tbody>{body}</tbody></table>",
    ]
    if rest:
        parts.append(f"<p>{text(rest)}</p>")
    return f'<div class="{_NO_FORMULAS}">{"".join(parts)}</div>'


def _facts_table(found: Facts) -> str:
    rows = (
        f"<tr>{_cell('th', topic)}{_cell('td', '<br>'.join(map(text, lines)))}</tr>"
        for topic, lines in found.items()
    )
    return f"<table><tbody>{''.join(rows)}</tbody></table>"


def _row(tag: str, texts: Sequence[str]) -> str:
    cells = (_cell(tag, text(entry), side) for entry, side in zip(texts, _SIDES, strict=True))
    return f"<tr>{''.join(cells)}</tr>"


def _cell(tag: str, html: str, side: str = "left") -> str:
    return f'<{tag} style="text-align: {side}; vertical-align: top">{html}</{tag}>'
