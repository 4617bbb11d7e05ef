"""Where compiled kernels are kept between processes.

A file's path says all that its code depends on: the sources, the tools, the processor and the types
of the arguments. Where the package is installed is not among these. So any processes and
environments may share a folder, and a file that is there is one that fits.
"""

from __future__ import annotations

import hashlib
import os
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_ENGINE = Path(__file__).parents[1]
_HOLDS_KERNELS = re.compile(rb"^(@kernel|@inner|@reordering|# Kernels read)", re.MULTILINE)
_CHECKSUM = hashlib.sha256().digest_size  # bytes, with which a file begins


class _Folders(NamedTuple):
    read: list[Path]  # up to the first that can be written
    written: Path | None


def folder() -> Path | None:
    """Return the folder that is written to, if there is one."""
    return _folders().written


def holds(function: Any, variant: str) -> bool:
    """Tell whether a kernel is there. That needs no types, and so no Numba."""
    pattern = f"{_stem(function, variant)}-*.kernel"
    for place in _folders().read:
        with suppress(OSError):
            if any(place.glob(pattern)):
                return True
    return False


def read(function: Any, variant: str, kind: Any) -> bytes | None:
    """Return what was written for these types, unless it is missing or damaged."""
    for place in _folders().read:
        with suppress(OSError):
            saved = (place / _file_name(function, variant, kind)).read_bytes()
            checksum, code = saved[:_CHECKSUM], saved[_CHECKSUM:]
            if hashlib.sha256(code).digest() == checksum:
                return code
    return None


def write(function: Any, variant: str, kind: Any, code: bytes) -> None:
    """A file appears whole or not at all. If it cannot, the next process compiles again."""
    if (place := folder()) is None:
        return
    unfinished = place / f"{uuid.uuid4().hex}.part"
    with suppress(OSError):
        try:
            place.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(hashlib.sha256(code).digest() + code)
            unfinished.replace(place / _file_name(function, variant, kind))
        finally:
            unfinished.unlink(missing_ok=True)


@cache
def _folders() -> _Folders:
    folders = []
    for home in _homes():
        folders.append(home / _name())
        if _is_writable(folders[-1]):
            return _Folders(folders, written=folders[-1])
    return _Folders(folders, written=None)


def _homes() -> Iterator[Path]:
    if configured := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(configured).absolute()
    yield _ENGINE / "__pycache__"
    user = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    yield Path(user or os.path.expanduser("~/.cache")) / "pyomo-maxmin"


def _is_writable(place: Path) -> bool:
    """On Windows, `tempfile` would try for ever in a folder that cannot be written."""
    probe = place / f"probe-{uuid.uuid4().hex}"
    try:
        place.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


@cache
def _name() -> str:
    """Name the cache after the engine, on whose helpers every kernel rests, and its tools."""
    from importlib.metadata import version

    tools = f"{sys.version} {version('numba')} {version('llvmlite')} {_processor()}"
    return f"kernels-{_short(_digest('engine') + tools)}"


def _processor() -> str:
    """Code is compiled for this processor, or for the one that Numba is told of."""
    from llvmlite import binding

    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and name != "generic":
        with suppress(RuntimeError):
            features = binding.get_host_cpu_features().flatten()
    return f"{binding.get_process_triple()} {name} {features} {os.environ.get('NUMBA_ENABLE_AVX')}"


@cache
def _digest(package: str) -> str:
    """Sum up every file of a package that holds kernels, or something that they read."""
    sources = (path.read_bytes() for path in sorted((_ENGINE.parent / package).rglob("*.py")))
    return hashlib.sha256(b"".join(filter(_HOLDS_KERNELS.search, sources))).hexdigest()


def _stem(function: Any, variant: str) -> str:
    _, package, *_, module = function.__module__.split(".")
    return f"{module}.{function.__name__}-{variant}-{_digest(package)[:8]}"


def _file_name(function: Any, variant: str, kind: Any) -> str:
    return f"{_stem(function, variant)}-{_short(str(kind))}.kernel"


def _short(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
