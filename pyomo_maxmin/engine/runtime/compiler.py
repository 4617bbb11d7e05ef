"""Numba, imported when the first kernel needs it, and the cache of compiled kernels."""

from __future__ import annotations

import hashlib
import os
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from pyomo.common.gc_manager import PauseGC

_ENGINE = Path(__file__).parents[1]
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_LOCK = threading.RLock()
_unregistered: list[tuple[Any, Any, dict[str, Any]]] = []
_dispatchers: dict[tuple[Any, str], Any] = {}

# Called before a kernel is compiled. It may wait, or raise if the kernel is no longer wanted.
before_compiling: ContextVar[Callable[[], None]] = ContextVar("before", default=lambda: None)


@dataclass
class Delays:
    """The seconds that this process has lost to kernels that were not ready."""

    interpreting: float = 0.0
    # Done so far, and since when more is under way. Each is replaced whole, for other threads.
    _loading: tuple[float, float | None] = (0.0, None)
    _compiling: tuple[float, float | None] = (0.0, None)

    @property
    def starting(self) -> float:
        return self.interpreting + _total(*self._loading)

    @property
    def compiling(self) -> float:
        return _total(*self._compiling)

    @contextmanager
    def counting(self, name: str) -> Iterator[None]:
        done, since = getattr(self, name)[0], time.perf_counter()
        setattr(self, name, (done, since))
        try:
            yield
        finally:
            setattr(self, name, (_total(done, since), None))


def _total(done: float, since: float | None) -> float:
    return done if since is None else done + time.perf_counter() - since


delays = Delays()


def is_enabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0")


def is_imported() -> bool:
    return bool(_dispatchers)


def register(function: Any, instead: Any = None, **flags: Any) -> None:
    """Let kernels call a function. Compiled, it may stand for another."""
    _unregistered.append((function, instead or function, flags))


def import_scipy() -> None:
    """Upon SciPy's import, a hook of Pyomo's would spend a second on `scipy.stats`.

    Without the hook, Pyomo still loads those modules when it first needs them.
    """
    with _LOCK:
        if "scipy" not in sys.modules:
            finders = sys.meta_path
            hook = "pyomo.common.dependencies"
            sys.meta_path = [finder for finder in finders if type(finder).__module__ != hook]
            try:
                import scipy  # noqa: F401
            finally:
                sys.meta_path = finders


def _homes() -> Iterator[Path]:
    if configured := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(configured)
    yield _ENGINE / "__pycache__"
    user = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    yield Path(user or os.path.expanduser("~/.cache")) / "pyomo-maxmin"


@cache
def _digest(package: str) -> str:
    """Sum up all the kernels of a package: Numba misses changes in a callee's file."""
    paths = sorted((_ENGINE.parent / package).rglob("*.py"))
    sources = (path.read_bytes() for path in paths)
    marks = (b"@kernel", b"@inner", b"# Kernels read")
    compiled = b"".join(source for source in sources if any(mark in source for mark in marks))
    return hashlib.sha256(compiled).hexdigest()


@cache
def _name() -> str:
    """Name the cache after the engine, on whose helpers every kernel rests, and its tools."""
    from importlib.metadata import version

    tools = f"{sys.version} {version('numba')} {_processor()}"
    digest = hashlib.sha256(f"{_digest('engine')} {tools}".encode())
    return f"kernels-{digest.hexdigest()[:12]}"


def _processor() -> str:
    """Numba only loads what was compiled for this processor, or for the one that it is told of."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return f"{name} {os.environ.get('NUMBA_CPU_FEATURES')}"
    from llvmlite import binding

    with suppress(RuntimeError):
        return f"{binding.get_host_cpu_name()} {binding.get_host_cpu_features().flatten()}"
    return str(binding.get_host_cpu_name())


def _is_writable(folder: Path) -> bool:
    """On Windows, `tempfile` would try for ever in a folder that cannot be written."""
    probe = folder / f"probe-{uuid.uuid4().hex}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


@cache
def cache_folder() -> Path | None:
    """Return the first folder that can be written. What a read-only one holds is copied there."""
    folders = [home / _name() for home in _homes()]
    for number, folder in enumerate(folders):
        if _is_writable(folder):
            for source in folders[:number]:
                _copy_missing(source, folder)
            return folder
    return None


def _copy_missing(source: Path, target: Path) -> None:
    """Numba reads no cache that it cannot write, such as one in an image's read-only layer."""
    try:
        for path in sorted(source.rglob("*.nb[ci]")):
            if not (copy := target / path.relative_to(source)).exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                (part := copy.with_name(uuid.uuid4().hex)).write_bytes(path.read_bytes())
                part.replace(copy)
    except OSError:
        return  # The rest is compiled again.


def _folder_of(function: Any, variant: str) -> Path | None:
    """One folder holds one compiled function.

    Numba numbers the variants in a folder, and two processes could take the same number.
    """
    folder = cache_folder()
    _, package, *_, module = function.__module__.split(".")
    return folder and folder / f"{module}{function.__name__}-{variant}-{_digest(package)[:8]}"


@cache
def is_cached(function: Any, variant: str) -> bool:
    folder = _folder_of(function, variant)
    return is_enabled() and folder is not None and any(folder.rglob("*.nbc"))


def load(function: Any, variant: str, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """Return a kernel that takes such a tuple of arguments: from the cache, or compiled now."""
    if not is_enabled():
        return _quiet(function)
    if not is_cached(function, variant):
        before_compiling.get()()
    with _LOCK:
        if (function, variant) not in _dispatchers:
            is_cached.cache_clear()
            with delays.counting("_loading" if is_cached(function, variant) else "_compiling"):
                _dispatchers[function, variant] = _compile(function, variant, arguments)
        return _dispatchers[function, variant]


def _quiet(function: Any) -> Callable[..., Any]:
    import numpy as np

    def call(arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return call


def _entry(arguments: Any) -> Any:
    """The compiled way into a kernel. Each kernel gets a copy, in which these names are its own."""
    return function(*views(arguments))  # type: ignore[name-defined]  # noqa: F821


def _compile(function: Any, variant: str, arguments: tuple[Any, ...]) -> Any:
    import_scipy()
    import numba
    from numba.extending import overload

    from .views import views

    while _unregistered:
        called, body, flags = _unregistered.pop()
        overload(called, jit_options=_FLAGS | flags, strict=False)(lambda *_, body=body: body)
    scope = {"views": views, "function": function, "__name__": __name__}
    entry = FunctionType(_entry.__code__, scope)
    folder, configured = _folder_of(function, variant), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or configured)
    try:
        dispatcher = numba.njit(cache=bool(folder), no_cfunc_wrapper=True, **_FLAGS)(entry)
    finally:
        numba.config.CACHE_DIR = configured
    with PauseGC():  # Collecting would take a fifth of the time.
        dispatcher.compile((numba.typeof(arguments),))
    return dispatcher
