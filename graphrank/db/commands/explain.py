"""Find a node, and say why it stands where it does. Nothing here writes, and no answer grows with the graph."""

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
from graphrank.db.store.results.neighbourhoods import Bundle, RankedGraph, Row
from graphrank.db.store.results.staleness import Checker
from graphrank.db.store.results.stored_ranks import read_consistently
from graphrank.errors import NotFoundError

T = TypeVar("T")

MOST_LAYERS = 25
MOST_EXAMPLES = 5
MOST_BACKWARD = 10
MOST_DRAWN = 80


def search(connection: Connection, name: str, run: str, text: str, page: slice) -> tuple[list[Row], int]:
    """Return a page of the nodes whose id or name holds some text, the best match first, and how many there are."""

    def read(graph: RankedGraph) -> tuple[list[Row], int]:
        ids, total = directory(connection, graph.dataset, graph.run).matching(text, page)
        return [row for _, row in graph.by_id(ids)], total

    return _reading(connection, name, run, read)


def node(connection: Connection, name: str, run: str, wanted: str) -> Row:
    """Return a node's values, its neighbours by rank, and what its edges cost."""

    def read(graph: RankedGraph) -> Row:
        element, found = _found(graph, wanted)
        bundles, rank, settings = graph.bundles(element, MOST_BACKWARD), found["rank"], graph.run.settings
        return {
            **found,
            **Checker(connection, graph.dataset).check(graph.run).to_dict(),
            **{key: graph.run.properties[key] for key in ("classes", "weighted")},
            "exponent": settings.exponent,
            "refined": settings.refine,
            **_layers(bundles, rank),
            "backward": _backward(found, bundles, settings.exponent),
            "agony_if_lower": None if rank == 1 else _agony(bundles, rank - 1, settings.exponent),
            "agony_if_higher": None if rank == settings.max_classes else _agony(bundles, rank + 1, settings.exponent),
        }

    return _reading(connection, name, run, read)


def neighbours(
    connection: Connection, name: str, run: str, wanted: str, *, rank: int | None, page: slice
) -> tuple[list[Row], int]:
    """Return a page of a node's neighbours as the query `node` lists them, and how many there are."""

    def read(graph: RankedGraph) -> tuple[list[Row], int]:
        element, found = _found(graph, wanted)
        rows, total = graph.neighbours(element, rank, page)
        for row in rows:
            row["position"] = _position(row["rank"], found["rank"])
            row["edge"] = "in" if row["weight_out"] is None else "out" if row["weight_in"] is None else "both"
        return rows, total

    return _reading(connection, name, run, read)


def small_graph(connection: Connection, name: str, run: str, path: str) -> Row:
    """Return the nodes and edges of a class or of the whole graph, or None for both where there are too many."""

    def read(graph: RankedGraph) -> Row:
        stored = graph.run.properties
        size = stored["nodes"] if path == ROOT else classes.read_tree(connection, graph.run).row(path).size
        found, edges = graph.among(_members(graph, path)[:MOST_DRAWN]) if size <= MOST_DRAWN else (None, None)
        check = Checker(connection, graph.dataset).check(graph.run)
        about = {"size": size, "most_nodes": MOST_DRAWN, "weighted": stored["weighted"], **check.to_dict()}
        return {**about, "nodes": found, "edges": edges}

    return _reading(connection, name, run, read)


def _reading(connection: Connection, name: str, run_name: str, read: Callable[[RankedGraph], T]) -> T:
    def opened(dataset: StoredDataset) -> T:
        run = runs.ready(connection, name, run_name)
        return read(RankedGraph(connection, with_display(connection, dataset).selecting(run.selection), run))

    return read_consistently(connection, name, opened, run_name)


def _found(graph: RankedGraph, wanted: str) -> tuple[str, Row]:
    found = graph.by_id([wanted]) or graph.by_id([find_by_name(graph.connection, graph.dataset, wanted)])
    if not found or found[0][1]["rank"] is None:
        subject = f'the node {quoted_name(wanted)} of "{graph.dataset.name}"'
        raise NotFoundError(f"The run has not ranked {subject}. {graph.run.if_node_lacks}")
    return found[0]


def _members(graph: RankedGraph, path: str) -> nodes.Nodes:
    connection, dataset, run = graph.connection, graph.dataset, graph.run
    if path == ROOT:
        return nodes.in_classes(connection, dataset, run.prefix, classes.read_tree(connection, run).leaves)
    return nodes.under_class(connection, dataset, run.prefix, path)


def _position(rank: int, own: int) -> str:
    return "above" if rank > own else "level" if rank == own else "below"


def _layers(bundles: list[Bundle], own: int) -> Row:
    """Return the layers nearest to the node's own, the highest first, and the totals of all."""
    layers: dict[int, Row] = {}
    totals = {position: {"in": 0, "out": 0} for position in ("above", "level", "below")}
    for way, rank, edges, weight, heaviest in (each for each in bundles if each.way != "loop"):
        empty: Row = {"edges": 0, "weight": 0, "examples": []}
        layer = layers.setdefault(rank, {"rank": rank, "position": _position(rank, own), "in": empty, "out": empty})
        layer[way] = {"edges": edges, "weight": weight, "examples": heaviest[:MOST_EXAMPLES]}
        totals[layer["position"]][way] += edges
    nearest = sorted(layers, key=lambda rank: (abs(rank - own), rank))[:MOST_LAYERS]
    return {"edges": totals, "layer_count": len(layers), "layers": [layers[rank] for rank in sorted(nearest)[::-1]]}


def _backward(found: Row, bundles: list[Bundle], exponent: float) -> Row:
    """The edges of a bundle all drop equally far, so its heaviest are its costliest."""
    backward = [each for each in bundles if _drop(each, found["rank"]) >= 0]
    edges = []
    for bundle in backward:
        for example in bundle.heaviest:
            other = {**example, "rank": bundle.rank}
            source, target = (other, found) if bundle.way == "in" else (found, other)
            edges.append(
                {
                    "source": source["id"],
                    "target": target["id"],
                    "source_rank": source["rank"],
                    "target_rank": target["rank"],
                    "weight": example["weight"],
                    "agony": _cost(example["weight"], _drop(bundle, found["rank"]), exponent),
                    "source_name": source["name"],
                    "target_name": target["name"],
                }
            )
    edges.sort(key=lambda edge: (-edge["agony"], _id_order(edge["source"]), _id_order(edge["target"])))
    agony = _agony(bundles, found["rank"], exponent)
    return {"edges": sum(each.edges for each in backward), "agony": agony, "costliest": edges[:MOST_BACKWARD]}


def _agony(bundles: list[Bundle], rank: int, exponent: float) -> float:
    """Return what a node's edges cost if it has some rank, and all other nodes keep theirs."""
    return sum(_cost(each.weight, _drop(each, rank), exponent) for each in bundles)


def _drop(bundle: Bundle, rank: int) -> int:
    return {"in": bundle.rank - rank, "out": rank - bundle.rank, "loop": 0}[bundle.way]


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
