"""The four goals: all that differs between them, in one place."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Goal:
    """What an allocation is judged by. Its *figure* is what `result.value` measures.

    Attributes
    ----------
    name : str
        As in `Instance.goal`.
    ends : tuple
        The ends of the shares that count: 1 for the smallest, and −1 for the largest.
    has_centre : bool
        Whether shares are measured from a given number.
    figure, deciding : str
        The name of the figure, and of the shares on which it depends.
    aim : str
        What the goal asks for. `{}` stands for the centre.
    beats, beats_in_pyomo : str
        What a better allocation would do, for a reader and in a solver's message. A figure follows.
    promise : str
        What a verified result establishes.
    """

    name: str
    ends: tuple[int, ...]
    figure: str
    deciding: str
    aim: str
    beats: str
    beats_in_pyomo: str
    promise: str
    has_centre: bool = False

    @property
    def sign(self) -> int:
        """1 if a higher figure is better, and −1 if a lower one is."""
        return 1 if self.direction > 0 else -1

    @property
    def direction(self) -> int:
        """1 where a larger share is better, −1 where a smaller is, and 0 where neither is."""
        return sum(self.ends)

    @property
    def is_spread(self) -> bool:
        """Whether the shares only have to be close to each other, wherever they lie."""
        return not self.direction and not self.has_centre

    @property
    def hands_out_all(self) -> bool:
        """Whether `min_copies` is all copies by default. Else handing out nothing would be best."""
        return self.direction <= 0

    def least_copies(self, copies: int) -> int:
        """Return the default of `min_copies`, for a resource with so many copies."""
        return copies if self.hands_out_all else 0


MAX_MIN = Goal(
    name="max-min",
    ends=(1,),
    figure="smallest share",
    deciding="smallest shares",
    aim="raise the smallest share",
    beats="gives everyone more than",
    beats_in_pyomo="gives every player more than",
    promise="Every {player} gets at least {value}, and no allocation gives everyone more "
    "than {bound}.",
)
MIN_MAX = Goal(
    name="min-max",
    ends=(-1,),
    figure="largest share",
    deciding="largest shares",
    aim="lower the largest share",
    beats="keeps everyone below",
    beats_in_pyomo="keeps every player below",
    promise="No {player} gets more than {value}, and no allocation keeps everyone below {bound}.",
)
MIN_SPREAD = Goal(
    name="min-spread",
    ends=(1, -1),
    figure="spread",
    deciding="smallest and largest shares",
    aim="lower the largest share less the smallest",
    beats="has a spread below",
    beats_in_pyomo="has a spread below",
    promise="The shares differ by at most {value}, and in no allocation do they all differ "
    "by less than {bound}.",
)
MIN_DISTANCE = Goal(
    name="min-distance",
    ends=(1, -1),
    figure="largest distance",
    deciding="shares farthest from the centre",
    aim="bring every share close to {}",
    beats="brings everyone closer than",
    beats_in_pyomo="keeps every distance below",
    promise="Every share is within {value} of {centre}, and no allocation brings them all "
    "closer than {bound}.",
    has_centre=True,
)
GOALS = {goal.name: goal for goal in (MAX_MIN, MIN_MAX, MIN_SPREAD, MIN_DISTANCE)}
DEFAULT = MAX_MIN
