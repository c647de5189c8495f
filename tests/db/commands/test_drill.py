import numpy as np
import pytest

import graphrank
from graphrank import RSBM, DatabaseError, InputError
from graphrank.db.commands.drill import extract_class
from graphrank.db.store.catalog import datasets
from graphrank.db.store.graph import nodes
from graphrank.db.store.results import runs
from tests.stored import SMALL, contents, figures, tiered


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (tiered(), {"max_classes": 4, "significance": True, "flips": 5}),
        (tiered(weights=[0, 0.1, 2.5]), {"max_classes": 3, "exponent": 2, "count_loops": True, "run": "d2"}),
        (RSBM(p=0.5, q=0.5, s=0.02, sizes=[8] * 6).sample(seed=1), {"max_classes": 3}),
    ],
)
def test_drilling_every_class_in_any_order_equals_depth_2(db, connection, graph, options):
    deep = db.rank(graph, name="votes", depth=2, **options)
    assert deep.leaf_classes > deep.classes + 2
    expected = contents(connection)
    db.rank("votes", **options)
    for path in np.random.default_rng(0).permutation(deep.classes) + 1:
        db.drill("votes", path, run=deep.run)
    assert contents(connection) == expected


def test_a_subclass_can_be_drilled_and_drilling_twice_changes_nothing(db, connection):
    graph = tiered()
    db.rank(graph, name="votes", max_classes=2)
    shallow = contents(connection)
    for path in ("2", "2.1", "1", "1.2", "1.1", "2.2"):
        assert db.drill("votes", path).tree["class"][0] == path
    assert figures(db.show("votes")) == figures(graphrank.rank(graph, max_classes=2, depth=3))
    drilled = contents(connection)
    db.drill("votes", "2")
    db.drill("votes", "2.1")
    assert contents(connection) == drilled
    db.rank("votes", max_classes=2)
    assert contents(connection) == shallow
    with pytest.raises(InputError, match="as text"):
        db.drill("votes", 2.1)


@pytest.mark.indexes
def test_a_drill_reads_only_its_class_and_the_neighbours_by_index(db, connection, monkeypatch):
    db.rank([(node, node + 1) for node in range(1, 2000)], name="path")
    connection.read("CALL db.awaitIndexes()")
    dataset, run = datasets.ready(connection, "path"), runs.ready(connection, "path", "default")
    found, inside = extract_class(connection, dataset, run, "10")
    assert (found.graph.ids.tolist(), inside.tolist()) == ([9, 10, 11], [False, True, False])

    def plan(connection, label, match, **parameters):
        explained = f"EXPLAIN {match} RETURN collect(n)"
        return str(connection.read_transaction(lambda each: each.run(explained, parameters).consume()).plan)

    monkeypatch.setattr(nodes, "_find", plan)
    assert "NodeIndexSeek" in nodes.under_class(connection, dataset, "", "10")


@pytest.mark.parametrize(
    "edit",
    [
        "MATCH (b {id: 'b'}), (e {id: 'e'}) CREATE (b)-[:LINKS_TO {weight: 1}]->(e)",
        "MATCH ({id: 'b'})-[r]->({id: 'c'}) DELETE r",
        "MATCH ({id: 'b'})-[r]->({id: 'c'}) SET r.weight = 2",
        "MATCH (d {id: 'd'}), (e {id: 'e'}) CREATE (d)-[:LINKS_TO {weight: 1}]->(e)",
    ],
)
def test_a_class_whose_edges_changed_is_not_drilled(db, connection, edit):
    db.rank([(*edge, 1) for edge in SMALL], name="votes", weight=3)
    connection.write(edit)
    before = contents(connection)
    with pytest.raises(DatabaseError, match="have changed since"):
        db.drill("votes", "1")
    assert contents(connection) == before
