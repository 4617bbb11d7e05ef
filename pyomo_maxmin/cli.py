"""The `pyomo-maxmin` command."""

from __future__ import annotations

import argparse
import io
import os
import sys
import textwrap
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from . import files
from ._data.numbers import show
from ._startup import INTERRUPTED, release
from .errors import FileError, LPSolverError, MaxMinError, VerificationError
from .files.storage import check_writable
from .instance import Instance
from .options import Options
from .report.canvas import canvas
from .solving import Request, run
from .solving.log import Log
from .verify import unchecked, verify

NOT_VERIFIED, BAD_INPUT, FAILED = 1, 2, 3
_OPTIONS = [name for name in Options.model_fields if name != "warmstart"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    given = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: print(f"note: {message}", file=sys.stderr)  # type: ignore[assignment]
            code = int(given.run(given))
        sys.stdout.flush()
        return code
    except VerificationError as error:
        return _fail(f"not verified: {error}", NOT_VERIFIED)
    except MaxMinError as error:
        return _fail(f"error: {error}", FAILED if isinstance(error, LPSolverError) else BAD_INPUT)
    except MemoryError:
        return _fail("error: The instance does not fit into memory.", FAILED)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:  # The reader has seen enough, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _fail(message: str, code: int) -> int:
    print(message, file=sys.stderr)
    return code


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pyomo-maxmin",
        description="Allocate resources so that the worst-off player gets as much as possible.",
    )
    parser.add_argument("--version", action="version", version=version("pyomo-maxmin"))
    commands = parser.add_subparsers(required=True, metavar="{solve,verify}")

    reading = argparse.ArgumentParser(add_help=False)
    reading.add_argument("file", type=Path, metavar="FILE", help="the instance: JSON, CSV or TSV")
    reading.add_argument(
        "--players",
        type=int,
        metavar="N",
        help="for a table of only resource,value: N players who may take anything",
    )
    reading.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the table's decimal mark: . or ,"
    )
    reading.add_argument("--encoding", help="the file's encoding, such as cp1250")

    solving = commands.add_parser("solve", parents=[reading], help="find an allocation and a bound")
    solving.set_defaults(run=_solve)
    solving.add_argument(
        "--json", action="store_true", help="print the saved result, not a summary"
    )
    solving.add_argument(
        "--output",
        type=Path,
        metavar="PATH",
        help="save the result (.json) or the allocation (.csv, .tsv)",
    )
    solving.add_argument(
        "--report", type=Path, metavar="PATH", help="write an HTML page with pictures"
    )
    solving.add_argument(
        "--warmstart", type=Path, metavar="RESULT", help="start from a saved result's allocation"
    )
    solving.add_argument("--quiet", action="store_true", help="show no live log on a terminal")
    for name in _OPTIONS:
        field = Options.model_fields[name]
        flags = [f"--{name.replace('_', '-')}", *["--timelimit"] * (name == "time_limit")]
        action = "store_true" if field.annotation is bool else "store"
        solving.add_argument(*flags, action=action, help=field.description)

    checking = commands.add_parser("verify", parents=[reading], help="check a saved result exactly")
    checking.set_defaults(run=_verify)
    checking.add_argument("result", type=Path, metavar="RESULT", help="a result saved as JSON")
    return parser


def _read(given: argparse.Namespace) -> Instance:
    return files.read(
        given.file, players=given.players, decimal=given.decimal, encoding=given.encoding
    )


def _solve(given: argparse.Namespace) -> int:
    options = Options(**{name: getattr(given, name) for name in _OPTIONS})
    _check_destinations(given)
    instance = _read(given)
    start = files.load_result(given.warmstart).allocation if given.warmstart else None
    live = options.tee or (sys.stderr.isatty() and not given.quiet)
    log = Log(sys.stderr) if live else None
    # From the first progress on, there is a result that Ctrl-C must not lose.
    result = run(Request(instance, options, start, on_progress=lambda _: release(), log=log))
    try:
        if given.output:
            result.save(given.output)
        if given.report:
            result.report(given.report)
    finally:  # A full disk must not cost the answer.
        if given.json:
            sys.stdout.write(files.result_json(result))
        else:
            paragraphs = (
                textwrap.fill(text, 88, break_on_hyphens=False)
                for text in result.explain().split("\n\n")
            )
            print("\n" * live + result.summary(), *paragraphs, sep="\n\n")
    return INTERRUPTED if result.stopped_by == "interrupt" else 0


def _check_destinations(given: argparse.Namespace) -> None:
    taken = {os.path.realpath(given.file): "the input"}
    for flag, path in (("--output", given.output), ("--report", given.report)):
        if path is not None:
            if (other := taken.setdefault(os.path.realpath(path), flag)) != flag:
                raise FileError(f"{flag} {path} would overwrite {other}. Choose another name.")
            check_writable(path)
    if given.output:
        files.kind(given.output)
    if given.report:
        canvas(1)


def _verify(given: argparse.Namespace) -> int:
    instance, result = _read(given), files.load_result(given.result)
    verify(instance, result)
    print(
        f"verified: {result.status}. Every player gets at least {show(result.value)}, and no "
        f"allocation gives everyone more than {show(result.bound)}."
    )
    print(f"not checked: {', '.join(unchecked(result))}.")
    return 0
