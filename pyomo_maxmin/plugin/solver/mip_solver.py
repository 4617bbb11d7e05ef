"""Finding the MIP solver that the option `mip_solver` names."""

from __future__ import annotations

from pyomo.common.log import LoggingIntercept
from pyomo.opt import SolverFactory

from ...errors import MIPSolverError
from ...general.mip.solver import Choice

_ADVICE = 'Install it, or set mip_solver to "highs", which comes with the package.'


def choose(name: str) -> Choice:
    """Raises `MIPSolverError` unless the solver is there."""
    if Choice(name).is_highs:
        return Choice(name)
    import pyomo.environ  # noqa: F401 (registers the solvers)

    if name not in SolverFactory:
        raise MIPSolverError(f"Pyomo knows no MIP solver {name!r}. {_ADVICE}")
    module = SolverFactory.get_class(name).__module__
    if module.startswith("pyomo_maxmin."):
        raise MIPSolverError(f"mip_solver must name another solver than {name!r}, such as highs.")
    try:
        with LoggingIntercept(module="pyomo"):  # It would warn of the same.
            is_available = SolverFactory(name).available(exception_flag=False)
    except Exception as error:
        raise MIPSolverError(
            f"The MIP solver {name!r} cannot be used: {error} {_ADVICE}"
        ) from error
    if not is_available:
        raise MIPSolverError(f"The MIP solver {name!r} is not available. {_ADVICE}")
    return Choice(name, is_portable=module.startswith("pyomo."))
