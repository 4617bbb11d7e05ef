import pytest


@pytest.fixture
def no_table(monkeypatch):
    """Leave small instances to the searches, which a table would otherwise get ahead of."""
    monkeypatch.setattr("pyomo_maxmin.engine.few.table._MAX_STATES", 0)


@pytest.fixture
def sometimes_no_table(request, seed):
    if seed // 8 % 2:
        request.getfixturevalue("no_table")
