"""Options as the user would type them: flags of the command, or keywords in Python."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sized
from dataclasses import dataclass
from fractions import Fraction
from numbers import Number
from typing import Any

from .._data.numbers import show
from .._data.text import printable
from .settings import COUNTS, Option, Settings

_REPEATED_FLAGS = {"columns": "--column", "cells": "--cell", "nouns": "--noun"}
_LONGEST = 200  # characters of a keyword's value; a longer one is the user's own data


@dataclass(frozen=True)
class Voice:
    """How a table was asked for, so that advice can ask for it again.

    Attributes
    ----------
    path : str or None
        The file, or None for a data frame.
    action : str or None
        The command that was run, such as "solve", or None in Python.
    rest : tuple of str
        The command's other words, or the frame's other keywords, which do not concern reading.
    """

    path: str | None
    action: str | None = None
    rest: tuple[str, ...] = ()

    def whole(self, settings: Settings) -> str:
        """Return one complete command or call, with the space or line break that leads to it."""
        options = settings.options()
        if self.path is None:
            return f" Instance.from_pandas({', '.join(['frame', *_keywords(options), *self.rest])})"
        path = f"./{self.path}" if self.path.startswith("-") else self.path
        words = ["pyomo-maxmin", self.action or "solve", shlex.quote(path), *_flags(options)]
        command = printable(" ".join([*words, *map(shlex.quote, self.rest)]))
        if self.action:
            return f"\n  {command}"
        return f" {command} (In Python: read({', '.join([repr(self.path), *_keywords(options)])}))"

    def part(self, options: Iterable[Option]) -> str:
        """Return some options, to be added to those that were given."""
        options = list(options)
        keywords = ", ".join(_keywords(options))
        if self.path is None:
            return keywords
        flags = printable(" ".join(_flags(options)))
        return flags if self.action else f"{flags} (In Python: {keywords})"


def _flags(options: Iterable[Option]) -> list[str]:
    flags = []
    for name, entry, key in options:
        flag = "--" + name.replace("_", "-")
        if name in _REPEATED_FLAGS:
            flags.append(f"{_REPEATED_FLAGS[name]} {_spelt(key)}={shlex.quote(str(entry))}")
        elif isinstance(entry, bool):
            flags.append(flag if entry else f"--no-{name}")
        elif name == "players" and isinstance(entry, Sized):
            flags.append(f"{flag} {len(entry)}")
        elif name not in COUNTS or isinstance(entry, Number):  # No flag holds a mapping.
            text = shlex.quote(_spelt(entry))
            flags.append(f"{flag}={text}" if text.startswith("-") else f"{flag} {text}")
    return flags


def _spelt(entry: Any) -> str:
    return show(entry) if isinstance(entry, Fraction) else str(entry)


def _keywords(options: Iterable[Option]) -> list[str]:
    grouped: dict[str, dict[Any, list[Any]]] = {}
    for name, entry, key in options:
        key = _spelt(key) if isinstance(key, Fraction) else key
        grouped.setdefault(name, {}).setdefault(key, []).append(entry)
    keywords = []
    for name, lists in grouped.items():
        entries = {key: listed[0] if len(listed) == 1 else listed for key, listed in lists.items()}
        if name in _REPEATED_FLAGS:
            keywords.append(f"{name}={entries!r}")
        else:
            text = repr(entries[None])
            keywords.append(f"{name}={text if len(text) <= _LONGEST else '...'}")
    return keywords
