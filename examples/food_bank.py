"""Share donated equipment among four charities. The data is made up."""

import pyomo.environ as pyo

from pyomo_maxmin import ConfigurationLP

m = pyo.ConcreteModel()
m.fair = ConfigurationLP(
    values={
        "van": 42,
        "fridge": 26,
        "oven": 18,
        "cargo bike": 14,
        "laptops": 12,
        "dishwasher": 10,
        "beds": 9,
        "freezer": 6,
        "projector": 5,
        "tables": 4,
    },
    eligible={
        "kitchen": ["van", "fridge", "oven", "dishwasher", "freezer"],
        "pantry": ["van", "fridge", "freezer", "tables"],
        "shelter": ["van", "oven", "dishwasher", "beds"],
        "school": ["cargo bike", "laptops", "projector", "tables", "fridge"],
    },
)
m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

results = pyo.SolverFactory("maxmin_restricted").solve(m, tee=True)

print(results.maxmin.summary(), results.maxmin.explain(), sep="\n\n")
print("\nThe price of the van:", m.dual[m.fair.supply["van"]])
