"""Maximum flows and minimum cuts, by SciPy."""

from typing import Any

import numpy as np

from .runtime.compiler import import_scipy

CAPACITY = 2**30  # SciPy's flows are 32-bit

Arcs = tuple[Any, Any, Any]  # tails, heads and capacities: arrays, or one number for all


class Network:
    """After `fill`, `value` is the size of the flow."""

    def __init__(self, nodes: int, *arcs: Arcs) -> None:
        import_scipy()
        from scipy.sparse import csr_array

        groups = [np.broadcast_arrays(*group) for group in arcs]
        tail, head, capacity = (_joined(parts) for parts in zip(*groups, strict=True))
        self._capacity = csr_array((capacity, (tail, head)), shape=(nodes, nodes))

    def fill(self, source: int, sink: int) -> np.ndarray:
        """Send as much as fits. Returns a mask of the nodes that the source still reaches."""
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        found = maximum_flow(self._capacity, source, sink)
        self.value = found.flow_value
        self._flow = found.flow
        reached = np.zeros(self._flow.shape[0], bool)
        residual = (self._capacity - self._flow) > 0
        reached[breadth_first_order(residual, source, return_predecessors=False)] = True
        return reached

    def flow(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """Return what `fill` has sent along these arcs."""
        if not len(tails):
            return np.zeros(0, np.int64)
        return np.asarray(self._flow[tails, heads]).ravel().astype(np.int64)


def _joined(parts: tuple[np.ndarray, ...]) -> np.ndarray:
    return np.minimum(np.concatenate(parts, axis=None), CAPACITY).astype(np.int32)
