"""The report for rules that no allocation obeys: what clashes, and whom it concerns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from .._data.text import capital, clipped, listed
from ..errors import ConflictingRulesError
from ..instance import Instance
from ..solving.clash.message import blamed
from ..solving.clash.narrowing import NAMING, Checks
from .argument import POINTS_MEANING
from .bottleneck import Bottleneck
from .explanation import method
from .markup import MAX_ROWS, document, heading, long_table, note, paragraph, text, warning
from .page_input import reading_warning, rules_table, what_was_read
from .page_proof import points_tables
from .terms import Terms, allowed

_TITLE = "The rules cannot all be met"
_NAMED = 10  # resources that a player is eligible for


def conflict_page(error: ConflictingRulesError, instance: Instance | None) -> str:
    """Return the page. There is no instance where two numbers clashed while it was read."""
    clash = [heading("What clashes"), warning(text(str(error)))]
    if instance is None:
        return document(_TITLE, [*clash, paragraph("Change one of the two, and solve again.")])
    terms = Terms(instance)
    parts = [
        paragraph(f"{terms.headline}. There is no allocation, however long one searches."),
        *reading_warning(instance),
        *clash,
        paragraph(
            f"The rules below clash by themselves. Loosen one of them, or change the "
            f"{terms.player.many}, the {terms.resource.many} or who may get what, and solve again."
        ),
        rules_table(blamed(instance, error, Checks(NAMING))),
        *_evidence(error, instance),
        *what_was_read(instance),
    ]
    return document(_TITLE, parts)


def _evidence(error: ConflictingRulesError, instance: Instance) -> Iterator[str]:
    if error.proof is not None:
        yield heading("The proof")
        yield paragraph(f"It works by {method(error.proof.nodes)}.")
    elif error.certificate is not None:
        group = Bottleneck(instance, error.certificate, above=None, below=None)
        yield from _concerned(group)
        if group.z:
            yield heading("The proof")
            yield paragraph(_sums_in_words(group))
            yield points_tables(group)


def _concerned(group: Bottleneck) -> Iterator[str]:
    """List the players of the argument with their options, unless it is about all of them."""
    instance, terms = group.instance, group.terms
    if group.is_everyone or not group.y:
        return
    rows = []
    for player in islice(group.y, MAX_ROWS):
        options = instance.eligible[player]
        names = listed((text(clipped(resource)) for resource in options), len(options), _NAMED)
        count = allowed(instance.min_items.get(player), instance.max_items.get(player))
        rows.append(
            (text(terms.player_name(player)), count or "any number", names or note("nothing"))
        )
    yield heading("Whom it concerns")
    yield long_table("bundles", (text(capital(terms.player.one)), "Gets", "Eligible for"), rows)
    if len(group.y) > MAX_ROWS:
        yield paragraph(f"Not shown: {terms.player.counted(len(group.y) - MAX_ROWS)}.")


def _sums_in_words(group: Bottleneck) -> str:
    players = group.terms.player.many
    if group.sign > 0:
        words = f"Under the rules, the {players} need more than there is."
    else:
        words = f"Under the rules, the {players} cannot take all that must be handed out."
    if group.instance.pinned:
        words += " Pinned copies are handed out first, and do not count here."
    return words if group.is_count else f"{words} {POINTS_MEANING}"
