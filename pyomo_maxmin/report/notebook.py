"""A result as a notebook shows it."""

from __future__ import annotations

from html import escape

from ..result import Result
from .summary import summary


def notebook_html(result: Result) -> str:
    return f"<pre>{escape(summary(result))}</pre>"
