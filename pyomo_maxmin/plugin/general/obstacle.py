"""Making sure that a refusal names the real obstacle, and a way out that works."""

from __future__ import annotations

from typing import Any

from pyomo.common.gc_manager import PauseGC

from ...errors import UnsupportedModelError
from ...general.trades.followers import find_roles
from ..recognition.members import blocks_in
from ..recognition.reduce.linear import Linear
from ..recognition.refusals import Infeasible, Refusal, culprit
from ..recognition.rows import caps_a_count
from .core import CoreFinder
from .translation import Translation


def real_obstacle(model: Any, refusal: Refusal) -> Refusal:
    """Return the refusal, or a better one.

    It advises the general route, which must then take the model. And where foreign rows have misled
    the guess at the players, it may blame a resource's row, which the core shows to be sound.
    """
    try:
        with PauseGC():
            linear = Linear(model, keep_fixed=True)
            blamed = [row for row in linear.rows if id(row.component) == culprit(refusal)]
            translation = Translation(linear)
            if not any(map(caps_a_count, blamed)):
                return refusal
            roles = find_roles(translation.program)
            finder = CoreFinder(translation, roles, blocks_in(model), has_time=lambda: True)
            return finder.obstacle(refusal, finder.find(refusal))
    except UnsupportedModelError as error:
        return error
    except Infeasible:
        return refusal
