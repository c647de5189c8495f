"""Find a node and explain its rank. Nothing here writes, and the size of every answer is bounded."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from graphrank.core.naming import quoted_name
from graphrank.core.tree import ROOT
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import nodes
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.node_lookup import directory, find_by_name
from graphrank.db.store.results import classes, runs
from graphrank.db.store.results.neighbourhoods import EdgeGroup, RankedGraph, Row
from graphrank.db.store.results.staleness import Checker
from graphrank.db.store.results.stored_ranks import read_consistently
from graphrank.errors import NotFoundError

T = TypeVar("T")

MAX_LAYERS = 25
MAX_EXAMPLES = 5
MAX_BACKWARD = 10
MAX_DRAWN = 80


def search(connection: Connection, name: str, run: str, text: str, page: slice) -> tuple[list[Row], int]:
    """Return a page of the nodes whose id or name holds some text, the best match first, and how many there are."""

    def read(graph: RankedGraph) -> tuple[list[Row], int]:
        ids, total = directory(connection, graph.dataset, graph.run).matching(text, page)
        return [row for _, row in graph.by_id(ids)], total

    return _read_graph(connection, name, run, read)


def node(connection: Connection, name: str, run: str, wanted: str) -> Row:
    """Return a node's values, its neighbours by rank, and what its edges cost."""

    def read(graph: RankedGraph) -> Row:
        element, found = _find_ranked_node(graph, wanted)
        groups, rank, settings = graph.edge_groups(element, MAX_BACKWARD), found["rank"], graph.run.settings
        return {
            **found,
            **Checker(connection, graph.dataset).check(graph.run).to_dict(),
            **{key: graph.run.properties[key] for key in ("classes", "weighted")},
            "exponent": settings.exponent,
            "refined": settings.refine,
            **_layers(groups, rank),
            "backward": _backward(found, groups, settings.exponent),
            "agony_if_lower": None if rank == 1 else _agony(groups, rank - 1, settings.exponent),
            "agony_if_higher": None if rank == settings.max_classes else _agony(groups, rank + 1, settings.exponent),
        }

    return _read_graph(connection, name, run, read)


def neighbours(
    connection: Connection, name: str, run: str, wanted: str, *, rank: int | None, page: slice
) -> tuple[list[Row], int]:
    """Return a page of a node's neighbours as the query `node` lists them, and how many there are."""

    def read(graph: RankedGraph) -> tuple[list[Row], int]:
        element, found = _find_ranked_node(graph, wanted)
        rows, total = graph.neighbours(element, rank, page)
        for row in rows:
            row["position"] = _position(row["rank"], found["rank"])
            row["edge"] = "in" if row["weight_out"] is None else "out" if row["weight_in"] is None else "both"
        return rows, total

    return _read_graph(connection, name, run, read)


def small_graph(connection: Connection, name: str, run: str, path: str) -> Row:
    """Return the nodes and edges of a class or of the whole graph, or None for both if there are too many."""

    def read(graph: RankedGraph) -> Row:
        stored = graph.run.properties
        size = stored["nodes"] if path == ROOT else classes.read_tree(connection, graph.run).row(path).size
        found, edges = graph.induced_subgraph(_members(graph, path)[:MAX_DRAWN]) if size <= MAX_DRAWN else (None, None)
        check = Checker(connection, graph.dataset).check(graph.run)
        about = {"size": size, "most_nodes": MAX_DRAWN, "weighted": stored["weighted"], **check.to_dict()}
        return {**about, "nodes": found, "edges": edges}

    return _read_graph(connection, name, run, read)


def _read_graph(connection: Connection, name: str, run_name: str, read: Callable[[RankedGraph], T]) -> T:
    def read_run(dataset: StoredDataset) -> T:
        run = runs.ready(connection, name, run_name)
        return read(RankedGraph(connection, with_display(connection, dataset).selecting(run.selection), run))

    return read_consistently(connection, name, read_run, run_name)


def _find_ranked_node(graph: RankedGraph, wanted: str) -> tuple[str, Row]:
    found = graph.by_id([wanted]) or graph.by_id([find_by_name(graph.connection, graph.dataset, wanted)])
    if not found or found[0][1]["rank"] is None:
        subject = f'the node {quoted_name(wanted)} of "{graph.dataset.name}"'
        raise NotFoundError(f"The run has not ranked {subject}. {graph.run.advice_for_unranked_node}")
    return found[0]


def _members(graph: RankedGraph, path: str) -> nodes.Nodes:
    connection, dataset, run = graph.connection, graph.dataset, graph.run
    if path == ROOT:
        return nodes.in_classes(connection, dataset, run.prefix, classes.read_tree(connection, run).leaves)
    return nodes.under_class(connection, dataset, run.prefix, path)


def _position(rank: int, own: int) -> str:
    return "above" if rank > own else "level" if rank == own else "below"


def _layers(groups: list[EdgeGroup], own: int) -> Row:
    """Return the layers nearest to the node's own, the highest first, and the totals of all."""
    layers: dict[int, Row] = {}
    totals = {position: {"in": 0, "out": 0} for position in ("above", "level", "below")}
    for direction, rank, edges, weight, heaviest in (each for each in groups if each.direction != "loop"):
        empty: Row = {"edges": 0, "weight": 0, "examples": []}
        layer = layers.setdefault(rank, {"rank": rank, "position": _position(rank, own), "in": empty, "out": empty})
        layer[direction] = {"edges": edges, "weight": weight, "examples": heaviest[:MAX_EXAMPLES]}
        totals[layer["position"]][direction] += edges
    nearest = sorted(layers, key=lambda rank: (abs(rank - own), rank))[:MAX_LAYERS]
    return {"edges": totals, "layer_count": len(layers), "layers": [layers[rank] for rank in sorted(nearest)[::-1]]}


def _backward(found: Row, groups: list[EdgeGroup], exponent: float) -> Row:
    """Summarise a node's backward edges. In a group all edges drop equally far, so the heaviest cost the most."""
    backward = [each for each in groups if _drop(each, found["rank"]) >= 0]
    edges = []
    for group in backward:
        for example in group.heaviest:
            other = {**example, "rank": group.rank}
            source, target = (other, found) if group.direction == "in" else (found, other)
            edges.append(
                {
                    "source": source["id"],
                    "target": target["id"],
                    "source_rank": source["rank"],
                    "target_rank": target["rank"],
                    "weight": example["weight"],
                    "agony": _cost(example["weight"], _drop(group, found["rank"]), exponent),
                    "source_name": source["name"],
                    "target_name": target["name"],
                }
            )
    edges.sort(key=lambda edge: (-edge["agony"], _id_order(edge["source"]), _id_order(edge["target"])))
    agony = _agony(groups, found["rank"], exponent)
    return {"edges": sum(each.edges for each in backward), "agony": agony, "costliest": edges[:MAX_BACKWARD]}


def _agony(groups: list[EdgeGroup], rank: int, exponent: float) -> float:
    """Return what a node's edges cost if it has some rank, and all other nodes keep theirs."""
    return sum(_cost(each.weight, _drop(each, rank), exponent) for each in groups)


def _drop(group: EdgeGroup, rank: int) -> int:
    return {"in": group.rank - rank, "out": rank - group.rank, "loop": 0}[group.direction]


def _cost(weight: float, drop: int, exponent: float) -> float:
    if drop < 0 or not weight:
        return 0
    try:
        cost = weight * math.pow(drop + 1, exponent)
    except OverflowError:
        return math.inf
    return int(cost) if cost.is_integer() and cost < 2**53 else cost


def _id_order(node: Any) -> tuple[bool, Any]:
    return (False, node) if isinstance(node, int) else (True, str(node))
