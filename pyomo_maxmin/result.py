"""What a solve returns."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from ._data.numbers import Exact, plain, relative_gap, show
from ._data.text import percent, printable
from .errors import InvalidOptionError, MaxMinError
from .evidence import Certificate, Proof, Record, Relaxation
from .instance import Instance

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure

StoppedBy = Literal["gap", "time_limit", "no_progress", "size_limit", "interrupt", "completion"]

_STOPPED_BY = {
    "gap": "the requested gap was reached",
    "time_limit": "the time ran out",
    "no_progress": "the search made no more progress",
    "size_limit": "the proof reached its size limit",
    "interrupt": "it was interrupted",
    "completion": "the algorithm ran to its end",
}
_LISTED = 10  # players in a summary, and resources of each


class Progress(Record):
    """The best `value` and `bound` after `seconds`, and the `phase` that last improved one."""

    seconds: float
    value: Exact
    bound: Exact
    phase: str

    @property
    def gap(self) -> float:
        """|bound − value| / max(|bound|, |value|)."""
        return relative_gap(self.value, self.bound)


class Result(Record):
    """An allocation, and the evidence for how good any allocation could be.

    Attributes
    ----------
    status : str
        `"optimal"` where `value == bound`, else `"feasible"`.
    value : int or Fraction
        The goal's figure in `allocation`: for max-min, the smallest share.
    bound : int or Fraction
        No allocation has a better value. It differs from `certificate.bound` only with a `proof`.
    allocation : dict
        Each player's list of resources, pinned ones included, with an entry for each copy.
    certificate : Certificate
    proof : Proof or None
    relaxation : Relaxation or None
        A fractional solution that beats `value`, if the search found one, or one at `target`.
    target_feasible : bool or None
        With the option `target`: whether the configuration LP is feasible there. None if the
        solve stopped before it could tell.
    levels_proved : int or None
        With the option `leximin`: how many of the worst shares are proved best possible.
    guaranteed : bool
        Whether the 6/23 guarantee applies: the goal is max-min, each resource has one value,
        there is no side rule, and `value` is at least 6/23 of `certificate.bound`.
    stopped_by : str
        `"gap"`, `"time_limit"`, `"no_progress"`, `"size_limit"`, `"interrupt"` or `"completion"`.
    seconds : float
        How long the solve took.
    history : tuple of Progress
    instance : Instance or None
        The instance that was solved.
    """

    status: Literal["optimal", "feasible"]
    value: Exact
    bound: Exact
    allocation: dict[Hashable, list[Hashable]]
    certificate: Certificate = Field(repr=False)
    proof: Proof | None = Field(default=None, repr=False)
    relaxation: Relaxation | None = Field(default=None, repr=False)
    target_feasible: bool | None = None
    levels_proved: int | None = None
    guaranteed: bool = False
    stopped_by: StoppedBy = "completion"
    seconds: float = 0.0
    history: tuple[Progress, ...] = Field(default=(), repr=False)
    instance: Instance | None = Field(default=None, repr=False)

    @property
    def gap(self) -> float:
        """|bound − value| / max(|bound|, |value|), and 0 for an optimal result."""
        return relative_gap(self.value, self.bound)

    @property
    def shares(self) -> dict[Hashable, Exact]:
        """Each player's share: (endowment + total value received) / weight."""
        instance = self._known_instance()
        endowments, weights = instance.endowments, instance.weights
        return {
            p: plain(Fraction(total + endowments.get(p, 0), weights.get(p, 1)))
            for p, total in self._received().items()
        }

    @property
    def total(self) -> Exact:
        """The value that all players receive together, without endowments or weights."""
        return plain(sum(self._received().values()))

    def _received(self) -> dict[Hashable, Exact]:
        values_of = self._known_instance()._values_of
        return {p: sum(map(values_of(p).__getitem__, rs)) for p, rs in self.allocation.items()}

    def summary(self) -> str:
        """Return a few lines on the outcome, with the bundles of the worst-off players."""
        evidence = "a certificate"
        if self.proof is not None:
            evidence = (
                f"a proof of {len(self.proof.nodes)} nodes; "
                f"the certificate alone proves {show(self.certificate.bound)}"
            )
        lines = [
            f"status     {self.status}",
            f"value      {show(self.value)} (the smallest share)",
            f"bound      {show(self.bound)} (by {evidence})",
            f"gap        {percent(self.gap)}",
            f"stopped    after {self.seconds:.2f} s: {self._reason()}",
        ]
        if self.target_feasible is not None:
            verdict = "feasible" if self.target_feasible else "infeasible"
            lines.append(f"target     the configuration LP is {verdict} there")
        if self.levels_proved is not None:
            lines.append(f"leximin    {self.levels_proved} of {len(self.allocation)} levels proved")
        if self.instance is None:
            return "\n".join(lines)
        if rules := self.instance.side_rules:
            lines.append(f"guarantee  6/23 does not apply with side rules ({', '.join(rules)})")
        elif not self.guaranteed:
            lines.append("guarantee  6/23 does not apply: the solve stopped before reaching it")
        return "\n".join([*lines, "", *self._poorest()])

    def explain(self) -> str:
        """Say in plain words who the bottleneck is, and why they cannot all get more."""
        from .report.bottleneck import bottleneck
        from .report.explanation import explain

        return "\n\n".join(explain(self, bottleneck(self)))

    def bottleneck(self) -> nx.Graph:
        """Return the players that `explain` names and their resources, as a bipartite graph.

        The nodes are `("player", label)` and `("resource", label)`. Their attributes `price` form
        a certificate for the graph's attribute `bound`, from which no player can be dropped.
        """
        from .report.bottleneck import bottleneck

        return bottleneck(self).graph()

    def plot(self, kind: Literal["bundles", "progress", "bottleneck"] = "bundles") -> Figure:
        """Draw the bundles, the value and bound over time, or the bottleneck, with matplotlib."""
        from .report import bottleneck, plot_bottleneck, plot_bundles, plot_progress

        if kind == "bundles":
            return plot_bundles.plot_bundles(self)
        if kind == "progress":
            return plot_progress.plot_progress(self)
        if kind == "bottleneck":
            return plot_bottleneck.plot_bottleneck(bottleneck.bottleneck(self))
        raise InvalidOptionError(
            f"There is no plot {kind!r}. Choose bundles, progress or bottleneck."
        )

    def report(self, path: str | PathLike[str]) -> None:
        """Write the explanation, the plots and the allocation as one HTML page."""
        from .files.storage import write_atomically
        from .report.page import page

        write_atomically(Path(path), page(self))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the whole result as `.json`, or the allocation as `.csv`, `.tsv` or `.xlsx`."""
        from .files import save_result

        save_result(self, path)

    @staticmethod
    def load(path: str | PathLike[str]) -> Result:
        """Read a result that was saved as JSON. It is not verified on the way."""
        from .files import load_result

        return load_result(path)

    def _known_instance(self) -> Instance:
        if self.instance is None:
            raise MaxMinError("This result does not hold its instance, which is needed here.")
        return self.instance

    def _reason(self) -> str:
        closed = self.stopped_by == "gap" and self.status == "optimal"
        return "the value met the bound" if closed else _STOPPED_BY[self.stopped_by]

    def _poorest(self) -> list[str]:
        shares = self.shares
        rows = [("player", "share", "resources")]
        for player in sorted(shares, key=shares.__getitem__)[:_LISTED]:
            bundle = self.allocation[player]
            more = f" and {len(bundle) - _LISTED} more" if len(bundle) > _LISTED else ""
            listed = ", ".join(map(printable, bundle[:_LISTED])) + more
            rows.append((printable(player), show(shares[player]), listed or "nothing"))
        left, middle = (max(len(row[column]) for row in rows) for column in (0, 1))
        lines = [f"{player:<{left}}  {share:>{middle}}  {bundle}" for player, share, bundle in rows]
        if len(shares) > _LISTED:
            lines.append(f"and {len(shares) - _LISTED} more, none of them worse off")
        return lines
