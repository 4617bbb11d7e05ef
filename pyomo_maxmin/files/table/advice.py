"""Advice is a layout that has been tried on the table, and has read it.

A refusal or a doubt only proposes options. Here the table is read again with each proposal. If that
is refused too, the search goes on, depth first, with the proposals of the second refusal. What
reads the table in the end is shown, with all that it assumes, and nothing else is. It must keep
every row, and every column that has been given a role.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..._data.text import listed, printable
from ...errors import InvalidInstanceError
from ...instance import Instance
from ..settings import Option, Settings
from ..voice import Voice
from .guess import HEADER_IS_DATA, IDLE_MENTION
from .notes import Notes, Refusal, Way

_ALTERNATIVES = 2  # commands in one refusal; more would bury the likely one
_SKIPPED = 6  # things that are named beside a command
_MOST_TRIALS = 100  # for one table; more would find advice for tables with many faults at once
# Characters that the trials may go through in all, at some 5 million a second.
_WORK_FOR_A_REFUSAL = 50_000_000
_WORK_FOR_DOUBTS = 5_000_000  # Nobody wants to wait for these, as the table has been read.
_FEWEST_TRIALS = 4  # for a refusal, however large the table
_UNTRIED = "The table is too large to try options on; a copy with fewer rows would get advice."


class Reading(NamedTuple):
    """An instance, whose remarks lack the doubts in `notes`."""

    instance: Instance
    notes: Notes


Attempt = Callable[[Settings], Reading]


class _Outcome(NamedTuple):
    settings: Settings
    instance: Instance
    assumed: tuple[str, ...]


def advised(attempt: Attempt, settings: Settings, voice: Voice, size: int) -> Instance:
    """Read a table of `size` characters, and put advice into its refusal or its doubts."""
    try:
        instance, notes = attempt(settings)
    except Refusal as refusal:
        trials = _Trials(attempt, max(_FEWEST_TRIALS, _WORK_FOR_A_REFUSAL // (size + 1)))
        raise InvalidInstanceError(_refused(refusal, trials, settings, voice)) from None
    trials = _Trials(attempt, _WORK_FOR_DOUBTS // (size + 1))
    doubts = notes.worded(lambda ways: _settling(ways, trials, settings, voice))
    instance._remarks = replace(instance._remarks, doubts=tuple(doubts))
    return instance


class _Trials:
    def __init__(self, attempt: Attempt, allowed: int) -> None:
        self._attempt = attempt
        self.left = min(allowed, _MOST_TRIALS)

    def follow(self, way: Way, settings: Settings, seen: set[str]) -> Iterator[_Outcome]:
        """Yield settings that follow from a proposal and read the table.

        One will do for a proposal that assumes something, as its rivals are more worth showing.
        `seen` has the settings on the way here, to which no proposal may lead back.
        """
        try:
            tried = settings.adding(way.options)
            if not self.left or (name := str(sorted(map(repr, tried.options())))) in seen:
                return
            if not _with_roles(settings) <= _with_roles(tried):
                return
            self.left -= 1
            instance, notes = self._attempt(tried)
        except Refusal as refusal:
            further = refusal.ways
        except InvalidInstanceError:
            return
        else:
            if _is_whole(instance, notes):
                yield _Outcome(tried, instance, (way.when,))
            return
        for outcome in self.outcomes(further, tried, {*seen, name}):
            yield outcome._replace(assumed=(way.when, *outcome.assumed))
            if way.when:
                return

    def outcomes(
        self, ways: Sequence[Way], settings: Settings, seen: set[str]
    ) -> Iterator[_Outcome]:
        """Yield what follows from each proposal in turn, up to a sure one that works."""
        for way in ways:
            works = False
            for outcome in self.follow(way, settings, seen):
                works = True
                yield outcome
            if works and way.is_sure:
                return


def _is_whole(instance: Instance, notes: Notes) -> bool:
    """The reading has not lost the first row, nor all the wishes, nor all the pairs."""
    loses_wishes = notes.has(IDLE_MENTION) and not instance.together and not instance.apart
    return not notes.has(HEADER_IS_DATA) and not loses_wishes and any(instance.eligible.values())


def _with_roles(settings: Settings) -> set[str]:
    """Return the columns that the options put to some use."""
    lists = (names for role, names in settings.columns.items() if role != "skip")
    return {str(name) for names in lists for name in names}


def _refused(refusal: Refusal, trials: _Trials, settings: Settings, voice: Voice) -> str:
    outcomes: list[_Outcome] = []
    for outcome in trials.outcomes(refusal.ways, settings, set()):
        is_far_fetched = any(len(outcome.assumed) > len(other.assumed) for other in outcomes)
        if not is_far_fetched and all(outcome.instance != other.instance for other in outcomes):
            outcomes.append(outcome)
        if len(outcomes) == _ALTERNATIVES:
            break
    if not outcomes:
        return "\n".join(filter(None, (str(refusal), refusal.first_rows)))
    advice = "\n".join(_command(outcome, voice) for outcome in outcomes)
    return f"{refusal}\n{advice}" if voice.action else f"{refusal} {advice}"


def _command(outcome: _Outcome, voice: Voice) -> str:
    instance = outcome.instance
    wording = instance._remarks.with_nouns(outcome.settings.nouns).wording
    sizes = wording.headline(len(instance.eligible), len(instance.values))
    condition = _condition(outcome.assumed)
    start = f"{condition}, this" if condition else "This"
    skipped = instance._remarks.skipped
    skips = f", and skips {printable(listed(skipped, len(skipped), _SKIPPED))}" if skipped else ""
    return f"{start} reads {sizes}{skips}:{voice.whole(outcome.settings)}"


def _condition(assumed: Sequence[str]) -> str:
    clauses = list(dict.fromkeys(filter(None, assumed)))
    return f"If {listed(clauses, len(clauses), len(clauses))}" if clauses else ""


def _settling(ways: Sequence[Way], trials: _Trials, settings: Settings, voice: Voice) -> str:
    """Say what settles a doubt. A second line has the whole command for the first that is named."""
    assuming: dict[str, Settings] = {}
    plain: dict[str, Settings] = {}
    for way in ways:
        outcome = next(trials.follow(way, settings, set()), None)
        if outcome is None or not (added := _beyond(outcome.settings, settings)):
            continue
        change = voice.part(added)
        if dropped := _beyond(settings, outcome.settings):
            change += f" in place of {voice.part(dropped)}"
        if condition := _condition(outcome.assumed):
            assuming[f"{condition}, add {change}."] = outcome.settings
        else:
            plain[change] = outcome.settings
    working = [*assuming.values(), *plain.values()]
    if not working:
        return _UNTRIED if ways and not trials.left else ""
    sentences = list(assuming)
    if plain:
        has_rival = sum(not way.when for way in ways) > 1
        sentences.append(f"{' or '.join(plain)} {'settles' if has_rival else 'confirms'} it.")
    opening = "In full" if len(working) == 1 else "The first in full"
    return f"{' '.join(sentences)}\n  {opening}: {voice.whole(working[0]).lstrip()}"


def _beyond(settings: Settings, other: Settings) -> list[Option]:
    """Return the options that the other settings lack."""
    known = set(map(repr, other.options()))  # An entry may be a list, or an array.
    return [option for option in settings.options() if repr(option) not in known]
