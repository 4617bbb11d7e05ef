"""A second process that compiles into the cache. A thread would not do, as Numba holds the GIL."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue

from . import compiler
from .compiler import Order

_PACKAGE = Path(__file__).parents[2]
# An empty package stands in for the real one, which would spend a second on importing Pyomo.
_LAUNCH = f"""
import sys
package = sys.modules["pyomo_maxmin"] = type(sys)("pyomo_maxmin")
package.__path__, sys.path[:] = sys.argv[1:2], sys.argv[2:]
from {__name__} import serve
serve()
"""


class Assistant:
    """This side of the process. One thread gives it orders, and another may dismiss it."""

    def __init__(self) -> None:
        """Raises `OSError` if there can be no such process."""
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        if not is_python or getattr(sys, "frozen", False):
            raise OSError("This program is not Python itself, and must not be started again.")
        self._process = subprocess.Popen(
            [sys.executable, "-c", _LAUNCH, str(_PACKAGE), *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # What fails there is compiled here, and fails in view.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for this side to handle.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def is_ready(self) -> bool:
        """Wait until it has started, or has done its order. Returns False if it has ended."""
        assert self._process.stdout is not None
        return bool(self._process.stdout.readline())

    def give(self, order: Order) -> None:
        assert self._process.stdin is not None
        function, variant, kind = order
        message = pickle.dumps((function.__module__, function.__name__, variant, kind))
        with suppress(OSError):  # It has ended, as `is_ready` will tell.
            self._process.stdin.write(message)
            self._process.stdin.flush()

    def dismiss(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Close the pipes, once no thread uses them."""
        with suppress(OSError), self._process:
            pass


def serve() -> None:
    """The other side. It ends the moment that its orders do, so it cannot outlive its parent."""
    replies = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # Nothing that is printed may pass for a reply.
    orders: SimpleQueue[Order] = SimpleQueue()

    def listen() -> None:
        try:
            with os.fdopen(os.dup(0), "rb") as messages:
                while True:
                    module, name, variant, kind = pickle.load(messages)
                    kernel = getattr(import_module(module), name)
                    orders.put(Order(kernel.function, variant, kind))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    compiler.translation().prepare()
    while True:
        replies.write(b"\n")
        compiler.make(orders.get())
