"""English nouns for players and resources, from an option or from a table's header."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import InvalidOptionError

_LONGEST = 40  # characters of a noun that is given
_HEADER_WORDS = 2  # more would let descriptions through, which make poor nouns
_IRREGULAR = {
    "person": "people",
    "child": "children",
    "man": "men",
    "woman": "women",
    "shelf": "shelves",
    "thesis": "theses",
    "analysis": "analyses",
    "bus": "buses",
    "campus": "campuses",
    "alias": "aliases",
    "movie": "movies",
    "cache": "caches",
    "staff": "staff",
    "series": "series",
    "species": "species",
    "equipment": "equipment",
}
_SINGULAR = {many: one for one, many in _IRREGULAR.items()}
# Words of a header that say how something is labelled, and not what it is.
_LABELS = re.compile(
    "ids?|idx|names?|no|nr|num|number|code|key|ref|reference|serial|label|title|description|index"
    "|row|column|unnamed|first|second|third|last|full|your|the|of|e|mail|email|address|surname"
    "|username|choices?|preferences?|rank|st|nd|rd|th|eligible|eligibility|list|pos|sr"
)
# Words that make a header a phrase, such as "Wanted by", or show that it is not English.
_NO_NOUNS = re.compile(
    r"to|by|for|from|with|in|on|can|may|must|is|are|who|what|which|wants?|available|suitable"
    r"|\w{2,}[^e]ed"
    r"|gegenstand|artikel|objekt|ressourcen?|aufgaben?|auftrag|spieler|maschine|personen|erben?"
    r"|bezeichnung|objet|bien|destinataire|joueur|personne|nom|recurso|objeto|tarea|tarefa|nombre"
    r"|destinatario|beneficiario|jugador|persona|pessoa|risorsa|oggetto|articolo|giocatore|nome"
    r"|voorwerp|taak|ontvanger|speler|naam|przedmiot|odbiorca"
)


class Noun(NamedTuple):
    """A noun in the singular and in the plural, as it stands inside a sentence."""

    one: str
    many: str

    def of(self, number: int) -> str:
        """Return the form that goes with a number."""
        return self.one if number == 1 else self.many

    def counted(self, number: int) -> str:
        """Return a phrase such as "88 people"."""
        return f"{number:,} {self.of(number)}"


def inflected(word: str) -> Noun:
    """Return both forms of a noun, given either. Only its last word changes."""
    start, space, last = word.rpartition(" ")
    one = _singular(last)
    return Noun(start + space + one, start + space + _plural(one))


def given_noun(text: object, role: str) -> Noun:
    """Read "team", or both forms as "person/people"."""
    forms = [form.strip() for form in text.split("/")] if isinstance(text, str) else []
    fit = all(form and form.isprintable() and len(form) <= _LONGEST for form in forms)
    if len(forms) not in (1, 2) or not fit:
        raise InvalidOptionError(
            f"The noun for {role} cannot be {text!r:.80}. Give a word of up to {_LONGEST} "
            "characters, such as team, or both of its forms, such as person/people."
        )
    return Noun(*forms) if len(forms) == 2 else inflected(forms[0])


def header_noun(header: str | None) -> Noun | None:
    """Return what a column lists, as "Paper ID" lists papers. None if the header does not say."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header or "")
    if not re.fullmatch(r"[A-Za-z0-9 _#.:-]*", spaced):  # Not English, or more than a name.
        return None
    words = re.findall("[A-Za-z]+", spaced)
    if any(_NO_NOUNS.fullmatch(word.lower()) for word in words):
        return None
    words = [word for word in words if not _LABELS.fullmatch(word.lower())]
    if not 0 < len(words) <= _HEADER_WORDS or any(len(word) == 1 for word in words):
        return None
    text = " ".join(word if _is_acronym(word) else word.lower() for word in words)
    return inflected(text) if len(text) <= _LONGEST else None


def _is_acronym(word: str) -> bool:
    """Such as TA, PC or GPUs."""
    return re.fullmatch(r"[A-Z]{2}s?|[A-Z]PUs?", word) is not None


def _singular(word: str) -> str:
    if word in _IRREGULAR or not word.isascii():
        return word
    if word in _SINGULAR:
        return _SINGULAR[word]
    if re.search(r"..[^aeiou]ies$", word):
        return word.removesuffix("ies") + "y"
    if re.search(r"(ss|x|ch|sh)es$", word):
        return word.removesuffix("es")
    return re.sub(r"(?<=.[^siu])s$", "", word)


def _plural(word: str) -> str:
    if word in _IRREGULAR or not word.isascii():
        return _IRREGULAR.get(word, word)
    if re.search(r"[^aeiou]y$", word):
        return word.removesuffix("y") + "ies"
    if re.search(r"(s|x|z|ch|sh)$", word):
        return word + "es"
    return word + "s"
