"""Large columns, which pyarrow holds, are read as small ones are."""

import threading

import numpy as np
import pyarrow as pa
import pytest

import graphrank
from graphrank.formats.delimited import body
from graphrank.formats.delimited.dialect import Dialect
from graphrank.formats.sources.text import Text
from graphrank.formats.tables import arrow


@pytest.mark.parametrize("cell", ["", " ", "\t", "\u00a0", "\u3000 ", "a b", "é", "!"])
def test_a_blank_cell_is_found_in_any_chunk(cell):
    whole = pa.array(["", "ann", "bob", cell])
    assert arrow.may_have_blank(pa.chunked_array([whole[1:2], whole[:0], whole[2:3], whole[3:]])) == (not cell.strip())


@pytest.mark.parametrize("cell", ["007", "-7", "-0", "0x1F", "0xFFFFFFFFFFF", "7 ", ""])
def test_a_column_with_an_integer_that_is_not_plain_is_text(cell):
    assert arrow.ArrowColumn(pa.chunked_array([["1", "20", cell]]), padded=True).integers() is None


@pytest.mark.parametrize("header", ["source,target", "child,parent", "loser,winner"])
@pytest.mark.parametrize("padding", ["", " "])
def test_a_list_of_named_nodes_has_its_own_edges(tmp_path, monkeypatch, header, padding):
    monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    edges = [(f"user{a}", f"user{b}") for a, b in np.random.default_rng(1).integers(400, size=(3000, 2))]
    file = tmp_path / "edges.csv"
    file.write_text(header + "".join(f"\n{source},{padding}{target}" for source, target in edges))
    graph = graphrank.read(file)
    assert list(zip(graph.ids[graph.sources], graph.ids[graph.targets], strict=True)) == sorted(set(edges))


def test_no_thread_of_pyarrow_is_left_to_free_the_text(monkeypatch):
    """It would have to take the GIL, which can crash Python while tracemalloc or the interpreter stops."""
    monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    freed_by = set()

    class Watched(bytes):
        def __del__(self):
            freed_by.add(threading.get_ident())

    for _ in range(500):
        body.read_body(Dialect(Text("net.csv", Watched(b"a,b\n")), ",", ""), 1, 2)
    assert freed_by == {threading.get_ident()}
