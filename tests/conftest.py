import os
import signal

import pytest

from tests.uncompiled import run_kernels_uncompiled

os.environ["PYOMO_MAXMIN_QUIET"] = "1"  # Whichever test compiles first would get the notice.


@pytest.fixture(autouse=True)
def ctrl_c_interrupts():
    """A background job starts with SIGINT ignored, and a test of Ctrl-C would then never end.

    Child processes do not inherit a handler, so they start with the default too.
    """
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def uncompiled(monkeypatch):
    """Run every kernel as plain Python, where each index is checked."""
    run_kernels_uncompiled(monkeypatch)


@pytest.fixture
def no_table(monkeypatch):
    """Leave small instances to the searches, which a table would otherwise get ahead of."""
    monkeypatch.setattr("pyomo_maxmin.engine.few.table._MAX_STATES", 0)


@pytest.fixture
def sometimes_no_table(request, seed):
    if seed // 8 % 2:
        request.getfixturevalue("no_table")
