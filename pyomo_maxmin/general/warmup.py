"""Compile the kernel of trades now, so that no search has to do without it."""

import math

import numpy as np

from .board import Board
from .linear import Mip, listed_rows
from .program import Family, Program
from .trades.annealing import Trades
from .trades.followers import find_roles
from .trades.views import deciding_families


def warm_up() -> None:
    """Set up trades for a choice of one among two."""
    rows = listed_rows([(1, {0: 1, 1: 1}, 1)])
    mip = Mip(np.ones(2), 0.0, np.zeros(2), np.ones(2), np.ones(2, bool), rows)
    program = Program(mip, [Family(np.arange(2), np.arange(2).reshape(2, 1))])
    roles = find_roles(program)
    Trades(Board(program, math.inf, 0, 0), roles, deciding_families(program, roles.decides), seed=0)
