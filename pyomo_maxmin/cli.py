"""The `pyomo-maxmin` command."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO

from . import files
from ._data.description import describe
from ._data.goals import DEFAULT, GOALS
from ._data.numbers import show
from ._startup import INTERRUPTED, release
from .engine.runtime import notice
from .errors import (
    ConflictingRulesError,
    FileError,
    InvalidOptionError,
    LPSolverError,
    MaxMinError,
    NoAllocationError,
    VerificationError,
)
from .files.storage import check_writable, write_atomically
from .files.voice import Voice
from .instance import Instance
from .options import Options
from .report.canvas import canvas
from .report.page_conflict import conflict_page
from .result import Result
from .solving import Request, compile_kernels, run
from .solving.log import Log
from .verify import unchecked, verify

NOT_VERIFIED, BAD_INPUT, FAILED, INFEASIBLE, NOT_FOUND = 1, 2, 3, 4, 5
_OPTIONS = [name for name in Options.model_fields if name not in ("warmstart", "mip_solver")]
_WIDTH = 80
_FILE = "the instance: JSON, CSV, TSV, .xlsx, .xls or .ods"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    words = _with_negative_meanings(sys.argv[1:] if arguments is None else arguments)
    given = _parser().parse_args(words, argparse.Namespace(words=words))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell(f"note: {message}")  # type: ignore[assignment]
            return int(given.run(given))
    except VerificationError as error:
        return _fail(f"not verified: {error}", NOT_VERIFIED)
    except NoAllocationError as error:
        return _fail(
            f"error: {error}", INTERRUPTED if error.stopped_by == "interrupt" else NOT_FOUND
        )
    except MaxMinError as error:
        return _fail(f"error: {error}", FAILED if isinstance(error, LPSolverError) else BAD_INPUT)
    except MemoryError:
        return _fail("error: The instance does not fit into memory.", FAILED)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)


def _with_negative_meanings(arguments: Sequence[str]) -> list[str]:
    """Join "--cell" and "-1=no", which argparse would take for a flag."""
    words: list[str] = []
    for word in arguments:
        if words[-1:] == ["--cell"] and re.match(r"-[\d.]", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _fail(message: str, code: int) -> int:
    _tell(message)
    return code


def _tell(message: str) -> None:
    _say(message, sys.stderr)


def _say(text: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:  # The reader has seen enough, as `head` does. Files are still saved.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pyomo-maxmin",
        description="Allocate resources fairly, with a proof of how good the allocation is.",
    )
    parser.add_argument("--version", action="version", version=version("pyomo-maxmin"))
    commands = parser.add_subparsers(required=True, metavar="{solve,verify,compile}")

    searching = commands.add_parser("solve", help="find an allocation and a bound")
    searching.set_defaults(run=_solve)
    searching.add_argument("file", type=Path, metavar="FILE", help=_FILE)
    _add_reading(searching)
    _add_solving(searching)

    checking = commands.add_parser("verify", help="check a saved result exactly")
    checking.set_defaults(run=_verify)
    checking.add_argument("file", type=Path, metavar="FILE", help=_FILE)
    _add_reading(checking)
    checking.add_argument("result", type=Path, metavar="RESULT", help="a result saved as JSON")

    compiling = commands.add_parser("compile", help="compile now what large instances will need")
    compiling.set_defaults(run=_compile)
    return parser


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the problem").add_argument
    add("--goal", choices=list(GOALS), help="in place of the file's goal; the default is max-min")
    add("--centre", type=number, metavar="SHARE", help="for min-distance: the share to aim at")
    add(
        "--players",
        type=int,
        metavar="N",
        help="for a table that names no players: N players who may take anything",
    )
    add(
        "--equal-sizes",
        action="store_true",
        help="hand out all, in counts that differ by 1 at most",
    )
    add("--min-items", type=int, metavar="N", help="each player gets at least N resources")
    add("--max-items", type=int, metavar="N", help="each player gets at most N resources")
    add("--copies", type=int, metavar="N", help="there are N of each resource, such as seats")
    add("--min-copies", type=int, metavar="N", help="at least N of each are handed out")
    add(
        "--noun",
        dest="nouns",
        action="append",
        type=pair,
        metavar="ROLE=WORD",
        help="what to call players or resources, such as player=team or resource=person/people",
    )
    add = parser.add_argument_group("reading a table").add_argument
    add("--sheet", action="append", metavar="NAME", help="the workbook's sheet to read")
    add(
        "--column",
        dest="columns",
        action="append",
        type=pair,
        metavar="ROLE=NAME",
        help="the column for a role, such as resource=Gift, balance=Sex or skip=Room",
    )
    add(
        "--cell",
        dest="cells",
        action="append",
        type=pair,
        metavar="MEANING=TEXT",
        help="what a cell's text means, such as 2=yes, no=conflict or name=Total",
    )
    add("--ranks", action=argparse.BooleanOptionalAction, help="the numbers are ranks: 1 is best")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has a header")
    add("--blanks", choices=["fill", "keep"], help="whether an empty cell repeats the one above")
    add("--repeats", choices=["merge", "separate"], help="whether a repeated row is a new resource")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the table's decimal mark: . or ,")
    add("--encoding", help="the file's encoding, such as cp1250")


def _add_solving(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the saved result, not a summary")
    add(
        "--output",
        action="append",
        default=[],
        type=Path,
        metavar="PATH",
        help="save the result (.json) or the allocation (.csv, .tsv, .xlsx); may be repeated",
    )
    add("--report", type=Path, metavar="PATH", help="write an HTML page with pictures")
    add("--quiet", action="store_true", help="show no live log, and no notice of compiling")
    add = parser.add_argument_group("the search").add_argument
    add("--warmstart", type=Path, metavar="PATH", help="start from a result or an allocation")
    for name in _OPTIONS:
        field = Options.model_fields[name]
        flags = [f"--{name.replace('_', '-')}"]
        if name == "time_limit":
            flags.append("--timelimit")
        action = "store_true" if field.annotation is bool else "store"
        add(*flags, action=action, help=field.description)


def number(text: str) -> Fraction | Decimal:
    """argparse names this function when it refuses a text."""
    try:
        return Fraction(*map(int, text.split("/"))) if "/" in text else Decimal(text)
    except ArithmeticError:
        raise ValueError(text) from None


def pair(text: str) -> tuple[str, str]:
    key, sign, entry = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"{text!r} has no =")
    return key, entry


def _grouped(pairs: list[tuple[str, str]] | None) -> dict[str, list[str]]:
    return {key: [entry for k, entry in pairs or () if k == key] for key, _ in pairs or ()}


def _read(given: argparse.Namespace) -> Instance:
    """Parse the words again for the options of reading alone, as advice must repeat the others."""
    action, *words = given.words
    parser = argparse.ArgumentParser(add_help=False)
    _add_reading(parser)
    found, rest = parser.parse_known_args(words)
    options = vars(found)
    rest.remove(next(word for word in rest if Path(word) == given.file))
    options["columns"], options["cells"] = _grouped(found.columns), _grouped(found.cells)
    options["nouns"] = dict(found.nouns) if found.nouns else None
    return files.read_as(given.file, options, Voice(str(given.file), action, tuple(rest)))


def _description(instance: Instance) -> str:
    return "".join(f"{_wrapped(line, '  ')}\n" for line in describe(instance))


@contextmanager
def _described(instance: Instance, stream: TextIO, at_once: bool) -> Iterator[None]:
    """Say what was read: before the search to someone who watches, else with its outcome."""
    if at_once:
        _say(_description(instance), stream)
    try:
        yield
    finally:
        if not at_once:
            _say(_description(instance), stream)


def _solve(given: argparse.Namespace) -> int:
    """Read, solve, save and print. Returns the exit code."""
    options = Options(**{name: getattr(given, name) for name in _OPTIONS})
    _check_destinations(given)
    try:
        instance = _read(given)
    except ConflictingRulesError as error:  # Two numbers clash, which is bad input.
        _report_conflict(given, None, error)
        raise
    start = _start(given, instance, options)
    live = options.tee or (sys.stderr.isatty() and not given.quiet)
    log = Log(sys.stderr) if live else None
    try:
        with (
            _described(instance, sys.stderr if given.json else sys.stdout, at_once=live),
            notice.silenced(given.quiet),
        ):
            # From the first progress on, there is a result that Ctrl-C must not lose.
            result = run(Request(instance, options, start, lambda _: release(), log=log))
    except ConflictingRulesError as error:
        return _conflict(given, instance, error)
    try:
        for path in given.output:
            result.save(path)
    finally:  # A full disk must not cost the answer.
        _answer(result, given.json, live)
    if tables := [str(path) for path in given.output if files.kind(path) != ".json"]:
        for remark in files.table_remarks(result):
            _tell(f"note: In {' and '.join(tables)}, {remark}.")
    if given.report:
        result.report(given.report)
    return INTERRUPTED if result.stopped_by == "interrupt" else 0


def _start(given: argparse.Namespace, instance: Instance, options: Options) -> Any:
    counts_changes = options.then == "fewest-changes"
    if given.warmstart:
        return files.load_allocation(given.warmstart, instance, keep_gone=counts_changes)
    if counts_changes:
        raise InvalidOptionError("--then fewest-changes needs --warmstart, with last time's table.")
    return None


def _answer(result: Result, as_json: bool, after_log: bool) -> None:
    if as_json:
        _say(files.result_json(result).rstrip())
        return
    if after_log:
        _say("")
    _say(result.summary())
    for paragraph in result.explain().split("\n\n"):
        _say(f"\n{_wrapped(paragraph)}")


def _conflict(given: argparse.Namespace, instance: Instance, error: ConflictingRulesError) -> int:
    _tell(f"infeasible: {error}")
    _report_conflict(given, instance, error)
    unwritten = list(given.output)
    if error.certificate or error.proof:
        if given.json:
            _say(files.conflict_json(error, instance).rstrip())
        for path in given.output:
            if files.kind(path) == ".json":
                write_atomically(path, files.conflict_json(error, instance))
                unwritten.remove(path)
                _tell(f"note: {path} holds the evidence, for pyomo-maxmin verify.")
    for path in unwritten:
        _tell(f"note: There is no allocation, so {path} was not written.")
    return INFEASIBLE


def _report_conflict(
    given: argparse.Namespace, instance: Instance | None, error: ConflictingRulesError
) -> None:
    if given.report:
        write_atomically(given.report, conflict_page(error, instance))
        _tell(f"note: {given.report} says what clashes.")


def _check_destinations(given: argparse.Namespace) -> None:
    taken = {os.path.realpath(given.file): "the input"}
    for flag, path in (*(("--output", path) for path in given.output), ("--report", given.report)):
        if path is not None:
            if (other := taken.setdefault(os.path.realpath(path), flag)) != flag:
                raise FileError(f"{flag} {path} would overwrite {other}. Choose another name.")
            check_writable(path)
    for path in given.output:
        files.kind(path)
    if given.report:
        canvas(1)


def _verify(given: argparse.Namespace) -> int:
    instance, (outcome, solved) = _read(given), files.load_outcome(given.result)
    is_open = not given.goal and instance._goal is DEFAULT and given.file.suffix.lower() != ".json"
    if solved is not None and is_open:  # A table seldom states a goal.
        instance = files.with_goal(instance, solved.goal, solved.centre)
    if solved is not None and (solved.goal, solved.centre) != (instance.goal, instance.centre):
        centre = "" if solved.centre is None else f" --centre {show(solved.centre)}"
        raise VerificationError(
            f"The result was made for another goal. If that is the one you want, add --goal "
            f"{solved.goal}{centre}."
        )
    verify(instance, outcome)
    _say(f"{_verdict(instance, outcome)}\n\n{_description(instance).rstrip()}")
    return 0


def _verdict(instance: Instance, outcome: Result | ConflictingRulesError) -> str:
    if isinstance(outcome, ConflictingRulesError):
        return "verified: infeasible. No allocation obeys the rules."
    figures = {"value": outcome.value, "bound": outcome.bound, "centre": instance.centre or 0}
    words = {name: show(figure) for name, figure in figures.items()}
    claim = instance._goal.promise.format(player=instance._remarks.wording.player.one, **words)
    return f"verified: {outcome.status}. {claim}\nnot checked: {', '.join(unchecked(outcome))}."


def _compile(_: argparse.Namespace) -> int:
    folder = compile_kernels()
    if folder is None:
        raise FileError(
            "No folder for the compiled code can be written. Set NUMBA_CACHE_DIR to one that can."
        )
    _say(f"compiled into {folder}")
    return 0
