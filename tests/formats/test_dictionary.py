"""Large columns of names get the numbers that a Python dict would give them."""

import numpy as np
import pyarrow as pa
import pytest

import graphrank
from graphrank.formats.delimited import body
from graphrank.formats.tables import arrow, dictionary

NAMES = {
    "short": lambda number: f"n{number}",
    "around a word's end": lambda number: f"{number:0{6 + number % 12}}",
    "a few too long": lambda number: "x" * 300 * (number % 200 == 0) + str(number),
    "all too long": lambda number: "x" * 300 + str(number),
    "alike but for their length": lambda number: str(number // 8 or "") + "\0" * (number % 8),
    "not ASCII": lambda number: f"é{chr(0x10000 + number)}",
}


@pytest.fixture(autouse=True)
def short_pieces(monkeypatch):
    monkeypatch.setattr(dictionary, "_PIECE", 128)


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()], ids=str)
@pytest.mark.parametrize("distinct", [5, 400, 100_000])
@pytest.mark.parametrize("name", NAMES)
def test_strings_are_numbered_in_the_order_in_which_they_come(name, distinct, kind):
    random = np.random.default_rng(0)
    cells = [NAMES[name](number) for number in random.integers(distinct, size=3000).tolist()]
    whole = pa.array(cells, kind)
    strings, codes = dictionary.dictionary_of(pa.chunked_array([whole[:70], whole[:0], whole[70:1000], whole[1000:]]))
    values = strings.to_pylist()
    assert values == list(dict.fromkeys(cells))
    assert [values[code] for code in codes] == cells


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()], ids=str)
@pytest.mark.parametrize("distinct", [5, 2000])
@pytest.mark.parametrize("name", NAMES)
def test_sorted_strings_are_in_the_order_that_python_gives_them(name, distinct, kind):
    cells = [NAMES[name](number) for number in np.random.default_rng(0).integers(distinct, size=3000).tolist()]
    whole = pa.array(cells, kind)
    strings, codes = dictionary.sorted_dictionary_of(pa.chunked_array([whole[:70], whole[:0], whole[70:]]))
    values = strings.to_pylist()
    assert values == sorted(set(cells))
    assert [values[code] for code in codes] == cells


@pytest.mark.parametrize("cell", ["", " ", "\t", "\u00a0", "\u3000 ", "a b", "é", "!"])
def test_a_blank_cell_is_found_in_any_chunk(cell):
    whole = pa.array(["", "ann", "bob", cell])
    assert arrow.may_have_blank(pa.chunked_array([whole[1:2], whole[:0], whole[2:3], whole[3:]])) == (not cell.strip())


@pytest.mark.parametrize("cell", ["007", "-7", "-0", "0x1F", "0xFFFFFFFFFFF", "7 ", ""])
def test_a_column_with_an_integer_that_is_not_plain_is_text(cell):
    assert arrow.ArrowColumn(pa.chunked_array([["1", "20", cell]]), padded=True).integers() is None


@pytest.mark.parametrize("header", ["source,target", "child,parent", "loser,winner"])
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("padding", ["", " "])
def test_a_list_of_named_nodes_has_its_own_edges(tmp_path, monkeypatch, header, padding, threads):
    monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    monkeypatch.setattr(arrow, "thread_count", lambda size: threads)
    edges = [(f"user{a}", f"user{b}") for a, b in np.random.default_rng(1).integers(400, size=(3000, 2))]
    file = tmp_path / "edges.csv"
    file.write_text(header + "".join(f"\n{source},{padding}{target}" for source, target in edges))
    graph = graphrank.read(file)
    assert list(zip(graph.ids[graph.sources], graph.ids[graph.targets], strict=True)) == sorted(set(edges))
