"""What a solve returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from ._data.changes import Moved, count_changes, moved
from ._data.numbers import Exact, plain, relative_gap
from .errors import InvalidOptionError, MaxMinError
from .evidence import Certificate, Proof, Record, Relaxation
from .instance import Instance

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure

StoppedBy = Literal["gap", "time_limit", "no_progress", "size_limit", "interrupt", "completion"]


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


@dataclass(frozen=True)
class _Asked:
    """The options that a summary need not advise. They are not saved, and always compare equal."""

    then: str | None = field(default=None, compare=False)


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
        Prices that prove a bound.
    proof : Proof or None
        A case distinction, where it proves more than the certificate.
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
        Each improvement of the value or the bound.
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
    _start: dict[Hashable, list[Hashable]] | None = None
    _asked: _Asked = _Asked()

    @property
    def gap(self) -> float:
        """|bound − value| / max(|bound|, |value|), and 0 for an optimal result."""
        return relative_gap(self.value, self.bound)

    @property
    def shares(self) -> dict[Hashable, Exact]:
        """Each player's share: (endowment + total value received) / weight."""
        instance = self._known_instance()
        endowments, weights = instance.endowments, instance.weights
        if not (endowments or weights):
            return {p: plain(total) for p, total in self._received().items()}
        return {
            p: plain(Fraction(total + endowments.get(p, 0), weights.get(p, 1)))
            for p, total in self._received().items()
        }

    @property
    def total(self) -> Exact:
        """The value that all players receive together, without endowments or weights."""
        return plain(sum(self._received().values()))

    @property
    def changes(self) -> int | None:
        """How many of the start's copies are no longer where they were, or None without a start.

        Copies of players and resources that are gone count too.
        """
        return None if self._start is None else count_changes(self._start, self.allocation)

    def _moved(self) -> list[Moved]:
        """The resources whose holders differ from the start's."""
        return [] if self._start is None else moved(self._start, self.allocation)

    def _received(self) -> dict[Hashable, Exact]:
        values_of = self._known_instance()._values_of
        return {
            p: sum(map(values_of(p).__getitem__, rs)) if rs else 0
            for p, rs in self.allocation.items()
        }

    def summary(self) -> str:
        """Return a few lines on the outcome, and who gets what."""
        from .report.summary import summary

        return summary(self)

    def _repr_html_(self) -> str:
        """Show a short table in a notebook."""
        from .report.notebook import notebook_html

        return notebook_html(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Give IPython the summary as plain text."""
        printer.text(self.summary())

    def explain(self) -> str:
        """Say in plain words how good the allocation is, and why none is much better.

        Every price and total in it is the certificate's own.
        """
        from .report.explanation import explain

        return "\n\n".join(explain(self))

    def bottleneck(self) -> nx.Graph:
        """Return the players that the certificate is about and their resources, as a graph.

        The nodes are `("player", label)` and `("resource", label)`, and an edge means eligible.
        Each node has its `price` in the certificate, and the graph has the certificate's `bound`.
        A resource also has its `value`, and the `copies` for which its price counts. With
        valuations, each edge has a `valuation`.

        The graph is empty where all prices are 0, as for min-spread.
        """
        from .report.bottleneck import bottleneck

        return bottleneck(self).graph()

    def plot(self, kind: Literal["bundles", "progress", "bottleneck"] = "bundles") -> Figure:
        """Draw the bundles, the value and bound over time, or the bottleneck, with matplotlib.

        For min-spread, `"bottleneck"` draws the ranges of shares that the proof rules out.
        """
        from .report import holdings, plot_bottleneck, plot_bundles, plot_progress

        if kind == "bundles":
            return plot_bundles.plot_bundles(holdings.Holdings(self))
        if kind == "progress":
            return plot_progress.plot_progress(self)
        if kind == "bottleneck":
            return plot_bottleneck.plot_bottleneck(self)
        raise InvalidOptionError(
            f"There is no plot {kind!r}. Choose bundles, progress or bottleneck."
        )

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page: who gets what, how good that is, the proof, and what was read."""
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
