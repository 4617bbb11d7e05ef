"""Observing nights for research groups, as an AbstractModel. The data is made up.

pyomo solve --solver=maxmin_restricted abstract_model.py abstract_model.dat
"""

from pathlib import Path

import pyomo.environ as pyo

from pyomo_maxmin import ConfigurationLP

model = pyo.AbstractModel()
model.groups = pyo.Set()
model.nights = pyo.Set()
model.dark_hours = pyo.Param(model.nights, within=pyo.NonNegativeReals)
model.usable = pyo.Set(model.groups, within=model.nights)
model.fair = ConfigurationLP(values=model.dark_hours, eligible=model.usable)

if __name__ == "__main__":
    m = model.create_instance(str(Path(__file__).with_suffix(".dat")))
    print(pyo.SolverFactory("maxmin_restricted").solve(m).maxmin.summary())
