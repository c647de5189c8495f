"""Whether a graph has changed since a run ranked it: by fingerprint where its edges were read, and else by counts."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from graphrank import progress
from graphrank.core.columns import NODE_COLUMNS
from graphrank.core.graph import Graph
from graphrank.core.naming import NO_NAMES
from graphrank.core.ranking import Ranking
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.store import nodes
from graphrank.db.store.batches import Batches
from graphrank.db.store.connection import Connection
from graphrank.db.store.cypher_text import quoted
from graphrank.db.store.datasets import StoredDataset
from graphrank.db.store.extraction import extract
from graphrank.db.store.fingerprints import ClassFingerprints, Hashes
from graphrank.db.store.runs import StoredRun
from graphrank.errors import InputError

_EDGES_A_BATCH = 100_000
_RUN_COLUMNS = tuple(column.name for column in NODE_COLUMNS)


class Counts(NamedTuple):
    """What Neo4j knows without a scan: a dataset's nodes, and the relationships of its types that leave and enter them.

    It cannot tell whether the other end of such a relationship is in the dataset too.
    """

    nodes: int
    leaving: int
    entering: int

    @classmethod
    def of(cls, connection: Connection, dataset: StoredDataset) -> Counts:
        return cls(*connection.read(counts_cypher(dataset))[0])


class Extent(NamedTuple):
    """The size of a graph when it was stored or ranked.

    Attributes:
        counts: Its counts then.
        edges: Its distinct edges, with self-loops.
        relationships: Those with their repeats; None where a repeat changes nothing, or where they were not counted.
    """

    counts: Counts
    edges: int
    relationships: int | None = None

    @classmethod
    def of_plain(cls, node_count: int, edges: int) -> Extent:
        """Return that of a graph without repeats, and without relationships to other nodes."""
        return cls(Counts(node_count, edges, edges), edges)

    @classmethod
    def of_run(cls, run: StoredRun) -> Extent:
        stored = run.properties
        edges = stored["edges"] + (0 if run.settings.count_loops else stored["self_loops"])
        counts = Counts(
            stored.get("members", stored["nodes"]), stored.get("leaving", edges), stored.get("entering", edges)
        )
        return cls(counts, edges, stored.get("relationships") if stored["weighted"] else None)


class Census:
    """A dataset's graph as it is now, counted once and only as closely as a question needs."""

    def __init__(self, connection: Connection, dataset: StoredDataset) -> None:
        self._connection = connection
        self._dataset = dataset

    def outdates(self, run: StoredRun) -> bool:
        if run.outdated or not run.selection:
            return run.outdated or self.differs_from(Extent.of_run(run))
        # Another run's ranks change without a trace in the counts.
        asks_ranks = any(name.endswith(_RUN_COLUMNS) for name in run.selection.asked_properties())
        return (asks_ranks or self._counts != Extent.of_run(run).counts) and self._part_has_changed(run)

    def _part_has_changed(self, run: StoredRun) -> bool:
        """The dataset's counts cannot tell whether an edit lies in the part that a run ranked, so that is read."""
        part = replace(self._dataset, attributes=[], display_property=NO_NAMES).selecting(run.selection)
        try:
            return is_outdated_by(part, run, extract(self._connection, part).graph)
        except InputError:  # it had valid ids and weights when it was ranked
            return True

    def differs_from(self, then: Extent) -> bool:
        now = self._counts
        if now == then.counts:
            return False
        if now.nodes != then.counts.nodes or min(now.leaving, now.entering) < then.edges:
            return True
        edges, relationships = self._among_members
        return edges != then.edges or then.relationships not in (None, relationships)

    @cached_property
    def _counts(self) -> Counts:
        return Counts.of(self._connection, self._dataset)

    @cached_property
    def _among_members(self) -> tuple[int, int]:
        """The distinct edges and the relationships with both ends in the dataset. This takes a scan."""
        connection, dataset = self._connection, self._dataset
        members = nodes.with_label(connection, dataset.member_label)
        cypher = (
            f"{members.match(fastest=True)} MATCH (n)-[:{dataset.type_pattern}]->(m) "
            f"WITH n, m {nodes.KEEP_ORDER} WHERE m:{quoted(dataset.member_label)} "
            "WITH n, count(DISTINCT m) AS edges, count(*) AS relationships RETURN sum(edges), sum(relationships)"
        )
        degree = self._counts.leaving / max(len(members), 1)
        size = max(1, int(_EDGES_A_BATCH / max(degree, 5)))
        batches = Batches("Counting edges", cypher, len(members), members.parameters, size)
        parts = batches.each(
            lambda statement: connection.read_transaction(statement.run)[0],
            threads=nodes.READ_THREADS,
            seconds=connection.batch_seconds,
        )
        return sum(part[0] for part in parts), sum(part[1] for part in parts)


def counts_cypher(dataset: StoredDataset) -> str:
    member, edge = f"(:{quoted(dataset.member_label)})", f"-[:{dataset.type_pattern}]->"
    return f"RETURN COUNT {{ {member} }}, COUNT {{ {member}{edge}() }}, COUNT {{ (){edge}{member} }}"


def record(dataset: StoredDataset, ranking: Ranking, counts: Counts, relationships: int) -> dict[str, Any]:
    """Return the properties by which a run knows its graph. `counts` are from before the graph was read."""
    hashes = Hashes.of(dataset, ranking.graph, ranking.settings)
    return {
        "fingerprint": hashes.fingerprint(),
        **hashes.by_class(ranking.class_tree, ranking.columns["fine_rank"])._asdict(),
        "leaving": counts.leaving,
        "entering": counts.entering,
        "relationships": relationships,
        "members": counts.nodes if dataset.selection else None,
    }


def class_fingerprints(connection: Connection, run: StoredRun, class_count: int) -> ClassFingerprints | None:
    """Return those that a run stored, if it is recent enough to have any."""
    if "fingerprint" not in run.properties:
        return None
    return ClassFingerprints(*run.lists(connection, ClassFingerprints._fields, class_count))


def is_outdated_by(dataset: StoredDataset, run: StoredRun, graph: Graph) -> bool:
    """Judge a run by the graph that it sees now."""
    if run.outdated:
        return True
    if "fingerprint" in run.properties:
        return bool(Hashes.of(dataset, graph, run.settings).fingerprint() != run.properties["fingerprint"])
    then = (run.properties["nodes"], Extent.of_run(run).edges, run.properties["self_loops"])
    return (graph.node_count, len(graph.sources), graph.loop_count) != then


def warn(dataset: str, run: str) -> None:
    subject = "The ranking" if run == DEFAULT_RUN else f'The run "{run}"'
    progress.warn(
        f'{subject} of "{dataset}" is outdated: its nodes or edges have changed since it was ranked. '
        "Rank it again to catch up."
    )
