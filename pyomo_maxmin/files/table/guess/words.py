"""The words by which people head columns and rows."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

# A word's rank: of two columns that could play one role, the one with the lower rank does.
OURS, USUAL, VAGUE = 0, 1, 2
MOST_WORDS = 8  # in which bids are given; more look like labels
_OUTCOMES = "owner, assignee, assigned to, allocated to, given to, goes to, winner"
_WORDS = {
    ("resource", USUAL): "item, job, task, good, object, asset, gift, present, donation, product, "
    "article, lot, chore, paper, submission, thing, parcel, package, equipment, shift, toy, "
    "gegenstand, gegenstände, artikel, objekt, ressource, ressourcen, aufgabe, aufgaben, auftrag, "
    "objet, bien, tâche, recurso, artículo, objeto, tarea, tarefa, risorsa, oggetto, articolo, "
    "voorwerp, taak, przedmiot, предмет, ресурс, 物品, 资源, 品目",
    ("resource", VAGUE): "project, order, property, course, room, sku, territory, activity",
    ("value", USUAL): "price, worth, wert, preis, valeur, prix, valor, precio, preço, valore, "
    "prezzo, waarde, prijs, wartość, cena, värde, стоимость, цена, 价值, 价格, 価格",
    ("value", VAGUE): "amount, estimate, appraisal, betrag, montant, importe, size, val",
    ("valuation", USUAL): "duration, processing time, score, affinity, rating, utility, bid, "
    "point, cost, effort, load, workload, skill, dauer, durée, duración, punkte, kosten",
    ("valuation", VAGUE): "time, hour, minute, runtime, preference, benefit, profit, revenue, "
    "similarity, zeit, stunden",
    ("player", USUAL): "recipient, machine, agent, person, people, heir, worker, reviewer, who, "
    "beneficiary, beneficiaries, charity, charities, child, children, kid, employee, participant, "
    "receiver, claimant, candidate, wanted by, requested by, interested, can go to, empfänger, "
    "spieler, maschine, personen, erbe, erben, destinataire, bénéficiaire, joueur, personne, "
    "héritier, destinatario, beneficiario, jugador, persona, máquina, pessoa, giocatore, "
    "ontvanger, speler, odbiorca, получатель, игрок",
    ("player", VAGUE): "team, student, member, user, staff, server, driver, organisation, "
    f"organization, agency, family, partner, {_OUTCOMES}",
    ("eligible", USUAL): "eligibility, allowed, permitted, qualified, can take, can receive, want, "
    "wanted, berechtigt, geeignet, éligible",
    ("pinned", USUAL): "pinned to, must go to, fixed to, reserved for, promised to",
    ("copies", USUAL): "quantity, quantities, qty, qnty, no of copies, number of copies, pc, "
    "anzahl, menge, stück, stk, stückzahl, quantité, qté, cantidad, quantidade, quantità, aantal, "
    "antal, ilość, количество, 数量",
    ("copies", VAGUE): "count, unit, piece, stock, in stock, supply, how many, number of items, "
    "of items, no of items",
    ("min_copies", USUAL): "min quantity, min qty",
    ("max_copies", USUAL): "max per player, max per person, max each, max per recipient",
    ("weight", USUAL): "player weight, entitlement",
    ("weight", VAGUE): "weighting, gewicht, poid, peso, share, anteil",
    ("endowment", USUAL): "already has, already received, head start, starting value, "
    "initial value, initial load",
    ("min_items", USUAL): "min resource, min count, min job, min task, min paper",
    ("max_items", USUAL): "max resource, max count, max job, max task, max paper, item limit",
    ("min_items", VAGUE): "min",
    ("max_items", VAGUE): "max, capacity, limit, cap, quota",
    ("centre", USUAL): "center",
    # These play no role, though one that names things may stand in for the resource.
    ("note", OURS): "note, remark, comment, description",
    ("name", USUAL): "name, title, label, bezeichnung, nom, nombre, nome, naam",
    ("id", USUAL): "id, index, idx, no, nr, num, number, row, code, key, ref, reference, serial, "
    "pos, position, s n, sr no, level 0",
    ("other", USUAL): "category, categories, type, kind, class, group, section, location, date, "
    "year, age, condition, colour, color, brand, model, source, donor, supplier, priority, rank, "
    "currency, email, e mail, phone, address, url, link, photo, image, detail, info, tag, "
    "department, kategorie, catégorie, categoría, bemerkung, notiz, kommentar, beschreibung, "
    "kg, mass, volume, length, width, height, vat, tax, budget, deadline, due date",
    ("flag", USUAL): "fragile, urgent, available, active, done, sold, insured, perishable, heavy, "
    "bulky, new, used, broken, damaged, checked, verified, approved, delivered, collected, "
    "received, paid, taxable, optional, required, mandatory, divisible, include, included, "
    "exclude, excluded, status, flag, assigned, allocated, taken, reserved, selected, result, "
    "allocation, refrigerated, frozen, hazardous, sentimental, zerbrechlich, erledigt",
}
_OUR_WORDS = (
    "resource, value, valuation, player, eligible, pinned, copies, min copies, max copies, "
    "endowment, min items, max items, goal, centre"
)
_AFTER = re.compile(
    r" (?:name|title|label|each|per unit|per item|available)$"
    r"|(?: in)? (?:eur|euro|usd|gbp|chf|dollar|h|hr|hour|min|minute|sec|second|day)$"
    r"| in$"
)
_BEFORE = re.compile(
    r"^(?:unit|est|estimated|market|appraised|assessed|net|current|approx|eligible|allowed|"
    r"possible|item|job|task|resource|name of|player) "
)
_TOTALS = (
    "tot|total (?:value|price|cost|amount|item|hour|time|point)|"
    "total|subtotal|sub total|grand total|sum|overall|summe|gesamt|gesamtsumme|zwischensumme|"
    "insgesamt|gesamtwert|somme|sous total|totaux|suma|soma|totale|totali|totaal|subtotaal|totalt|"
    "summa|razem|celkem|итого|всего|合计|总计|小计|合計|小計|합계|σ|∑"
)
_FIGURES = (
    "average|avg|mean|median|count|std dev|fair share|equal share|per person|per player|"
    r"budget|remaining|(?:point|budget)s? (?:left|remaining)|check|gesamt\w+|\w+summe|"
    "everything|all item|altogether|combined|"
    "durchschnitt|mittelwert|moyenne|promedio"
)
_PROPERTY = re.compile(
    r"(?:is|has|needs?|requires?|must|can|to|for|in|on|not|no|of|number of) .+"
    r"|.{5,}(?:ed|able|ible)|.+ed (?:up|out|in)"
    r"|nobody|none|other|rest|difference|diff|low|high|column ?\d+"
)
_SPELLINGS = {"minimum": "min", "maximum": "max", "at least": "min", "at most": "max"}
_SPELLINGS |= {"least": "min", "most": "max", "fewest": "min"}

_CONFLICT = r"(?:conflict(?:s|ed)?|cois?|\w*konflikte?|befangen(?:heit)?|conflits?|conflictos?)"
_ONLY_CONFLICT = re.compile(
    rf"(?:(?:has|is|in|declared) )?{_CONFLICT}(?: of interest| d interet| de intere| type| flag)?"
)
_NO_CONFLICT = re.compile(
    rf"\b(?:no|not|non|without|kein|sans|sin) (?:\w+ )?{_CONFLICT}\b|\bfree\b"
)
_CHOICE = (
    r"(?:choice|preference|pref|pick|wish|option|priority|rank|wunsch|wahl|choix|voeu|vœu|opcion)s?"
)
_ORDINALS = (
    *("first|top|erst|premier|primer", "second|zweit|deuxieme|segund"),
    *("third|dritt|troisieme|tercer", "fourth|viert|quatrieme|cuart"),
    *("fifth|funft|cinquieme|quint", "sixth", "seventh", "eighth", "ninth", "tenth"),
)
_ORDINAL = rf"(?:(\d\d?)(?:st|nd|rd|th|er|ere|e|eme|a|o)|({'|'.join(_ORDINALS)})(?:e|er|a|o)?)"
# From the surest to the least sure, for a form may number its questions too.
_PLACES = (
    re.compile(rf"\b{_ORDINAL} ?(?:\w+ )?{_CHOICE}\b"),
    re.compile(rf"\b{_CHOICE} (?:\w+ )*?{_ORDINAL}$"),
    re.compile(rf"\b{_CHOICE} ?(?:no |nr |number )?(\d\d?)()\b"),
    re.compile(rf"^(\d\d?)() {_CHOICE}$"),
)
_RANK = re.compile(rf"{_ORDINAL}(?: ?{_CHOICE})?|(?:{_CHOICE} ?)(\d\d?)")


class Word(NamedTuple):
    role: str
    rank: int
    stem: str = ""  # of a numbered header, such as "player 2"


UNKNOWN = Word("", VAGUE)


def fold(cell: Any) -> str:
    """Drop case, accents and the width of letters."""
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text)
        text = "".join(char for char in text if not unicodedata.combining(char))
    return text.casefold()


def key(cell: Any) -> str:
    """Reduce a header to its words, without units in brackets, punctuation or a plural."""
    text = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)[:200]))
    text = re.sub(r"(?<=.)(?:\(.*?\)|\[.*?\])", " ", text)
    text = " ".join(re.findall(r"[^\W_]+|∑", text))
    text = re.sub(rf"^(?:{'|'.join(_SPELLINGS)})\b", lambda match: _SPELLINGS[match[0]], text)
    return text.removesuffix("s")


_KNOWN = {key(word): Word(*kind) for kind, words in _WORDS.items() for word in words.split(", ")}
_KNOWN |= {key(word): Word(word.replace(" ", "_"), USUAL) for word in _OUR_WORDS.split(", ")}
_KNOWN["weight"] = Word("weight", VAGUE)  # It may be kilos.
_TOTAL = re.compile(rf"\b(?:{_TOTALS})s?\b|合计|合計|小计|小計|∑")
_ONLY_TOTAL = re.compile(rf"{_TOTALS}|{_FIGURES}")


@lru_cache(maxsize=2**16, typed=True)
def word(cell: Any) -> Word:
    """Return the role that a header names."""
    if not isinstance(cell, str):
        return UNKNOWN
    if (plain := cell.strip().casefold().removesuffix("s")) in ("resource", "value", "player"):
        return Word(plain, OURS)
    if cell == "#":
        return Word("id", USUAL)
    name = key(cell)
    corner = _KNOWN.get(key(re.split(r"[/\\|]", cell)[0]), UNKNOWN)  # as in "Player / Item"
    if corner.role in ("resource", "value", "player"):
        return corner
    if found := _KNOWN.get(name):
        return found
    if _ONLY_TOTAL.fullmatch(name) or re.match(rf"(?:{_TOTALS})\b|(?:row|line) total", name):
        return Word("total", USUAL)
    return _compound(name) or (Word("flag", USUAL) if cell.endswith("?") else UNKNOWN)


def _compound(name: str) -> Word | None:
    if re.match("who (?:want|may|can)|interested ", name):
        return Word("player", USUAL)
    if match := re.fullmatch(r"(.+?) (?:id|no|nr|number|code)", name):
        found = _KNOWN.get(match[1], UNKNOWN)
        named = found.role in ("resource", "player")
        return Word(found.role, VAGUE + 1) if named else Word("id", USUAL)
    if match := re.fullmatch(r"(.+?)(?: ?\d+| [a-z])", name):
        found = _KNOWN.get(match[1], UNKNOWN)
        if found.role in ("player", "resource", "eligible"):
            return Word(found.role, found.rank, match[1])
    for match in filter(None, (_AFTER.search(name), _BEFORE.search(name))):
        rest = (name[: match.start()] + name[match.end() :]).removesuffix("s")
        shorter = _KNOWN.get(rest) or _compound(rest)
        is_other_cap = shorter and shorter.role.endswith("_items") and shorter.rank == VAGUE
        if shorter and not is_other_cap:  # as "max hours" is
            return shorter._replace(rank=max(shorter.rank, USUAL))
    return None


def is_outcome(cell: Any) -> bool:
    """The header may say who has a resource, rather than who may get it."""
    return key(cell).endswith(tuple(_OUTCOMES.split(", ")))


def may_be_a_property(cell: Any) -> bool:
    """The header reads like something that is true of a resource, rather than like a name."""
    if not isinstance(cell, str) or re.search(r"\D\.\d$", cell):  # pandas renames a repeated one
        return isinstance(cell, str)
    name = key(cell)
    roles = {
        _KNOWN.get(part.removesuffix("s"), UNKNOWN).role for part in name.split() if part != "new"
    }
    return bool(_PROPERTY.fullmatch(name) or roles & {"flag", "note", "copies"})


def mentions_value(cell: Any) -> bool:
    """As "Resale value" does, but also "Ann Price"."""
    parts = key(cell).split() if isinstance(cell, str) else ()
    return any(
        _KNOWN.get(p.removesuffix("s"), UNKNOWN).role in ("value", "valuation") for p in parts
    )


def is_total(cell: Any) -> bool:
    """The label is the word for a total or another figure, and no more."""
    return isinstance(cell, str) and len(cell) < 40 and bool(_ONLY_TOTAL.fullmatch(key(cell)))


def is_figure(cell: Any) -> bool:
    """The label is a word such as "average", which a resource could have as well."""
    name = key(cell) if isinstance(cell, str) else ""
    return bool(re.fullmatch(_FIGURES, name)) and not re.fullmatch(_TOTALS, name)


def mentions_total(cell: Any) -> bool:
    if not isinstance(cell, str):
        return False
    text = fold(cell)
    return bool(_TOTAL.search(text) or (_ONLY_TOTAL.search(text) and is_total(cell)))


def _spoken(cell: Any) -> str:
    """Return all the words of a text, also those in brackets. Anything else has none."""
    if not isinstance(cell, str):
        return ""
    text = fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", cell[:300]))
    return " ".join(re.findall(r"[^\W_]+", text))


def is_conflict(cell: Any) -> bool:
    """The text is a usual word for a conflict of interest, and no more."""
    return bool(_ONLY_CONFLICT.fullmatch(_spoken(cell).removesuffix("s")))


def mentions_conflict(cell: Any) -> bool:
    text = _spoken(cell)
    return bool(re.search(rf"\b{_CONFLICT}\b", text)) and not _NO_CONFLICT.search(text)


def denies_conflict(cell: Any) -> bool:
    """As "no conflict" and "conflict-free" do, and a plain no."""
    text = _spoken(cell)
    is_about_one = bool(re.search(rf"\b{_CONFLICT}\b", text))
    return text == "no" or (is_about_one and not mentions_conflict(cell))


def _place(digits: str | None, ordinal: str | None) -> int:
    if digits:
        return int(digits)
    return next(k for k, words in enumerate(_ORDINALS, 1) if ordinal in words.split("|"))


def choice_place(cell: Any) -> int | None:
    """Return 2 for a header such as "Second choice", "Project choice 2" or "Zweitwunsch"."""
    text = _spoken(cell)
    match = next(filter(None, (pattern.search(text) for pattern in _PLACES)), None)
    return _place(*match.groups()) if match else None


def is_ordinal(cell: Any) -> bool:
    """The header says "2nd choice", which unlike "Choice 2" cannot be the name of a resource."""
    return bool(_PLACES[0].search(_spoken(cell)))


def rank_of(cell: Any) -> int | None:
    """Return 2 for a cell such as "2nd" or "Second choice"."""
    match = _RANK.fullmatch(_spoken(cell))
    return _place(match[1] or match[3], match[2]) if match else None


def mentions_rank(cell: Any) -> bool:
    return bool(re.search(r"\b(?:rank|rang|priorit|choice)", _spoken(cell)))
