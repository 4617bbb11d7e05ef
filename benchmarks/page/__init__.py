"""From raw runs to the files that the benchmark page includes."""

from pathlib import Path

from ..runs import Record
from . import alone, clashes, ties, versus, waiting
from .plot import plot

_NOTHING = "*No run has measured this yet.*\n"
# Each file, with the function that writes it and the set that it shows. None stands for all.
FILES = {
    "conclusion": (versus.conclusion, None),
    "suite-summary": (versus.suite_summary, "suite"),
    "suite": (versus.suite, "suite"),
    "wide-summary": (versus.wide_summary, "wide"),
    "wide": (versus.wide, "wide"),
    "total": (versus.total, "total"),
    "ties": (ties.ties, "ties"),
    "repairs": (ties.repairs, "repairs"),
    "rules": (versus.suite, "rules"),
    "tight": (versus.tight, "tight"),
    "small": (versus.small, "small"),
    "wins": (versus.wins, None),
    "rosters": (clashes.rosters, "rosters"),
    "plain-lp": (clashes.plain_lp, "plain_lp"),
    "few": (alone.few, "few"),
    "covering": (alone.covering, "covering"),
    "scale": (alone.scale, "scale"),
    "no-options": (alone.no_options, None),
    "rounding": (alone.rounding, "suite"),
    "checks": (alone.checks, None),
    "machine": (alone.machine, None),
    "start": (waiting.start, "start"),
    "estates": (waiting.estates, "start"),
    "recognition": (waiting.recognition, "start"),
}


def write(records: list[Record], folder: Path) -> None:
    """Replace every table, so that the page never mixes these runs with earlier ones."""
    texts = {}
    for name, (make, kind) in FILES.items():
        chosen = [record for record in records if kind in (None, record.key.set)]
        texts[name] = (chosen and make(chosen)) or _NOTHING
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / f"{name}.md").write_text(text, encoding="utf-8")
    plot(records, folder / "gap.png")
