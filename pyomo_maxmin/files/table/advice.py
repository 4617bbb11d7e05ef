"""Advice is a layout that has been tried on the table, and has read it.

A refusal or a doubt only proposes options. Here the table is read again with each proposal. If that
is refused too, the search goes on, depth first, with the proposals of the second refusal. What
reads the table in the end is shown, with all that it assumes, and nothing else is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..._data.text import counted, listed, printable
from ...errors import InvalidInstanceError
from ...instance import Instance
from ..settings import Option, Settings
from ..voice import Voice
from .guess import HEADER_IS_DATA
from .notes import Notes, Refusal, Way

_ALTERNATIVES = 2  # commands in one refusal; more would bury the likely one
_SKIPPED = 6  # things that are named beside a command
_MOST_TRIALS = 60  # for one table; more would find advice for tables with many faults at once
# Characters that the trials may go through in all, at some 5 million a second.
_WORK_FOR_A_REFUSAL = 50_000_000
_WORK_FOR_DOUBTS = 2_000_000  # Nobody wants to wait for these, as the table has been read.
_FEWEST_TRIALS = 4  # for a refusal, however large the table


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
            self.left -= 1
            instance, notes = self._attempt(tried)
        except Refusal as refusal:
            further = [other for other in refusal.ways if not _undoes(other, way)]
        except InvalidInstanceError:
            return
        else:
            loses_a_row = notes.has(HEADER_IS_DATA)
            if not loses_a_row and any(instance.eligible.values()):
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


def _undoes(later: Way, way: Way) -> bool:
    """The later proposal skips a column to which the first has given a role."""
    named = [option.entry for option in way.options if option.name == "columns"]
    return any(option.key == "skip" and option.entry in named for option in later.options)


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
    resources = counted(len(outcome.instance.values), "resource")
    players = counted(len(outcome.instance.eligible), "player")
    condition = _condition(outcome.assumed)
    start = f"{condition}, this" if condition else "This"
    skipped = outcome.instance._remarks.skipped
    skips = f", and skips {printable(listed(skipped, len(skipped), _SKIPPED))}" if skipped else ""
    return f"{start} reads {resources} for {players}{skips}:{voice.whole(outcome.settings)}"


def _condition(assumed: Sequence[str]) -> str:
    clauses = list(dict.fromkeys(filter(None, assumed)))
    return f"If {listed(clauses, len(clauses), len(clauses))}" if clauses else ""


def _settling(ways: Sequence[Way], trials: _Trials, settings: Settings, voice: Voice) -> str:
    """Say what to add to settle a doubt. Once the trials are used up, proposals go untried."""
    sentences = []
    plain: list[str] = []
    for way in ways:
        if not trials.left:
            tried, condition = settings.adding(way.options), _condition([way.when])
        elif outcome := next(trials.follow(way, settings, set()), None):
            tried, condition = outcome.settings, _condition(outcome.assumed)
        else:
            continue
        added, dropped = _beyond(tried, settings), _beyond(settings, tried)
        if not added:
            continue
        change = voice.part(added)
        if dropped:
            change += f" in place of {voice.part(dropped)}"
        if condition:
            sentences.append(f"{condition}, add {change}.")
        else:
            plain.append(change)
    if plain:
        has_rival = sum(not way.when for way in ways) > 1
        sentences.append(f"{' or '.join(plain)} {'settles' if has_rival else 'confirms'} it.")
    return " ".join(sentences)


def _beyond(settings: Settings, other: Settings) -> list[Option]:
    """Return the options that the other settings lack."""
    known = set(map(repr, other.options()))  # An entry may be a list, or an array.
    return [option for option in settings.options() if repr(option) not in known]
