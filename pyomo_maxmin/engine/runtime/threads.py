"""Work on another thread. Python's own pools refuse work once the main thread has ended."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from typing import TypeVar

T = TypeVar("T")


def spawn(work: Callable[[], T]) -> Future[T]:
    """Start the work, with this thread's context variables.

    Where Python starts no more threads, it is done here and now.
    """
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    try:
        threading.Thread(target=copy_context().run, args=(run,), name="pyomo-maxmin").start()
    except RuntimeError:
        run()
    return future
