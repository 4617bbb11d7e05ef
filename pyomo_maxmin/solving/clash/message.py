"""Saying why no allocation obeys the rules, with the counts and in the user's nouns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping

from ..._data.fields import copy_limit, pins
from ..._data.nouns import Noun
from ..._data.numbers import Exact, show
from ..._data.rules import rows
from ..._data.text import capital, counted
from ..._data.wording import item_noun, player_namer
from ...errors import ConflictingRulesError
from ...evidence import Branch, Certificate, Proof
from ...instance import Instance
from .narrowing import Checks, clashing, with_only
from .outright import Misfit, outright_clash
from .phrases import Phrases, names

_NAMED_LIMITS = 2  # more are only counted, so that they do not crowd out the other rules
_OPENING = "No allocation obeys the rules."


def conflict(needed: Instance, evidence: Certificate | Proof) -> ConflictingRulesError:
    """Return the error, with the plainest reason that holds. The evidence is what is checked.

    `needed` is the instance with only the rules that the evidence rests on.
    """
    prices = _Prices(needed, evidence) if isinstance(evidence, Certificate) else None
    has_groups = needed.together or needed.apart
    reason = prices.as_count() if prices and not has_groups else None
    reason = reason or next(_overdrawn_limits(needed), None) or _rule_by_rule(needed)
    if reason is None:
        reason = prices.as_points() if prices else _from_proof(needed, evidence)  # type: ignore[arg-type]
    return error_of(evidence, f"{_OPENING} {reason}")


def outright_conflict(instance: Instance) -> ConflictingRulesError | None:
    """Return the error for a clash that needs no search, if there is one."""
    clash = outright_clash(instance)
    if clash is None:
        return None
    phrases = Phrases(instance)
    reason = phrases.misfit(clash) if isinstance(clash, Misfit) else phrases.crowd(clash)
    return error_of(clash.certificate, f"{_OPENING} {reason}")


def blamed(instance: Instance, error: ConflictingRulesError, checks: Checks) -> Instance:
    """Return the instance with only the rules that an error's message is about."""
    if clash := outright_clash(instance):
        instance = with_only(instance, clash.rules(instance))
        error = error_of(clash.certificate)
    return clashing(instance, error, checks)


def error_of(evidence: Certificate | Proof, message: str = _OPENING) -> ConflictingRulesError:
    if isinstance(evidence, Proof):
        return ConflictingRulesError(message, proof=evidence)
    return ConflictingRulesError(message, certificate=evidence)


def _rule_by_rule(instance: Instance) -> str | None:
    clauses = Phrases(instance).all_rules()
    if not clauses:
        return None
    wording = instance._remarks.wording
    resources = len(instance.values)
    setting = wording.headline(len(instance.eligible), resources)
    if any(len(listed) < resources for listed in instance.eligible.values()):
        setting += " and who is eligible for what"
    subject = "these cannot all hold" if len(clauses) > 1 else "this cannot hold"
    return f"With {setting}, {subject}: {'; '.join(clauses)}."


def _from_proof(instance: Instance, proof: Proof) -> str:
    cases = sum(1 for node in proof.nodes if not isinstance(node, Branch))
    labels = _rule_names(instance, instance.eligible)
    return f"A proof in {counted(cases, 'case')} shows that {labels} cannot be met."


class _Prices:
    """A certificate in words: the players' prices `y` add up to more than the resources' `z`."""

    def __init__(self, instance: Instance, certificate: Certificate) -> None:
        self._instance = instance
        self._player = instance._remarks.wording.player
        self._resource = instance._remarks.wording.resource
        self._name = player_namer(instance)
        self._y = _not_zero(certificate.player_prices)
        self._z = _not_zero(certificate.resource_prices)
        self._pinned = Counter(r for _, r in pins(instance.pinned) if r in self._z)

    def as_count(self) -> str | None:
        """Return a reason that only counts things, if the prices are that simple."""
        prices = set(self._z.values())
        if not prices:
            return self._one_player()
        if prices == {-1}:
            return self._too_little_room()
        if prices == {1}:
            return self._too_few()
        return None

    def as_points(self) -> str:
        """Call the prices points, which nobody takes for money."""
        instance = self._instance
        labels = names(self._z)
        rules = _rule_names(instance, instance.eligible)
        demand = sum(self._y.values())
        supply = sum(price * self._counted_copies(r) for r, price in self._z.items())
        if max(self._z.values()) < 0:
            return (
                f"Under {rules}, the {self._player.many} cannot take all of {labels} that must be "
                f"handed out. In the certificate's points, that is {-supply:,} against room for "
                f"{-demand:,}."
            )
        return (
            f"No way to hand out {labels} meets {rules}. In the certificate's points, the bundles "
            f"would need {demand:,} in all, but there are at most {supply:,}."
        )

    def _one_player(self) -> str:
        player = next(iter(self._y))
        options = self._resource.counted(len(self._instance.eligible[player]))
        return (
            f"{_these([self._name(player)], self._player)} is eligible for {options}, and "
            f"no choice among them meets {_rule_names(self._instance, {player})}."
        )

    def _too_little_room(self) -> str:
        instance, resources = self._instance, self._z
        due = sum(map(instance._least_copies, resources))
        opening = f"{_these(resources, self._resource)} must be handed out {counted(due, 'time')}"
        takers = {p for p, own in instance.eligible.items() if not resources.keys().isdisjoint(own)}
        if not takers:
            return f"{opening}, but nobody is eligible."
        room = self._pinned.total() - sum(self._y.values())
        rules = _binding_rules(instance, takers, counts=("max_items",))
        one_by_one = sum(copy_limit(instance.max_copies, p, r) for p in takers for r in resources)
        if not rules or room >= one_by_one:
            rules = ["max_copies"]
        whom = f"{len(takers):,} eligible {self._player.of(len(takers))}"
        return f"{opening}, but under {names(rules)} the {whom} can take only {room:,}."

    def _too_few(self) -> str:
        instance, players = self._instance, self._y
        labels = list(map(self._name, players))
        verb = "needs" if len(players) == 1 else "need"
        needed = item_noun(instance).counted(sum(players.values()))
        left = f"{sum(map(self._counted_copies, self._z)):,}"
        if self._pinned:
            left += " that are not pinned"
        return (
            f"{_these(labels, self._player)} {verb} {needed} to meet "
            f"{_rule_names(instance, players)}, but the {self._resource.many} that would do "
            f"({names(self._z)}) come to only {left}."
        )

    def _counted_copies(self, resource: Hashable) -> int:
        """A price counts for the copies that are left, and a negative one for those still due."""
        instance = self._instance
        if self._z[resource] < 0:
            return max(0, instance._least_copies(resource) - self._pinned[resource])
        return instance.copies.get(resource, 1) - self._pinned[resource]


def _not_zero(prices: Mapping[Hashable, int]) -> dict[Hashable, int]:
    return {label: price for label, price in prices.items() if price}


def _overdrawn_limits(instance: Instance) -> Iterator[str]:
    """Yield the limits whose ends, added up over the players, do not fit the resources."""
    wording = instance._remarks.wording
    players = f"the {wording.player.counted(len(instance.eligible))}"
    for row in rows(instance):
        if row.field != "limits" or row.named_players() not in (None, list(instance.eligible)):
            continue
        lows, highs = zip(*map(row.ends, instance.eligible), strict=True)
        least, most = _range_of_sum(instance, row.amounts)
        if None not in highs and least > sum(highs):
            yield (
                f"What must be handed out adds up to {show(least)} in the limit {row.name!r}, "
                f"which allows {players} {show(sum(highs))} in all."
            )
        if None not in lows and most < sum(lows):
            yield (
                f"The limit {row.name!r} asks for {show(sum(lows))} over {players}, but all "
                f"{wording.resource.many} add up to {show(most)}."
            )


def _range_of_sum(instance: Instance, amounts: Mapping[Hashable, Exact]) -> tuple[Exact, Exact]:
    """Return the least and the most that the amounts can add up to over all bundles."""
    least: Exact = 0
    most: Exact = 0
    for resource, amount in amounts.items():
        ends = amount * instance._least_copies(resource), amount * instance.copies.get(resource, 1)
        least += min(ends)
        most += max(ends)
    return least, most


def _rule_names(instance: Instance, players: Collection[Hashable]) -> str:
    rules = _binding_rules(instance, players, counts=("min_items", "max_items"))
    return names(rules) if rules else "the counts of copies"


def _binding_rules(
    instance: Instance, players: Collection[Hashable], counts: tuple[str, ...]
) -> list[str]:
    """Name the rules that bind any of these players. Of the rules on counts, only `counts`."""
    labels = []
    for field in counts:
        numbers = {k for player, k in getattr(instance, field).items() if player in players}
        if field == "min_items":
            numbers.discard(0)
        if numbers:
            labels.append(f"{field} ({min(numbers):,})" if len(numbers) == 1 else field)
    limits = []
    for row in rows(instance):
        named = row.named_players()
        if named is not None and not any(player in players for player in named):
            continue
        if row.field == "limits":
            limits.append(f"the limit {row.name!r}")
        else:
            labels.append(row.field)
    labels += limits if len(limits) <= _NAMED_LIMITS else [counted(len(limits), "limit")]
    if any(player in players for player, _ in pins(instance.pinned)):
        labels.append("pinned")
    return list(dict.fromkeys(labels))


def _these(labels: Collection[Hashable], noun: Noun) -> str:
    if len(labels) == 1:
        name = names(labels)
        return capital(name if name.startswith(f"{noun.one} ") else f"{noun.one} {name}")
    return f"These {noun.counted(len(labels))} ({names(labels)})"
