"""Check a result in exact arithmetic. Nothing here shares code with the engine.

Read it beside docs/explanation/proof.md, whose words it uses.

| On that page | Here |
| --- | --- |
| the allocation obeys every rule | `allocation`, on the rules as `rules` reads them |
| what beats a bound; windows | `bound` |
| acceptable bundles; a case | `case` |
| the two conditions on prices | `prices` |
| branches, symmetry and dominance | `branching` |
| an enumeration | `enumeration`, with `partitions` |
| a relaxation | `relaxation` |

`check` takes a result's claims in turn, and `statements` has the lesser ones.

The first condition on prices is the hard part: no acceptable bundle may be too cheap. `plain` and
`small_bundles` try every bundle. Only where they cannot afford to, `knapsack` or `bundles` search.
A search that reaches its limit raises `TooMuchWork`, and the result is then refused.
"""

from ..errors import ConflictingRulesError
from ..instance import Instance
from ..result import Result

__all__ = ["unchecked", "verify"]


def verify(instance: Instance, result: Result | ConflictingRulesError) -> None:
    """Confirm a result in exact arithmetic, without any solver.

    It checks the allocation, `value`, `bound`, `status`, `certificate`, `proof`, `guaranteed` and
    `relaxation`, and that `history` and `levels_proved` agree with them. It cannot check
    `stopped_by`, `seconds`, the course of `history`, leximin levels after the first, or
    `target_feasible` without a relaxation. Nothing is claimed for the total under `then="total"`.

    Parameters
    ----------
    instance : Instance
        The problem as you know it. A result that was made for another one is rejected.
    result : Result or ConflictingRulesError
        For an error that `solve` raised, it confirms that no allocation obeys the rules.

    Raises
    ------
    VerificationError
        Naming the first claim that does not hold.
    """
    from .check import check  # Imported here, so that a program that only solves starts sooner.

    check(instance, result)


def unchecked(result: Result) -> list[str]:
    """Name what `verify` cannot confirm about a result."""
    names = ["stopped_by", "seconds"]
    if result.history:
        names.append("the course of history")
    if (result.levels_proved or 0) > 1:
        names.append("levels_proved beyond the first level")
    if result.target_feasible is False or (result.target_feasible and not result.relaxation):
        names.append("target_feasible")
    return names
