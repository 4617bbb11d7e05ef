"""Reads valuations as JSON, and prints the seconds and the allocation of fairpyx."""

import json
import sys
import time

from fairpyx import Instance, divide
from fairpyx.algorithms.polacek_svensson import qp_max_min_allocation

instance = Instance(valuations=json.load(sys.stdin))
start = time.perf_counter()
allocation = divide(qp_max_min_allocation, instance=instance)
print(json.dumps([time.perf_counter() - start, allocation]))
