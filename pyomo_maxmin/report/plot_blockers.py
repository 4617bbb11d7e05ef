"""The blocker tree of Build/Contract, with its root on the left."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Any

import networkx as nx

from .._data.text import clipped, short_number
from .canvas import AS_TEXT, GREY, LIGHT, add_title, canvas

if TYPE_CHECKING:
    from .picture import Picture

_LEAF_HEIGHT, _COLUMN_WIDTH = 0.6, 1.6  # inches
_NARROWEST, _LARGEST = 6, 100  # inches
_LETTERS = 18  # that fit into a box
_ROOT_COLOUR = "#fbdcc4"


def plot_blockers(tree: nx.DiGraph) -> Picture:
    root = tree.graph["root"]
    x = nx.shortest_path_length(tree, root)
    y = _heights(tree, root)
    columns = max(x.values()) + 1
    leaves = max(y.values())
    height = min(1 + _LEAF_HEIGHT * leaves, _LARGEST)
    width = min(max(_NARROWEST, _COLUMN_WIDTH * columns), _LARGEST)
    figure, axes = canvas(height, width)
    for parent, child in tree.edges:
        axes.plot([x[parent], x[child]], [y[parent], y[child]], color=GREY, zorder=1)
    for node, data in tree.nodes(data=True):
        if node[0] == "player":
            state = f"holds {_names(data['holds'])}" if data["holds"] else "unmatched"
            text = f"{clipped(node[1], _LETTERS)}\n{state}"
            colour = _ROOT_COLOUR if node == root else "white"
            box = {"boxstyle": "round,pad=0.4", "fc": colour, "ec": GREY}
        else:
            text = f"wants ({'fat' if data['fat'] else 'thin'})\n{_names(data['resources'])}"
            box = {"boxstyle": "square,pad=0.4", "fc": LIGHT, "ec": "none"}
        axes.text(x[node], y[node], text, ha="center", va="center", size=8, bbox=box, **AS_TEXT)
    add_title(axes, f"Blocker tree at the threshold {short_number(tree.graph['threshold'])}")
    axes.set(xlim=(-0.6, columns - 0.4), ylim=(leaves + 0.6, 0.4))
    axes.set_axis_off()
    return figure


def _heights(tree: nx.DiGraph, root: Any) -> dict[Any, float]:
    """Number the leaves from 1, and put every other node at the mean of its children."""
    heights: dict[Any, float] = {}
    leaves = 0
    for node in nx.dfs_postorder_nodes(tree, root):
        if tree[node]:
            heights[node] = fmean(heights[child] for child in tree[node])
        else:
            leaves += 1
            heights[node] = leaves
    return heights


def _names(resources: Sequence[Hashable]) -> str:
    text = ", ".join(map(str, resources))
    if len(text) <= _LETTERS or len(resources) == 1:
        return clipped(text, _LETTERS)
    more = f" +{len(resources) - 1}"
    return clipped(resources[0], _LETTERS - len(more)) + more
