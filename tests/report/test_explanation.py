import re
from collections import Counter
from fractions import Fraction

import pytest

from pyomo_maxmin import Instance, Proof, Result, solve, verify
from pyomo_maxmin.evidence import Enumeration
from tests import oracles
from tests.report.jobs import students
from tests.report.results import SAVED, results, totals

N = r"((?:about )?-?\d+(?:,\d{3})*(?:\.\d+)?)"


def number(text):
    """The instances' shares have small denominators, so a rounded one can be recovered."""
    digits = Fraction(text.removeprefix("about ").replace(",", ""))
    return digits.limit_denominator(200) if text.startswith("about") else digits


class Claims:
    """What brute force knows about a result."""

    def __init__(self, result):
        self.result, self.instance, self.prices = result, result.instance, result.certificate
        self.all = [shares for shares, _ in oracles.outcomes(result.instance)]
        self.shares = result.shares.values()
        self.group = [p for kind, p in result.bottleneck() if kind == "player"]
        self.sign = -1 if totals(self.instance, self.prices)[1] < 0 else 1

    def bundles(self, player):
        """Those that leave the others their pinned copies."""
        instance = self.instance
        rivals = [p for p in instance.players if p != player]
        free = [
            instance.copies.get(r, 1) - sum(oracles._range(instance, p, r).start for p in rivals)
            for r in instance.values
        ]
        return [b for b in oracles.bundles(instance, player) if all(map(int.__le__, b[1], free))]

    def everyone(self, holds):
        return any(all(map(holds, shares)) for shares in self.all)

    def in_range(self, text):
        above, below = (re.search(f"(?:{w}) {N}", text) for w in ("above|between", "below|and"))
        return lambda s: (not above or s > number(above[1])) and (not below or s < number(below[1]))

    def in_points(self, total, cost):
        demand, supply = totals(self.instance, self.prices)
        return (self.sign * demand, self.sign * supply) == (number(total), number(cost))

    def costs_enough(self, aim):
        """Every bundle with such a share costs at least its player's price."""
        instance, z = self.instance, self.prices.resource_prices
        for p in self.group:
            for share, counts in self.bundles(p):
                held = zip(instance.values, counts, strict=True)
                cost = sum(z[r] * (k - oracles._range(instance, p, r).start) for r, k in held)
                if self.in_range(aim)(share) and cost < self.prices.player_prices[p]:
                    return False
        return True

    def quotes(self, text, noun):
        """The figures in a list or a range are the certificate's."""
        prices = getattr(self.prices, f"{noun}_prices")
        if pairs := re.findall(f"{N} for (?:{noun} )?(\\w+)", text):
            by_name = {str(label): self.sign * price for label, price in prices.items()}
            return all(by_name[label] == number(price) for price, label in pairs)
        if "its value" in text:
            return all(self.sign * z in (0, self.instance.values[r]) for r, z in prices.items())
        if noun == "player":
            prices = {p: prices[p] for p in self.group}
        quoted, own = (
            list(map(number, re.findall(N, text))),
            {self.sign * z for z in prices.values()},
        )
        return bool(quoted) and set(quoted) <= own

    def alone(self, holds):
        options = (share for p in self.group for share, _ in self.bundles(p))
        return not any(map(holds, options))

    def must_miss(self, text):
        low, high = (re.search(f"{N} or {word}", text) for word in ("less", "more"))
        return not self.everyone(
            lambda s: (not low or s > number(low[1])) and (not high or s < number(high[1]))
        )


# A pattern, and whether what it matches is true.
CLAIMS = {
    f"Every player gets at least {N}": lambda c, v: min(c.shares) == number(v),
    f"No player gets more than {N}": lambda c, v: max(c.shares) == number(v),
    f"gets the same share, {N}": lambda c, v: set(c.shares) == {number(v)},
    f"is within {N} of {N}": lambda c, d, m: max(abs(s - number(m)) for s in c.shares) == number(d),
    f"run from {N} to {N}, a spread of {N}": lambda c, a, b, d: (
        (min(c.shares), max(c.shares), number(b) - number(a)) == tuple(map(number, (a, b, d)))
    ),
    "best possible|Nothing could be better": lambda c: (
        c.result.value == oracles.best_figure(c.instance)
    ),
    "must go without": lambda c: not c.everyone(lambda s: s > 0),
    f"gives everyone more than {N}": lambda c, b: not c.everyone(lambda s: s > number(b)),
    f"keeps everyone below {N}": lambda c, b: not c.everyone(lambda s: s < number(b)),
    f"closer than {N}": lambda c, b: (
        not c.everyone(lambda s: abs(s - c.instance.centre) < number(b))
    ),
    f"spread (?:is never )?below {N}": lambda c, b: all(s[-1] - s[0] >= number(b) for s in c.all),
    f"always add up to {N}, an average of {N}": lambda c, total, mean: all(
        sum(s) == number(total) == number(mean) * len(s) for s in c.all
    ),
    "The bottleneck is everyone": lambda c: len(c.group) == len(c.instance.players),
    f"bottleneck is a group of {N} players": lambda c, k: (
        len(c.group) == number(k) < len(c.instance.players)
    ),
    "Nobody else is eligible": lambda c: all(
        not any(c.prices.resource_prices[r] for r in listed)
        for p, listed in c.instance.eligible.items()
        if p not in c.group
    ),
    r"each of these resources: (.*?)\. ": lambda c, text: c.quotes(text, "resource"),
    r"For a share (.*?), (?:each of them|this player) .*? at (?:least|most) (.*?)\. That": (
        lambda c, aim, each: c.costs_enough(aim) and c.quotes(each, "player")
    ),
    f"That makes (?:room for )?{N} (?:point|item)s?, but [a-z ]*{N}": Claims.in_points,
    f"could get no more than {N}": lambda c, b: c.alone(lambda s: s > number(b)),
    r"find no bundle .*? a share (.*)\.": lambda c, aim: c.alone(c.in_range(aim)),
    r"(?:always ends up with|some player gets) (.*? or (?:less, or .*? or more|less|more))": (
        Claims.must_miss
    ),
    r"cannot all be (.*?)\. ": lambda c, aim: not c.everyone(c.in_range(aim)),
    f"stops at {N}": lambda c, b: number(b) == c.prices.bound,
    f"the limit to {N}": lambda c, b: number(b) == c.result.bound,
}


def test_every_claim_holds_by_brute_force():
    seen = Counter()
    for result in results():
        claims, text = Claims(result), result.explain()
        for pattern, holds in CLAIMS.items():
            for match in re.finditer(pattern, text):
                seen[pattern] += 1
                assert holds(claims, *match.groups()), (match[0], text, result.instance)
    assert seen.keys() == CLAIMS.keys()


def explained(**fields):
    return solve(Instance(**fields)).explain()


def test_an_optimum_of_zero_names_who_cannot_be_served():
    lists = {"north": ["van"], "south": ["van", "dust"], "east": ["van", "oven"]}
    text = explained(values={"van": 9, "oven": 6, "dust": 0}, eligible=lists)
    assert "north and south" in text and "2 items, but there is only 1" in text
    assert not re.search(r"\beast", text)
    assert "west, who can receive nothing" in explained(values=[1], eligible={"west": []})


def test_a_load_is_told_without_negative_numbers():
    lists = {"lathe": ["axle", "gear", "shaft"], "mill": ["axle", "gear", "shaft"], "saw": ["rod"]}
    values = {"axle": 5, "gear": 5, "shaft": 5, "rod": 1}
    text = explained(values=values, eligible=lists, goal="min-max")
    assert "lathe and mill" in text and "room for 2 items, but 3 must be handed out" in text
    assert "saw" not in text and "-" not in text


def test_a_spread_is_forced_from_both_sides():
    lists = {"north": ["van"], "south": ["desk"], "east": ["desk", "oven"]}
    text = explained(values={"van": 9, "oven": 6, "desk": 2}, eligible=lists, goal="min-spread")
    assert "gets 9 or more. The bottleneck for that is " in text and "gets 2 or less" in text
    assert "the spread is never below 7" in text


def test_everyone_is_not_listed():
    text = explained(values=[7] * 20, players=[f"site {k}" for k in range(6)])
    assert "The bottleneck is everyone." in text and "site" not in text


def test_a_large_group_stays_a_few_sentences():
    text = explained(values=[1] * 5000, players=range(20_000))
    assert "5,001 players" in text and len(text) < 600


def test_prices_that_the_first_release_saved_are_quoted_as_they_are():
    text = Result.load(SAVED[0]).explain()
    assert "16,777,216 for resource 2" in text and "That makes 67,108,863 points" in text
    assert "stops at 8" in text and "lowers the limit to 7" in text and "2 cases" in text


@pytest.mark.parametrize("goal", ["max-min", "min-max"])
def test_a_proof_by_listing_bundles(goal):
    instance = Instance(values=[8, 8, 6, 4, 4, 2, 2], players=["north", "south"], goal=goal)
    result = solve(instance)
    weak = solve(instance, time_limit=0).certificate
    proof = Proof(bound=result.bound, nodes=(Enumeration(bundles=0),))
    result = result.model_copy(update={"certificate": weak, "proof": proof})
    verify(instance, result)
    assert f"the limit to {result.bound}. It works by listing all bundles" in result.explain()


@pytest.mark.parametrize(
    ("choices", "sentences"),
    [
        (
            {"Zoe": "AB", "Max": "BA"},
            ["Every student gets their 1st choice. Nothing could be better."],
        ),
        (
            {"Zoe": "ABC", "Max": "ABC", "Ida": "CDA"},
            [
                "Every student gets their 2nd choice or better.",
                "no allocation gives everyone their 1st choice.",
                "a group of 2 students: Zoe and Max. They compete for 1 project: A.",
                "one of them always ends up with their 2nd choice or worse.",
            ],
        ),
        (
            {"Zoe": "AB", "Max": "BA", "Ida": "AB"},
            ["Some student must go without", "always ends up with none of their choices."],
        ),
    ],
)
def test_choices_are_explained_as_choices(choices, sentences):
    text = solve(students(choices)).explain()
    assert all(sentence in text for sentence in sentences), text
    assert "share" not in text


def test_no_sentence_keeps_our_nouns_where_the_user_has_others():
    for result in results():
        instance = Instance(**dict(result.instance), nouns={"player": "site", "resource": "gift"})
        renamed = result.model_copy(update={"instance": instance})
        assert not re.search("player|resource", renamed.explain() + renamed.summary())
