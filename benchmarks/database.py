"""Moving data through Neo4j, beside the usual recipes on the same warm server.

    python -m benchmarks.database [growth] [crowding] [drilling] [stages] [amazon] [slashdot] [cnr]

It runs a server of its own in a temporary folder. `cnr` takes the longest, nearly all of it in the usual recipes.
"""

import json
import statistics
import subprocess
import sys
import time
from functools import cache

import numpy as np

import graphrank
from benchmarks.timing import data_file, medians, print_table, run_sections, seconds, temporary_server
from graphrank import Database, Graph
from graphrank.db.commands.drill import extract_class
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.names import label_for
from graphrank.db.store.results import runs

BASELINE_BATCH = 10_000


def amazon() -> None:
    """Load, extraction, drill and drop of amazonCD."""
    _compare_with_baseline("amazonCD.tsv.gz")


def slashdot() -> None:
    """Load, extraction, drill and drop of soc-Slashdot0902."""
    _compare_with_baseline("soc-Slashdot0902.txt.gz")


def cnr() -> None:
    """Load, extraction, drill and drop of cnr-2000."""
    _compare_with_baseline("cnr-2000.tsv.gz")


def growth() -> None:
    """Ten times the edges."""
    small, large = (_stage_times(_random_graph(edges)) for edges in (200_000, 2_000_000))
    rows = ([stage, small[stage], large[stage], large[stage] / small[stage]] for stage in small)
    print_table(["seconds", "200,000 edges", "2,000,000 edges", "ratio"], rows)


def crowding() -> None:
    """Commands on a small dataset, alone and beside twenty larger ones."""
    db, graph = _database(), _random_graph(2_000)
    commands = {
        "load": lambda: db.load(graph, name="small"),
        "rank": lambda: db.rank("small"),
        "drill": lambda: db.drill("small", "2"),
        "show": lambda: db.show("small"),
        "query top": lambda: db.query("top", dataset="small"),
        "drop": lambda: db.drop("small"),
    }
    medians(*commands.values(), repeats=10)
    before = medians(*commands.values(), repeats=7)
    for number in range(20):
        db.rank(_random_graph(30_000), name=f"other-{number}")
    beside = medians(*commands.values(), repeats=7)
    for number in range(20):
        db.drop(f"other-{number}")
    # The server still gets faster as it runs, so the lone times are taken both before and after.
    alone = np.mean([before, medians(*commands.values(), repeats=7)], axis=0)
    rows = zip(commands, alone, beside, beside / alone, strict=True)
    print_table(["seconds", "alone", "beside 20 datasets", "ratio"], rows)


def drilling() -> None:
    """The extraction for a drill, as the dataset grows and as the class does."""

    def row(tiers: int, size: int) -> list[object]:
        db, connection = _database(), _connection()
        db.rank(_tiers(tiers, size), name="tiers")
        connection.read("CALL db.awaitIndexes()")
        dataset, run = datasets.ready(connection, "tiers"), runs.ready(connection, "tiers", "default")
        [elapsed] = medians(lambda: extract_class(connection, dataset, run, "5"), repeats=15)
        db.drop("tiers")
        return [f"{dataset.nodes:,}", f"{size:,}", 1000 * elapsed]

    rows = (row(*shape) for shape in [(10, 1_000), (100, 1_000), (10, 10_000)])
    print_table(["nodes in the dataset", "nodes in the class", "extraction, ms"], rows)


def stages() -> None:
    """The whole of `graphrank rank FILE`, start-up included, with the server up and the kernels compiled."""
    db, file = _database(), str(data_file("networks/wiki-Vote.txt.gz"))

    def timed_command(source: str) -> dict[str, float]:
        start = time.perf_counter()
        command = [sys.executable, "-m", "graphrank", "rank", source, "--json"]
        printed = subprocess.run(command, check=True, capture_output=True).stdout
        whole, parts = time.perf_counter() - start, json.loads(printed)["seconds"]
        return {**parts, "start-up, connection and exit": whole - sum(parts.values()), "whole command": whole}

    rounds = []
    for _ in range(5):
        rounds.append([timed_command(source) for source in (file, file, "wiki-Vote")])
        db.drop("wiki-Vote")
    rows = (
        [stage, *(statistics.median(each.get(stage, 0.0) for each in case) for case in zip(*rounds, strict=True))]
        for stage in rounds[0][0]
    )
    print_table(["wiki-Vote, seconds", "rank FILE", "rank FILE again", "rank wiki-Vote"], rows)


def _compare_with_baseline(file: str) -> None:
    db, connection, graph = _database(), _connection(), graphrank.read(data_file(f"networks/{file}"), unweighted=True)
    name = file.partition(".")[0]
    # The usual recipe's graph stays, since deleting it would take as long again.
    label = "Usual" + label_for(name)
    load = [seconds(lambda: _baseline_load(connection, graph, label)), seconds(lambda: db.load(graph, name="fast"))]
    extraction = [seconds(lambda: _baseline_extraction(connection, label)), *medians(lambda: db.extract("fast"))]
    rows = ([step, usual, ours, usual / ours] for step, (usual, ours) in [("load", load), ("extraction", extraction)])
    print_table([f"{name}, seconds", "usual recipe", "graphrank", "times as fast"], rows)

    first, again = db.rank("fast"), db.rank("fast")
    connection.read("CALL db.awaitIndexes()")
    largest = int(np.argmax(first.sizes)) + 1
    steps = {
        "writing the ranks": first.seconds["write"],
        "writing them again": again.seconds["write"],
        f"drilling into class {largest}, the largest": seconds(lambda: db.drill("fast", largest)),
        "drop, with the ranks": seconds(lambda: db.drop("fast")),
    }
    rows = ([step, elapsed, elapsed / load[1]] for step, elapsed in steps.items())
    print_table([name, "seconds", "times as long as the load"], rows)


def _baseline_load(connection: Connection, graph: Graph, label: str) -> None:
    """UNWIND lists of maps, and match both ends of each edge by a unique key."""
    connection.write(f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{label}) REQUIRE n.id IS UNIQUE")
    ids, sources, targets = (each.tolist() for each in (graph.ids, graph.ids[graph.sources], graph.ids[graph.targets]))
    for start in range(0, len(ids), BASELINE_BATCH):
        rows = [{"id": each} for each in ids[start : start + BASELINE_BATCH]]
        connection.write(f"UNWIND $rows AS row CREATE (:{label} {{id: row.id}})", rows=rows)
    for start in range(0, len(sources), BASELINE_BATCH):
        ends = zip(sources[start : start + BASELINE_BATCH], targets[start : start + BASELINE_BATCH], strict=True)
        connection.write(
            f"UNWIND $rows AS row MATCH (a:{label} {{id: row.source}}) MATCH (b:{label} {{id: row.target}}) "
            "CREATE (a)-[:LINKS_TO]->(b)",
            rows=[{"source": source, "target": target} for source, target in ends],
        )


def _baseline_extraction(connection: Connection, label: str) -> list[tuple[int, int]]:
    """One record for each edge."""
    cypher = f"MATCH (a:{label})-[:LINKS_TO]->(b:{label}) RETURN a.id, b.id"
    return connection.read_transaction(lambda transaction: [(a, b) for a, b in transaction.run(cypher)])


def _stage_times(graph: Graph) -> dict[str, float]:
    times = _database().rank(graph, name="growing").seconds
    return {
        **{stage: times[stage] for stage in ("load", "extract", "write")},
        "drop": seconds(lambda: _database().drop("growing")),
    }


def _random_graph(edges: int) -> Graph:
    """Ten edges a node, most of them to a few popular nodes."""
    random, nodes = np.random.default_rng(0), edges // 10
    targets = random.permutation(nodes)[(nodes * random.random(edges) ** 2.5).astype(int)]
    return Graph.from_positions(np.arange(nodes), random.integers(nodes, size=edges), targets)


def _tiers(count: int, size: int) -> Graph:
    """Each node has edges to three nodes of the next tier, so the tiers are the classes."""
    sources = np.repeat(np.arange((count - 1) * size), 3)
    targets = (sources // size + 1) * size + (sources + np.tile([0, 1, 2], len(sources) // 3)) % size
    return Graph.from_positions(np.arange(count * size), sources, targets)


@cache
def _database() -> Database:
    """Connect, and warm up the server's JIT compiler on both recipes, so that neither is timed cold."""
    db, graph = graphrank.connect(), _random_graph(150_000)
    for _ in range(3):
        _baseline_load(db._server.open(), graph, "Usual")
        _baseline_extraction(db._server.open(), "Usual")
        db.rank(graph, name="warming")
        db.drill("warming", 2)
        db.drop("warming")
        _empty(db._server.open())
    return db


def _connection() -> Connection:
    return _database()._server.open()


def _empty(connection: Connection) -> None:
    with connection.session() as session:
        session.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 50000 ROWS").consume()
        session.run("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 50000 ROWS").consume()


if __name__ == "__main__":
    with temporary_server():
        run_sections(growth, crowding, drilling, stages, amazon, slashdot, cnr)
