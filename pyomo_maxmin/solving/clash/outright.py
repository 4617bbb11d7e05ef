"""Clashes that need no search: a block that fits nobody, and a clique that outnumbers the players.

Their evidence is an ordinary certificate, with prices of 1 in size.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...evidence import Certificate
from ...instance import Instance
from .groups import Group, blocks, cliques
from .narrowing import Rule, fewest
from .obstacles import Obstacle, Obstacles

_NARROWING_STEPS = 2_000_000  # groups and players that are looked at, to name fewer of a block
_MOST_IN_CLIQUES = 50_000  # mentions of resources in `apart`; of more, cliques take too long


class Misfit(NamedTuple):
    """A block that must be handed out, with the obstacle for each player who would have to."""

    block: Group
    obstacles: dict[Hashable, Obstacle]
    is_pinned: bool  # to the one player in `obstacles`
    certificate: Certificate

    def rules(self, instance: Instance) -> set[Rule]:
        """Return the rules that it rests on, and perhaps a few more of the same resources."""
        obstacles = self.obstacles.values()
        concerned = {*self.block, *(r for obstacle in obstacles for r in obstacle.culprits)}
        rules = {Rule("limits", o.limit) for o in obstacles if o.rule in ("at_most", "at_least")}
        rules |= {Rule("max_items") for o in obstacles if o.rule == "max_items"}
        rules |= {Rule("pinned", resource) for resource in concerned}
        for obstacle in obstacles:
            if obstacle.rule == "apart":
                rules |= _groups_among(instance, "apart", obstacle.culprits)
        return rules | _groups_among(instance, "together", self.block)


class Crowd(NamedTuple):
    """Resources that must all stay apart, and have more copies due than there are `takers`."""

    clique: Group
    takers: list[Hashable]
    certificate: Certificate

    def rules(self, instance: Instance) -> set[Rule]:
        pinned = {Rule("pinned", resource) for resource in self.clique}
        return pinned | _groups_among(instance, "apart", self.clique)


def _groups_among(instance: Instance, field: str, resources: Iterable[Hashable]) -> set[Rule]:
    members = set(resources)
    groups = enumerate(getattr(instance, field))
    return {Rule(field, k) for k, group in groups if len(members.intersection(group)) > 1}


def outright_clash(instance: Instance) -> Misfit | Crowd | None:
    if not (instance.together or instance.apart or instance.limits):
        return None
    obstacles = Obstacles(instance)
    misfits = list(_misfits(instance, obstacles, blocks(instance.together)))
    if misfits:
        return _narrowed(instance, obstacles, min(misfits, key=lambda misfit: len(misfit.block)))
    for misfit in _misfits(instance, obstacles, ([r] for r in instance.values)):
        if any(obstacle.rule != "eligible" for obstacle in misfit.obstacles.values()):
            return misfit  # Where nobody is eligible, counting says so more plainly.
    return next(_crowds(instance, obstacles), None)


def has_few_groups(instance: Instance) -> bool:
    """Tell whether cliques are quickly made."""
    return sum(map(len, instance.apart)) <= _MOST_IN_CLIQUES


def _misfits(
    instance: Instance, obstacles: Obstacles, candidates: Iterable[Group]
) -> Iterator[Misfit]:
    for block in candidates:
        holders = dict.fromkeys(p for r in block for p in obstacles.holders.get(r, ()))
        for player in holders:
            if obstacle := obstacles.first(player, block):  # No bundle is left to it, at any price.
                yield Misfit(
                    block, {player: obstacle}, True, certificate_of(instance, {player: 1}, {})
                )
                break
        due = [resource for resource in block if instance._least_copies(resource)]
        if due and not holders and all(obstacles.first(p, block) for p in instance.eligible):
            # Nobody can earn a reward for it.
            certificate = certificate_of(instance, {}, {due[0]: -1})
            yield Misfit(block, _fewest_kinds(instance, obstacles, block), False, certificate)


def _fewest_kinds(
    instance: Instance, obstacles: Obstacles, block: Group
) -> dict[Hashable, Obstacle]:
    """Blame for each player the rule that stands in the way of most players."""
    found = {player: list(obstacles.all(player, block)) for player in instance.eligible}
    blamed = Counter(kind for own in found.values() for kind in {(o.rule, o.limit) for o in own})
    return {p: max(own, key=lambda o: blamed[o.rule, o.limit]) for p, own in found.items()}


def _narrowed(instance: Instance, obstacles: Obstacles, misfit: Misfit) -> Misfit:
    """Leave out groups for as long as some part of the block still fits nobody."""
    members = set(misfit.block)
    groups = [tuple(group) for group in instance.together if members.intersection(group)]
    steps = _NARROWING_STEPS

    def clashes(kept: Sequence[Sequence[Hashable]]) -> bool:
        nonlocal misfit, steps
        steps -= len(members) * len(instance.eligible)
        smaller = next(_misfits(instance, obstacles, blocks(kept)), None)
        misfit = smaller or misfit
        return smaller is not None

    fewest(groups, clashes, lambda: steps > 0)
    return misfit


def _crowds(instance: Instance, obstacles: Obstacles) -> Iterator[Crowd]:
    """Each copy earns a reward of 1, and no player can earn two."""
    if not has_few_groups(instance):
        return
    lists = {id(listed): listed for listed in instance.eligible.values()}
    lists_with: dict[Hashable, set[int]] = {r: set() for group in instance.apart for r in group}
    if lists_with:
        for key, listed in lists.items():
            for resource in lists_with.keys() & listed:
                lists_with[resource].add(key)
    players = Counter(map(id, instance.eligible.values()))

    for clique in cliques(instance.apart):
        least = {
            r: max(instance._least_copies(r), len(obstacles.holders.get(r, ()))) for r in clique
        }
        clique = [resource for resource in clique if least[resource] and lists_with[resource]]
        keys = set().union(*map(lists_with.__getitem__, clique))
        room = sum(map(players.__getitem__, keys))
        if sum(map(least.__getitem__, clique)) <= room:
            continue
        while sum(map(least.__getitem__, clique[:-1])) > room:
            clique.pop()
        holders = [p for r in clique for p in obstacles.holders.get(r, ())]
        if len(clique) < 2 or len(set(holders)) < len(holders):
            continue  # Counting says so more plainly, or the pins clash by themselves.
        takers = [player for player, listed in instance.eligible.items() if id(listed) in keys]
        y = {player: -1 for player in takers if player not in holders}
        z = {r: -1 for r in clique if least[r] > len(obstacles.holders.get(r, ()))}
        yield Crowd(clique, takers, certificate_of(instance, y, z))


def certificate_of(
    instance: Instance, y: Mapping[Hashable, int], z: Mapping[Hashable, int]
) -> Certificate:
    """A certificate lists every player and resource, in the order given."""
    return Certificate.model_construct(
        bound=None,
        player_prices=dict.fromkeys(instance.eligible, 0) | dict(y),
        resource_prices=dict.fromkeys(instance.values, 0) | dict(z),
    )
