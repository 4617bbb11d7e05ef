"""One buyer's question, and its answer. Each *entry* is a single unit that the buyer may take."""

# Kernels read these types.
from typing import NamedTuple

import numpy as np

from ..runtime.compiled import inner

UNAFFORDABLE = 2**62  # the cost where no set is acceptable
NONE = -1  # the size where no set was found
MAX_CELLS = 2**23  # of a table, over all entries
MAX_ROW = 2**18  # cells for one entry


class Effort(NamedTuple):
    """How hard to look. Less effort can give a dearer set and a lower floor, never a false one."""

    nodes: int  # of the depth-first search
    cells: int  # of a table. 0 asks for a good set only, and not for proof that it is the cheapest.


class Answer(NamedTuple):
    """The first `size` of `chosen` have this `cost`, and no set costs less than `floor`."""

    size: int
    cost: int
    floor: int


class Knapsack(NamedTuple):
    """The entries, and working memory. Pricing reorders the entries and may cut their values."""

    value: np.ndarray  # of each entry, like the next three. The caller fills these four.
    price: np.ndarray
    tag: np.ndarray  # the caller's name for the entry
    column: np.ndarray  # into `Rules.first_term`, under rules
    chosen: np.ndarray  # the answer, as positions of entries
    path: np.ndarray  # the entries that a search has taken so far
    ratio: np.ndarray  # of each entry: price per value
    largest: np.ndarray  # of each entry: the largest value from there on
    rows: np.ndarray  # the last two rows of the table
    taken: np.ndarray  # of each cell of the table: whether its entry is part of the best set
    work: np.ndarray  # one counter, roughly in nanoseconds


def new_knapsack(entries: int) -> Knapsack:
    """Allocate working memory. The pages of the table are only touched when it is used."""
    return Knapsack(
        value=np.zeros(entries + 1, np.int64),
        price=np.zeros(entries + 1, np.int64),
        tag=np.zeros(entries + 1, np.int64),
        column=np.zeros(entries + 1, np.int64),
        chosen=np.zeros(entries + 1, np.int64),
        path=np.zeros(entries + 1, np.int64),
        ratio=np.zeros(entries + 1),
        largest=np.zeros(entries + 1, np.int64),
        rows=np.empty(2 * MAX_ROW, np.int64),
        taken=np.empty(MAX_CELLS, np.bool_),
        work=np.zeros(1, np.int64),
    )


@inner
def first_gap(entries: int) -> int:
    """Return the gap, one of 1, 4, 13, 40 and so on, at which a Shell sort of the entries starts.

    Kernels sort in this way because it needs no memory, and is quick on short lists.
    """
    gap = 1
    while gap * 8 < entries:
        gap = 3 * gap + 1
    return gap
