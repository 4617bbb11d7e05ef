"""Build/Contract's state in the user's labels."""

from collections.abc import Iterator
from fractions import Fraction

from .._data.numbers import plain
from ..engine.allocate.matching import Matching, Move
from ..errors import InvalidInstanceError
from ..instance import Instance
from ..steps import Blocker, Step
from .encoding import Encoding


def steps_at(instance: Instance, share: Fraction) -> Iterator[Step]:
    encoding = Encoding(instance)
    if encoding.problem.ruled or not encoding.problem.common:
        raise InvalidInstanceError(
            "Build/Contract needs the goal max-min, one value for each resource, and no rule that "
            "asks for a least count or limits a bundle's contents."
        )
    matching = Matching(encoding.problem, share, None)
    return (snapshot(encoding, matching, move, share) for move in matching.run())


def snapshot(encoding: Encoding, matching: Matching, move: Move, threshold: Fraction) -> Step:
    players, labels = encoding.players, encoding.labels
    blockers = tuple(
        Blocker(
            players[blocker.edge.player],
            labels(blocker.edge.units),
            blocker.edge.fat,
            {players[edge.player]: labels(edge.units) for edge in blocker.blocking},
        )
        for blocker in matching.blockers
    )
    edges = {players[player]: labels(edge.units) for player, edge in matching.edges.items()}
    root = players[matching.root]
    return Step(move, plain(threshold), root, edges, blockers, encoding.instance, encoding.unit)
