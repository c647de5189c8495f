"""What tests of the database share: small graphs, and a picture of all that is stored."""

import re
from pathlib import Path

import networkx as nx
import numpy as np

from graphrank import Graph
from graphrank.db.store.catalog.recovery import writing_dataset
from tests.servers import wipe

# A cycle a → b → c → a, with e below a and d above c. By hand: agony 3, with b, c and e at rank 1 and a and d at 2.
SMALL = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d"), ("e", "a")]
SMALL_RANKS = {"a": 2, "b": 1, "c": 1, "d": 2, "e": 1}


def tiered(nodes=60, edges=240, *, seed=0, weights=None):
    """A random graph whose edges mostly go a little way up, with a few self-loops. Its classes have subclasses."""
    random = np.random.default_rng(seed)
    sources = random.integers(nodes, size=edges)
    targets = (sources + random.integers(-nodes // 8, nodes // 3, size=edges)).clip(0, nodes - 1)
    chosen = None if weights is None else random.choice(weights, edges)
    return Graph.from_positions(np.arange(nodes), sources, targets, chosen)


def league(**attributes):
    """That graph with names, and with other attributes, each given as a function of the id."""
    network = tiered().to_networkx()
    for name, value in {"name": lambda node: f"Team {node}", **attributes}.items():
        nx.set_node_attributes(network, {node: value(node) for node in network}, name)
    return network


def by_score(scores):
    return sorted(scores, key=lambda node: (-scores[node], node))


def edges_of(graph):
    weights = [None] * len(graph.sources) if graph.weights is None else graph.weights.tolist()
    return list(zip(graph.ids[graph.sources].tolist(), graph.ids[graph.targets].tolist(), weights, strict=True))


def figures(summary):
    return {name: value for name, value in summary.to_dict().items() if name not in ("dataset", "run", "seconds")}


def ranks(connection, label, name="rank"):
    return dict(connection.read(f"MATCH (n:`{label}`) RETURN n.id, n[$name]", name=name))


def contents(connection):
    """Every node, relationship and index, but for times, which member label is in turn, and the shared indexes."""
    nodes = {}
    for key, labels, values in connection.read("MATCH (n) RETURN elementId(n), labels(n), properties(n)"):
        kept = sorted((name, value) for name, value in values.items() if not name.endswith("_at"))
        nodes[key] = re.sub(r"(_GraphRank_\w+)_[12]", r"\1", f"{sorted(labels)} {kept}")
    rows = connection.read("MATCH (a)-[r]->(b) RETURN elementId(a), type(r), properties(r), elementId(b)")
    relationships = [f"{nodes[a]} -{kind} {sorted(values.items())}-> {nodes[b]}" for a, kind, values, b in rows]
    names = connection.read("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name")
    indexes = [name for [name] in names if not name.startswith("graphrank_GraphRank")]
    return sorted([*nodes.values(), *relationships, *indexes])


def restore_format(connection, version, *, indexes=False):
    """Fill the database with the fixed content of an earlier format version."""
    if indexes:
        wipe(connection)
    for statement in (Path(__file__).parent / f"db/commands/format_{version}.cypher").read_text().split(";"):
        if indexes or not re.search("CREATE .*(INDEX|CONSTRAINT)", statement):
            connection.write(statement)


def migrate(connection):
    """Take each dataset's lock as a writer does, and write nothing else."""
    for [name] in connection.read("MATCH (d:GraphRankDataset) RETURN d.name"):
        with writing_dataset(connection, name, "rank"):
            pass


def as_released(connection, release):
    """Remove from all datasets and runs the properties that the first release, or the second, did not write."""
    of_dataset = ["reading", "keeps_zeros", "graphrank_version", "attribute_digests", "row_digests", "appended"]
    of_run = ["align", "value_hashes"]
    if release == 1:
        of_dataset += ["content_fingerprint", "graph_fingerprint", "display_property"]
        of_run += ["fingerprint", "inner_fingerprints", "outer_fingerprints", "leaving", "entering", "relationships"]
    connection.write("MATCH (d:GraphRankDataset) SET d += $gone, d.format_version = 1", gone=dict.fromkeys(of_dataset))
    connection.write("MATCH (r:GraphRankRun) SET r += $gone", gone=dict.fromkeys(of_run))
