import pytest

from pyomo_maxmin.report import page as report


@pytest.fixture
def text_of(monkeypatch):
    """Return a report without its pictures, which take most of the time."""
    for name in ("image", "fitted_image", "plot_blockers"):
        monkeypatch.setattr(report, name, lambda *_: "")
    return report.page
