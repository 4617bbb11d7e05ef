"""What if one donation falls through? Solve all the cases in parallel. The data is made up."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from pyomo_maxmin import Instance, read, solve

if __name__ == "__main__":
    base = read(Path(__file__).with_name("donations.csv"))
    cases = [
        Instance(values=base.values, eligible=base.eligible, copies={r: 0}) for r in base.values
    ]
    with ProcessPoolExecutor(2) as pool:
        results = pool.map(partial(solve, threads=1, time_limit=10), cases)
    for resource, result in zip(base.values, results, strict=True):
        print(f"without the {resource}: everyone still gets {float(result.value):g}")
