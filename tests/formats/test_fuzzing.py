"""Whatever is done to a valid file, reading it gives a graph or an InputError, in bounded time and memory.

GRAPHRANK_FUZZ=50 tries fifty times as many files, and new ones on each run.
"""

import os
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphrank
from graphrank.formats.delimited import body
from graphrank.formats.registry import readable_formats
from tests.formats.bounds import memory_in_proportion, watchdog
from tests.formats.mutations import ENCODINGS, MARKS, NUMBERS, damaged
from tests.formats.packings import PACKINGS, tarred
from tests.formats.samples import NODE_TABLES, SAMPLES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FORMATS = readable_formats()
SCALE = int(os.environ.get("GRAPHRANK_FUZZ", "1"))
COLUMN = st.integers(-1, 5) | st.sampled_from(["source", "weight", "value", "id", "G", *NUMBERS])
OPTION_VALUES = {
    **dict.fromkeys(["source", "target", "weight", "sheet", "part", "winner", "loser"], COLUMN),
    "scores": st.tuples(COLUMN, COLUMN),
    "display": st.sampled_from(["name", "id", "age", ""]),
    **dict.fromkeys(["weighted", "count_rows", "reverse", "header"], st.booleans()),
    **dict.fromkeys(["delimiter", "comment"], st.sampled_from(["none", "", "^", "1", "\udcff", *MARKS])),
    "format": st.sampled_from(list(FORMATS)),
    "skip": st.sampled_from([1, 2, 5, 2**64]),
    "decimal": st.sampled_from(".,"),
    "encoding": st.sampled_from(ENCODINGS),
}
OPTIONS = st.lists(st.sampled_from(list(OPTION_VALUES)), min_size=1, max_size=3).flatmap(
    lambda names: st.fixed_dictionaries({name: OPTION_VALUES[name] for name in names})
)


def tries(count):
    return settings(max_examples=count * SCALE, derandomize=SCALE == 1)


def as_bytes(sample):
    return sample.encode() if isinstance(sample, str) else sample


def damaged_sample(name):
    return st.sampled_from(SAMPLES[name]).flatmap(damaged)


@pytest.fixture
def check(file, small_allowances):
    def read_or_refuse(data, name="net", **options):
        path = file(data, name)
        size = sum(each.stat().st_size for each in (path, options.get("nodes")) if each)
        with watchdog(), memory_in_proportion(size), suppress(graphrank.InputError):
            graph = graphrank.read(path, **options)
            assert len(set(graph.ids.tolist())) == graph.node_count
            assert all(len(values) == graph.node_count for values in graph.attributes.values())

    return read_or_refuse


@pytest.mark.parametrize("name", FORMATS)
def test_each_readable_format_has_valid_samples(read, name):
    assert SAMPLES.get(name), f"Add a small {name} file to tests/formats/samples.py."
    for sample in SAMPLES[name]:
        assert read(sample, format=name, directed=True, unweighted=True).edge_count


def test_the_node_tables_are_valid(read, file):
    for table in NODE_TABLES:
        assert read("1 2\n", nodes=file(table, "nodes")).attributes


@pytest.mark.parametrize("name", FORMATS)
@tries(100)
@given(data=st.data(), forced=st.booleans(), weighted=st.booleans())
def test_a_damaged_file(check, name, data, forced, weighted):
    extension = data.draw(st.sampled_from(["", *FORMATS[name].extensions[:1]]))
    content = data.draw(damaged_sample(name))
    check(content, f"net{extension}", format=name if forced else None, weighted=weighted, directed=True)


@pytest.mark.parametrize("name", FORMATS)
@tries(40)
@given(data=st.data(), options=OPTIONS)
def test_any_options(check, name, data, options):
    check(data.draw(st.sampled_from(SAMPLES[name]) | damaged_sample(name)), **options)


@tries(100)
@given(content=damaged_sample("edges") | damaged_sample("konect"), weighted=st.booleans())
def test_a_damaged_file_that_is_read_as_large_ones_are(check, monkeypatch, content, weighted):
    monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    check(content, weighted=weighted)


@pytest.mark.parametrize("packing", PACKINGS)
@tries(25)
@given(data=st.data(), name=st.sampled_from(list(FORMATS)))
def test_a_damaged_packing(check, packing, data, name):
    check(data.draw(damaged(PACKINGS[packing](as_bytes(SAMPLES[name][0])))))


@tries(40)
@given(network=st.just(SAMPLES["konect"][0]) | damaged_sample("konect"), names=damaged("Ann\nBob\n7\n2.5\n"))
def test_a_damaged_list_of_names(check, network, names):
    check(tarred({"x/out.x": as_bytes(network), "x/ent.x.person.name": names}))


@tries(120)
@given(table=st.sampled_from(NODE_TABLES).flatmap(damaged), node_id=st.none() | COLUMN)
def test_a_damaged_node_table(check, file, table, node_id):
    check("1 2\n", nodes=file(table, "nodes"), node_id=node_id)
