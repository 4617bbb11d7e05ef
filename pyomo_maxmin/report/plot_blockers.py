"""The blocker tree of Build/Contract, with its root on the left."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import networkx as nx

from .._data.text import clipped, short_number
from .canvas import AS_TEXT, GREY, LIGHT, canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_blockers(tree: nx.DiGraph) -> Figure:
    root = tree.graph["root"]
    depth = nx.shortest_path_length(tree, root)
    height: dict[Any, float] = {}
    leaves = 0
    for node in nx.dfs_postorder_nodes(tree, root):
        below = [height[child] for child in tree[node]]
        height[node] = sum(below) / len(below) if below else (leaves := leaves + 1)
    columns = max(depth.values()) + 1
    figure, axes = canvas(min(1 + 0.6 * leaves, 100), min(max(6, 1.6 * columns), 100))
    for one, other in tree.edges:
        axes.plot([depth[one], depth[other]], [height[one], height[other]], color=GREY, zorder=1)
    for node, data in tree.nodes(data=True):
        if node[0] == "player":
            text = f"{clipped(node[1], 20)}\n" + (
                f"holds {_names(data['holds'])}" if data["holds"] else "unmatched"
            )
            box = {
                "boxstyle": "round,pad=0.4",
                "fc": "#fbdcc4" if node == root else "white",
                "ec": GREY,
            }
        else:
            text = f"wants ({'fat' if data['fat'] else 'thin'})\n{_names(data['resources'])}"
            box = {"boxstyle": "square,pad=0.4", "fc": LIGHT, "ec": "none"}
        axes.text(
            depth[node], height[node], text, ha="center", va="center", size=8, bbox=box, **AS_TEXT
        )
    axes.set_title(
        f"Blocker tree at the threshold {short_number(tree.graph['threshold'])}", size=11
    )
    axes.set(xlim=(-0.6, columns - 0.4), ylim=(leaves + 0.6, 0.4))
    axes.set_axis_off()
    return figure


def _names(resources: Sequence[Hashable]) -> str:
    text = ", ".join(map(str, resources))
    return (
        clipped(text, 18)
        if len(text) <= 18 or len(resources) == 1
        else f"{clipped(resources[0], 13)} +{len(resources) - 1}"
    )
