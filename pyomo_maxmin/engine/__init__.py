"""The search. Arrays in, arrays out: it knows no labels and no Pyomo model."""

import sys


def _import_scipy_alone() -> None:
    """Numba imports SciPy, upon which a hook of Pyomo's would spend a second on `scipy.stats`.

    Without the hook, Pyomo still loads those modules when it first needs them.
    """
    finders = sys.meta_path
    sys.meta_path = [f for f in finders if type(f).__module__ != "pyomo.common.dependencies"]
    try:
        import scipy  # noqa: F401
    finally:
        sys.meta_path = finders


_import_scipy_alone()
