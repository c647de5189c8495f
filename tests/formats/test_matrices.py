"""Labelled matrices, Matrix Market and KONECT."""

import io
import random

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import graphrank
from tests.formats.contents import NAMES, edges, random_rows, summed, weights

BANNER = "%%MatrixMarket matrix coordinate"


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0\n",
        "who;c;B;a\na;;2;x\nb;3;-;\nc;NA;0,0;0\n",
        "a b c\na 0 2 0\nb 0 0 3\nc 0 0 0\n",
        "Fights, 2020\n\n\ta\tb\tc\na\t\t2\nb\t\t\t3\nc\t0\n",
        ",a,b,c,\na,0,2,0,\nb,0,0,3,\nc,0,0,0,\n",
        ",a,b,c,Total\na,0,2,0,2\nb,0,0,3,3\nc,0,0,0,0\nTotal,0,2,3,5\n",
        ",a,b,c\na,0,2,0\nb,0,0,3\n",
        "a,b,c,name\n0,2,0,a\n0,0,3,b\n0,0,0,c\n",
        "a,b,c,\n0,0,3,b\n0,2,0,a\n0,0,0,c\n",
        '"",a,b,c\ra,X,2,0\rb,0,X,3\rc,0,0,X',
    ],
)
def test_a_matrix_as_people_write_it(read, text):
    assert weights(read(text, weighted=True)) == {("a", "b"): 2, ("b", "c"): 3}


@pytest.mark.parametrize(
    "text",
    [
        '"","X1","X2","X3","X4"\n"1",0,1,0,0\n"2",0,0,1,0\n"3",0,0,0,0\n"4",0,0,0,0\n',
        "0,1,2,3,4\n1,0,1,0,0\n2,0,0,1,0\n3,0,0,0,0\n4,0,0,0,0\n",
        ",1,2,3,4\n1,False,True,False,False\n2,False,False,True,False\n3,False,False,False,False\n4,0,0,0,0\n",
    ],
)
def test_numbers_as_labels(read, text):
    graph = read(text)
    assert (graph.ids.tolist(), edges(graph)) == ([1, 2, 3, 4], {(1, 2), (2, 3)})


@pytest.mark.parametrize("text", ["0 1 0\n0 0 1\n0 0 0\n", "1 1 0\n0 0 1\n0 0 0\n"])
def test_a_matrix_without_labels_needs_the_option(read, text):
    with pytest.raises(graphrank.InputError, match='format="matrix" or format="edges"'):
        read(text)
    assert edges(read(text, format="matrix")) - {(1, 1)} == {(1, 2), (2, 3)}


@pytest.mark.parametrize("seed", range(40))
def test_a_random_matrix_from_pandas(read, seed):
    rng = random.Random(seed)
    nodes = rng.choice([["Ann", *rng.sample(NAMES, rng.randrange(2, 9))], list(range(rng.randrange(3, 12)))])
    expected = summed(random_rows(rng, nodes))
    frame = pd.DataFrame(0.0, rng.sample(nodes, len(nodes)), nodes).rename_axis(rng.choice([None, "actor"]))
    for pair, weight in expected.items():
        frame.loc[pair] = weight
    graph = read(frame.to_csv(**rng.choice([{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}])), weighted=True)
    assert (set(graph.ids), weights(graph)) == (set(nodes), expected)


@pytest.mark.parametrize("seed", range(20))
def test_what_scipy_writes(read, seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 9, (7, 7)) * (rng.random((7, 7)) < 0.3) / (4 if seed % 4 < 2 else 1)
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, matrix if seed % 2 else scipy.sparse.coo_array(matrix), comment="x", symmetry="general")
    assert np.array_equal(read(stream.getvalue(), weighted=True).to_scipy().toarray(), matrix)


def test_a_stored_zero_is_no_edge(read, warned):
    text = f"{BANNER} real general\n\n% note\n 3 3 2\n1 2 0.0\n2 3 1.5\n"
    assert edges(read(text)) == {(2, 3)}
    assert weights(read(text, weight="weight")) == {(2, 3): 1.5}
    assert warned() == ""


def test_a_symmetric_array_holds_its_lower_triangle(read):
    text = "%%MatrixMarket matrix array real symmetric\n3 3\n0\n4\n0\n0\n5\n0\n"
    assert weights(read(text, directed=True, weighted=True)) == {(2, 1): 4, (3, 2): 5}


@pytest.mark.parametrize("seed", range(10))
def test_a_random_konect_file(read, warned, seed):
    rng = random.Random(seed)
    rows, gap = random_rows(rng, list(range(1, 9))), rng.choice([" ", "\t", "  "])
    lines = [f"{source} {target}{gap}{weight}{gap}1082008561" for source, target, weight in rows]
    graph = read("\n".join(["% asym positive", f"% {len(rows)} 10 10", *lines]), weighted=True)
    assert (graph.node_count, weights(graph), warned()) == (10, summed(rows), "")


def test_the_sides_of_a_bipartite_network_stay_apart(read):
    assert edges(read("% bip unweighted\n1 1\n", directed=True)) == {("L1", "R1")}


@pytest.mark.parametrize("text", [f"{BANNER} pattern general\n3 3 5\n1 2\n", "% asym unweighted\n% 5 3 3\n1 2\n"])
def test_a_file_that_is_cut_short_is_noticed(read, warned, text):
    assert read(text).node_count == 3
    assert "declares 5 edges and has 1" in warned()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,0,x\nb,1,0\n", 'line 2: the cell "x" under "b" is not a number'),
        (",a,b,c\na,0,1,0\nb,1,0,0\nb,0,0,0\n", 'two rows of the matrix have the label "b"'),
        (f"{BANNER} pattern general\n2 3 1\n1 2\n", "line 2: the matrix is 2 × 3"),
        (f"{BANNER} pattern general\n2 2 1\n1 3\n", "line 3: the entry lies outside"),
        (f"{BANNER} pattern general\n2 2 1\n0 1\n", "line 3: the entry lies outside"),
        (f"{BANNER} pattern general\n1 2\n2 3\n", "line 2: .* is not a size line"),
        (f"{BANNER} real general\n2 2 2\n1 2 1\n2 1\n", "line 4: the row .* has 2 cells, not 3"),
        (f"{BANNER} complex general\n2 2 1\n1 2 1 1\n", "complex numbers"),
        (f"{BANNER} real skew-symmetric\n2 2 1\n2 1 1\n", "undirected"),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n", "needs 4 values, and the file has 3"),
        ("% sym unweighted\n1 2\n", "undirected"),
        ("% bip unweighted\n1 2\n", "undirected"),
        ("% asym unweighted\n1 2\n3\n", "line 3: the edge has no target"),
        ("% asym unweighted\n1 2\nx 3\n", 'line 3: "x" is not a node\'s number'),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(graphrank.InputError, match=message):
        read(text)


def test_a_matrix_with_a_column_of_remarks_is_not_read_as_a_list_of_edges(read):
    with pytest.raises(graphrank.InputError, match='line 2: the cell "seen" under "Remarks" is not a number'):
        read(",a,b,c,Remarks\na,0,4,2,seen\nb,1,0,3,seen\nc,0,0,0,seen\n")
