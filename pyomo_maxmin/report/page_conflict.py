"""The report for rules that no allocation obeys."""

from __future__ import annotations

from ..errors import ConflictingRulesError
from ..instance import Instance
from .markup import STYLE, paragraph
from .page import _read


def conflict_page(error: ConflictingRulesError, instance: Instance | None) -> str:
    """Return the page. There is no instance where two numbers clashed while it was read."""
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f"<title>No allocation</title><style>{STYLE}</style></head><body>",
        "<h1>The rules cannot all be met</h1>",
        paragraph(str(error)),
        *(_read(instance) if instance else ()),
        "</body></html>\n",
    ]
    return "\n".join(parts)
