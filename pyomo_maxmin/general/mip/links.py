"""The near side of a MIP solver: a worker in a process that can be left behind, or on a thread.

Solvers overrun their time limits, and some ignore Ctrl-C. A process can be ended at any moment,
and has by then reported its best point and bound.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Protocol

from ...errors import MIPSolverError
from . import worker
from .worker import Message, Worker

_LAUNCH = "import runpy, sys; del sys.path[0]; runpy.run_path(sys.argv[1], run_name='__main__')"
_PATIENCE = 0.3  # seconds, for a thread to end


class Link(Protocol):
    """A way to a worker. `close` may be called from any thread, and more than once."""

    reports: SimpleQueue[Message]

    def send(self, message: Message) -> None: ...

    def close(self) -> None: ...


class ThreadLink:
    """It starts at once and sees this process's solvers, but only HiGHS can be stopped in it."""

    def __init__(self, may_hang: bool) -> None:
        self.reports: SimpleQueue[Message] = SimpleQueue()
        self._worker = Worker(self.reports.put)
        threading.Thread(target=self._worker.serve, daemon=may_hang).start()

    def send(self, message: Message) -> None:
        self._worker.receive(message)

    def close(self) -> None:
        self.send(("stop", None))


class ProcessLink:
    """The worker leads a group of processes, and has a folder for the solver's files."""

    def __init__(self, threads: int) -> None:
        self.reports: SimpleQueue[Message] = SimpleQueue()
        self._threads = threads
        self._closing = threading.Lock()
        try:
            self._folder = tempfile.TemporaryDirectory(prefix="maxmin-", ignore_cleanup_errors=True)
            self._printed = Path(self._folder.name, "printed")
            self._process = self._launch()
        except OSError as error:
            raise MIPSolverError(f"No process can be started for the MIP solver: {error}") from None
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _launch(self) -> subprocess.Popen[bytes]:
        settings = {
            "PYTHONPATH": os.pathsep.join(os.path.abspath(path) for path in sys.path),
            "TMPDIR": self._folder.name,
            "OPENBLAS_NUM_THREADS": "1",
        }
        with self._printed.open("wb") as printed:
            return subprocess.Popen(
                [sys.executable, "-c", _LAUNCH, worker.__file__, str(self._threads)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=printed,
                env=os.environ | settings,
                start_new_session=True,  # Ctrl-C is for this side to handle.
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as channel, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.reports.put(pickle.load(channel))
        last_words = [""]
        with suppress(OSError):
            last_words += self._printed.read_text(errors="replace").strip().splitlines()
        self.reports.put(("error", f"its process has died. {last_words[-1]}"))

    def send(self, message: Message) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # The listener reports a dead worker.
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def close(self) -> None:
        with self._closing:
            if self._process.returncode is None:
                self._kill()
                self._process.wait()
                self._listener.join(_PATIENCE)
                assert self._process.stdin is not None
                with suppress(OSError):
                    self._process.stdin.close()
                self._folder.cleanup()

    def _kill(self) -> None:
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(self._process.pid)]
            subprocess.run(command, capture_output=True)
        else:
            with suppress(ProcessLookupError, PermissionError):  # It has died already.
                os.killpg(self._process.pid, signal.SIGKILL)
