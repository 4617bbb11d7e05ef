"""Instances to and from networkx graphs and pandas data frames."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from ..errors import InvalidInstanceError, MissingExtraError
from ..instance import Instance
from . import table

if TYPE_CHECKING:
    import networkx as nx

# The attribute of a node that holds each field of the instance.
_ATTRIBUTES = {
    "player": {"weights": "weight", "endowments": "endowment", "max_items": "max_items"},
    "resource": {
        "values": "value",
        "copies": "copies",
        "max_copies": "max_copies",
        "pinned": "pinned",
    },
}


def to_networkx(instance: Instance) -> nx.Graph:
    import networkx as nx

    graph = nx.Graph()
    for side, (kind, labels) in enumerate(
        (("player", instance.players), ("resource", instance.resources))
    ):
        fields = [
            (attribute, getattr(instance, field)) for field, attribute in _ATTRIBUTES[kind].items()
        ]
        for label in labels:
            given = {attribute: field[label] for attribute, field in fields if label in field}
            graph.add_node((kind, label), bipartite=side, label=label, **given)
    graph.add_edges_from(
        (("player", p), ("resource", r)) for p, listed in instance.eligible.items() for r in listed
    )
    return graph


def from_networkx(graph: nx.Graph) -> Instance:
    if not hasattr(graph, "nodes"):
        raise InvalidInstanceError(f"Expected a networkx graph, not {type(graph).__name__}.")
    fields: dict[str, dict[Hashable, Any]] = {"eligible": {}}
    fields |= {field: {} for attributes in _ATTRIBUTES.values() for field in attributes}
    sides = {
        data["bipartite"]
        for _, data in graph.nodes(data=True)
        if {"value", "bipartite"} <= data.keys()
    }
    for node, data in graph.nodes(data=True):
        kind, label = "resource" if "value" in data else "player", _label(graph, node)
        if kind == "player" and data.get("bipartite") in sides:
            raise InvalidInstanceError(
                f"Node {node!r} is on the resources' side, but has no value."
            )
        if kind == "player":
            fields["eligible"][label] = []
        for field, attribute in _ATTRIBUTES[kind].items():
            if attribute in data:
                fields[field][label] = data[attribute]
    for edge in graph.edges():
        player, resource = sorted(edge, key=lambda node: "value" in graph.nodes[node])
        if "value" in graph.nodes[player] or "value" not in graph.nodes[resource]:
            raise InvalidInstanceError(
                f"The edge {edge!r} must join a player to a resource, which is a node with a value."
            )
        fields["eligible"][_label(graph, player)].append(_label(graph, resource))
    return Instance(**fields)


def _label(graph: nx.Graph, node: Hashable) -> Hashable:
    """Undo the naming of `to_networkx`. A `label` on any other node may be just for display."""
    label = graph.nodes[node].get("label")
    return label if node in (("player", label), ("resource", label)) else node


def to_pandas(instance: Instance) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise MissingExtraError("Data frames need pandas. Run: pip install pandas") from None
    return pd.DataFrame(table.rows(instance), columns=["resource", "value", "player"], dtype=object)


def from_pandas(frame: Any, players: Any, **rules: Any) -> Instance:
    if not hasattr(frame, "columns"):
        raise InvalidInstanceError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    if any(table.column_name(name) in ("resource", "player") for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = (
        [cell.strip() or None if isinstance(cell, str) else cell for cell in row] for row in cells
    )
    return table.instance(enumerate([list(frame.columns), *rows]), True, players, None, **rules)
