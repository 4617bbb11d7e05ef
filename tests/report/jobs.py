"""Small made-up instances in their users' words, and a way to read the tables of a page."""

import re
from html import unescape

from pyomo_maxmin import Instance
from pyomo_maxmin._data.description import Remarks
from pyomo_maxmin._data.wording import Wording


def worded(instance, *headers, **meanings):
    """Give an instance the words that a table with these headers would."""
    instance._remarks = Remarks(wording=Wording.of_table(*headers, **meanings))
    return instance


def students(choices, seats=1, **rules):
    """`choices` has a text for each student, whose letters are projects, best first."""
    count = max(map(len, choices.values()))
    valuations = {s: {p: count - k for k, p in enumerate(own)} for s, own in choices.items()}
    instance = Instance(valuations=valuations, copies=seats, max_items=1, **rules)
    return worded(instance, "Student", "Project 1", choices=count)


def papers(reviewers=("Ann", "Bo", "Cy"), cap=2):
    bids = {
        "P2": {"Ann": 2, "Bo": 2, "Cy": 0},
        "P1": {"Ann": 1, "Bo": 0, "Cy": 2},
    }
    valuations = {paper: {r: row[r] for r in reviewers} for paper, row in bids.items()}
    instance = Instance(valuations=valuations, copies=cap, min_items=2, max_items=2)
    return worded(instance, "Paper ID", "Reviewer", value_words={2: "yes", 1: "maybe"})


def plain(html):
    return " ".join(unescape(re.sub("<.*?>", "", html.replace("<br>", " "))).split())


def cells(page, style):
    """Return the text of each table of a style, row by row, with its head."""
    return [
        [list(map(plain, re.findall("<t[hd]>(.*?)</t[hd]>", row))) for row in table.split("</tr>")][
            :-1
        ]
        for table in re.findall(f'<table class="{style}">.*?</table>', page, re.DOTALL)
    ]
