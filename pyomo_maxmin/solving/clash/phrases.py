"""Rules in the user's words."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping

from ..._data.fields import pins
from ..._data.numbers import Exact, show
from ..._data.text import capital, counted, listed, printable
from ..._data.wording import item_noun, player_namer
from ...instance import Instance
from .groups import blocks
from .obstacles import Obstacle
from .outright import Crowd, Misfit

_NAMED = 6  # labels in one list
_IN_A_GROUP = 12  # the same for a group, of which every member matters
_CLAUSES = 10  # of one kind in a sentence; the others are counted


def names(labels: Collection[Hashable], most: int = _NAMED) -> str:
    return listed(map(printable, labels), len(labels), most)


class Phrases:
    """Sentences about the rules of one instance."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._name = player_namer(instance)
        self._player = instance._remarks.wording.player
        self._resource = instance._remarks.wording.resource
        self._place = {resource: k for k, resource in enumerate(instance.values)}

    def misfit(self, misfit: Misfit) -> str:
        """Say what must go to one player, and why none can take it."""
        block = misfit.block
        by_obstacle = dict[Obstacle, list[Hashable]]()
        for player, obstacle in misfit.obstacles.items():
            by_obstacle.setdefault(obstacle, []).append(player)
        if len(block) > 1:
            opening = f"{self._group(block, opens=True)} must stay together"
        else:
            opening = f"{capital(self._resource.one)} {names(block)} must be handed out"
        is_torn = any(o.rule == "apart" and set(o.culprits) <= set(block) for o in by_obstacle)
        if misfit.is_pinned and not is_torn:
            (holder,) = misfit.obstacles
            own = [r for p, r in pins(self._instance.pinned) if p == holder and r in block]
            opening += f", and {self._pin(own[0], holder)}"
        elif {obstacle.rule for obstacle in by_obstacle} == {"eligible"}:
            return f"{opening}, but no {self._player.one} is eligible for all of them."
        clauses = [self._obstacle(block, *blamed) for blamed in by_obstacle.items()]
        return f"{opening}, but {'; '.join(_few(clauses, 'other obstacle'))}."

    def crowd(self, crowd: Crowd) -> str:
        instance = self._instance
        takers = len(crowd.takers)
        opening = f"{self._group(crowd.clique, opens=True)} must all stay apart"
        due = sum(max(1, instance._least_copies(resource)) for resource in crowd.clique)
        need = f"which takes {self._player.counted(due)}"
        verb = "is" if takers == 1 else "are"
        if takers == len(instance.eligible):
            return f"{opening}, {need}, but there {verb} only {takers:,}."
        return f"{opening}, {need}, but only {self._players(crowd.takers)} {verb} eligible."

    def all_rules(self) -> list[str]:
        """Return a clause for each rule. Groups that overlap make one."""
        instance = self._instance
        together = [f"{self._group(b)} must stay together" for b in blocks(instance.together)]
        apart = [f"{self._group(group)} must stay apart" for group in instance.apart]
        pinned = [self._pin(resource, player) for player, resource in pins(instance.pinned)]
        limits = [
            clause
            for name, limit in instance.limits.items()
            for clause in self._ranges(
                limit.get("at_least"), limit.get("at_most"), f"in the limit {name!r}"
            )
        ]
        return [
            *_few(together, "other group", " must stay together"),
            *_few(apart, "other group", " must stay apart"),
            *_few(pinned, "other pin"),
            *_few(list(self._ranges(instance.min_items, instance.max_items, None)), "other count"),
            *_few(limits, "other limit"),
        ]

    def _obstacle(self, block: list[Hashable], obstacle: Obstacle, players: list[Hashable]) -> str:
        """Say, in the user's words, which rule keeps these players from taking a block."""
        culprits = self._group(obstacle.culprits)
        if len(players) == len(self._instance.eligible) > 1:
            whom = f"each {self._player.one}"
        else:
            whom = self._players(players)
        pinned = [resource for resource in obstacle.culprits if resource not in block]
        note = f", with {self._group(pinned)} pinned there," if pinned else ""
        if obstacle.rule == "eligible":
            return f"{whom} may not have {culprits}"
        if obstacle.rule == "pinned":
            holder = next(p for p, r in pins(self._instance.pinned) if r == obstacle.culprits[0])
            return self._pin(obstacle.culprits[0], holder)
        if obstacle.rule == "apart" and set(obstacle.culprits) == set(block):
            return "they must also stay apart"
        if obstacle.rule == "apart":
            reason = f"{culprits} must stay apart"
            return f"{reason} and {self._pin(pinned[0], players[0])}" if pinned else reason
        if obstacle.rule == "max_items":
            most = item_noun(self._instance).counted(int(obstacle.end))
            return f"{whom}{note} may have at most {most} (max_items)"
        if obstacle.rule == "at_most":
            allowed = f"{whom}{note} may have at most {show(obstacle.end)}"
            extent = "count as" if len(obstacle.culprits) > 1 else "counts as"
        else:
            allowed = f"{whom}{note} must have at least {show(obstacle.end)}"
            extent = "leave at most" if len(obstacle.culprits) > 1 else "leaves at most"
        if set(obstacle.culprits) == set(block):
            culprits = "they" if len(block) > 1 else "it"
        return (
            f"{culprits} {extent} {show(obstacle.total)} in the limit {obstacle.limit!r} and "
            f"{allowed}"
        )

    def _ranges(self, at_least: object, at_most: object, unit: str | None) -> Iterator[str]:
        """Yield a clause for each pair of ends that some players have. Without a unit, of items."""
        by_ends: dict[tuple[Exact | None, Exact | None], list[Hashable]] = {}
        for player in self._instance.eligible:
            low, high = (
                e.get(player) if isinstance(e, Mapping) else e for e in (at_least, at_most)
            )
            if unit is None and low == 0:
                low = None
            if low is not None or high is not None:
                by_ends.setdefault((low, high), []).append(player)  # type: ignore[arg-type]
        for (low, high), players in by_ends.items():
            is_everyone = len(players) == len(self._instance.eligible) > 1
            whom = f"each {self._player.one}" if is_everyone else self._players(players)
            noun = unit or item_noun(self._instance).of(int(low or 0 if high is None else high))
            if unit is None:
                ends = {"min_items": low, "max_items": high}
                noun += f" ({', '.join(field for field, end in ends.items() if end is not None)})"
            yield f"{whom} must have {_between(low, high)} {noun}"

    def _pin(self, resource: Hashable, player: Hashable) -> str:
        return f"{self._group([resource])} is pinned to {self._players([player])}"

    def _players(self, players: Collection[Hashable]) -> str:
        """A label that is no word, such as a number, needs the noun."""
        shown = names(list(map(self._name, players)))
        if all(isinstance(player, str) for player in players):
            return shown
        return f"{self._player.of(len(players))} {shown}"

    def _group(self, resources: Collection[Hashable], opens: bool = False) -> str:
        """The same for resources. Where the noun `opens` a sentence, it gets a capital."""
        shown = names(sorted(resources, key=self._place.__getitem__), _IN_A_GROUP)
        if all(isinstance(resource, str) for resource in resources):
            return shown
        noun = self._resource.of(len(resources))
        return f"{capital(noun) if opens else noun} {shown}"


def _between(low: Exact | None, high: Exact | None) -> str:
    if low is None:
        return f"at most {show(high or 0)}"
    if high is None:
        return f"at least {show(low)}"
    return f"exactly {show(low)}" if low == high else f"{show(low)} to {show(high)}"


def _few(clauses: list[str], noun: str, verb: str = "") -> list[str]:
    if len(clauses) <= _CLAUSES:
        return clauses
    shown = clauses[: _CLAUSES - 2]
    return [*shown, counted(len(clauses) - len(shown), noun) + verb]
