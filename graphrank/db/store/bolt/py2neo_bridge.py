"""For people with py2neo code: its Graph names a server, and its Subgraph converts to and from a Graph."""

from __future__ import annotations

import sys
from collections import Counter
from typing import TYPE_CHECKING, Any

from graphrank.db.store.bolt.connection_options import Target
from graphrank.errors import GraphRankError, InputError

if TYPE_CHECKING:
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking


def to_py2neo(data: Graph | Ranking, *, label: str = "Node", type: str = "LINKS_TO") -> Any:
    """Convert a graph for py2neo.

    Args:
        data: A Graph, or a Ranking.
        label: The label of the nodes.
        type: The type of the relationships.

    Returns:
        A Subgraph that is bound to no server. Its nodes have `id`, their attributes and any ranks.

    Raises:
        GraphRankError: py2neo is not installed.
        InputError: The data is of another kind.
    """
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking

    try:
        from py2neo import Node, Relationship, Subgraph
    except ImportError as error:
        raise GraphRankError("This needs py2neo. Install it with: pip install py2neo==2021.2.4") from error
    if not isinstance(data, Graph | Ranking):
        raise InputError("to_py2neo takes a Graph or a Ranking. graphrank.read makes a Graph of other data.")

    network = data.to_networkx()
    nodes = {id: Node(label) for id in network}
    for id, node in nodes.items():
        node.update(network.nodes[id], id=id)
    edges = [Relationship(nodes[u], type, nodes[v], **properties) for u, v, properties in network.edges(data=True)]
    return Subgraph(nodes.values(), edges)


def from_py2neo(subgraph: Any, *, id: str | None = "id", weight: str | None = None, reverse: bool = False) -> Graph:
    """Convert a graph from py2neo.

    Args:
        subgraph: A py2neo Subgraph.
        id: The property that names a node, or None for its identity on the server.
        weight: The relationship property with the weights. Those of parallel relationships are summed.
        reverse: Turn every edge around.

    Returns:
        The graph, with the nodes' other properties as attributes.

    Raises:
        InputError: An id is missing or repeats, or a weight cannot be used.
    """
    import networkx as nx

    from graphrank.formats import ReadOptions
    from graphrank.formats.readers.objects import as_graph

    if not _is_py2neo(subgraph, "Subgraph"):
        raise InputError(f"from_py2neo takes a py2neo Subgraph, not a {type(subgraph).__name__}.")
    nodes = {_key(node): node for node in subgraph.nodes}
    ids = _node_ids(nodes, id)
    network: nx.MultiDiGraph[Any] = nx.MultiDiGraph()
    for key, node in nodes.items():
        network.add_nodes_from([(ids[key], {name: value for name, value in node.items() if name != id})])
    for edge in {_key(edge): edge for edge in subgraph.relationships}.values():
        network.add_edges_from([(ids[_key(edge.start_node)], ids[_key(edge.end_node)], dict(edge))])
    return as_graph(network, ReadOptions(weight=weight, reverse=reverse))


def _is_py2neo(value: object, name: str) -> bool:
    """Check a type without importing py2neo: whoever has one of its objects has done so."""
    return isinstance(value, getattr(sys.modules.get("py2neo"), name, ()))


def _key(entity: Any) -> tuple[bool, int]:
    """Identify a node or relationship. py2neo's hash fails for node 0, so a Subgraph may hold that node many times."""
    return (False, id(entity)) if entity.identity is None else (True, entity.identity)


def _node_ids(nodes: dict[Any, Any], name: str | None) -> dict[Any, Any]:
    ids = {key: node.identity if name is None else node[name] for key, node in nodes.items()}
    for key, value in ids.items():
        if value is None or isinstance(value, list):
            missing = "identity, as it is on no server" if name is None else f'"{name}" to use as its id'
            raise InputError(f"The node {nodes[key]} has no {missing}. Name another property by id=")
    for value, count in Counter(ids.values()).items():
        if count > 1:
            raise InputError(f'{count} nodes have the {name} "{value}". Name a unique property by id=')
    return ids


def py2neo_target(graph: Any) -> Target:
    """Return the server, login and database of a py2neo.Graph, for the official driver to use."""
    if not _is_py2neo(graph, "Graph"):
        raise InputError(f"A server is named by a URI or a py2neo.Graph, not by a {type(graph).__name__}.")
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise InputError(f"This py2neo.Graph uses {profile.scheme}://, and graphrank needs Bolt. Open it with bolt://")
    scheme = "neo4j" if getattr(profile, "routing", False) else "bolt"
    if profile.secure:
        scheme += "+s" if profile.verify else "+ssc"
    return Target(f"{scheme}://{profile.address}", profile.user, profile.password, graph.name)
