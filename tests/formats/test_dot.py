"""Graphviz's DOT. What a statement means was checked against Graphviz's own reading of it."""

import pytest

import graphrank
from tests.formats.bounds import memory_in_proportion, watchdog
from tests.formats.contents import attribute, edges, weights
from tests.formats.samples import MAVEN_LOG


def pairs(text):
    return {tuple(pair) for pair in text.split()}


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("a -> b -> c", pairs("ab bc")),
        ("a->b b->c;;", pairs("ab bc")),
        ("{a b} -> {c; d}", pairs("ac ad bc bd")),
        ("a, b -> c", pairs("ac bc")),
        ("a -> {b -> c} -> d", pairs("ab ac bc bd cd")),
        ("a -> subgraph s {b {c}}", pairs("ab ac")),
        ("subgraph s {a} subgraph s {b} -> c", pairs("ac bc")),
        ("a -> b -> {}", pairs("ab")),
        ('a:p -> b:"q r":sw', pairs("ab")),
        ('NODE [shape=box] Edge [] GRAPH [x=y] SubGraph {a -> "b"} rankdir = LR', pairs("ab")),
        ("a /* -> x\n */ -> b // -> y\n# 3 z\n", pairs("ab")),
        ("<a> -> b [x=1; y=2, z=3 w=4][v=5]", pairs("ab")),
        ('"a" + "b" -> "c\\\nd"', {("ab", "cd")}),
        (r'"a \"b\"" -> "c\\" -> "// {e}"', {('a "b"', r"c\\"), (r"c\\", "// {e}")}),
        ('"node" -> Čaj_1 -> -1.5', {("node", "Čaj_1"), ("Čaj_1", "-1.5")}),
        ('1->2->"3"', {(1, 2), (2, 3)}),
        ('a -> b [dir="back"]; b -> c [arrowhead=none]', pairs("ba bc")),
        ("a -> b; b -> c [dir=both]; c -> d [dir=none]", pairs("ab bc cb cd dc")),
        ("{edge [dir=back] a -> b} b -> c", pairs("ba bc")),
    ],
)
def test_statements(read, statements, expected):
    assert edges(read(f"digraph {{\n{statements}\n}}")) == expected


def test_a_default_holds_for_what_is_first_named_after_it_in_its_scope(read):
    graph = read("digraph { a; node [k=1]; a; b; subgraph s { node [k=2] b c {d} } e; subgraph s {f} g [k=3]; a -> b }")
    assert attribute(graph, "k") == {"b": 1, "c": 2, "d": 2, "e": 1, "f": 2, "g": 3}


@pytest.mark.parametrize(
    ("start", "more", "total"), [("digraph", "", 9), ("strict digraph", "", 2), ("digraph", "key=k", 2)]
)
def test_repeated_edges(read, start, more, total):
    dot = f"{start} {{ b -> c; a -> b [weight=2 {more}]; edge [weight=7]; a -> b [{more}] }}"
    assert weights(read(dot, weighted=True)) == {("a", "b"): total, ("b", "c"): 1}


@pytest.mark.parametrize(
    ("attributes", "label"),
    [
        (r'label="requests\n2.31\l"', "requests 2.31"),
        (r'label="\N of \G, \\N"', r"a of G, \N"),
        ('label="K&auml;se &co <x>"', "Käse &co <x>"),
        ("label=<<table><tr><td><b>K</b>&#228;se</td><td>2<br/>kg</td></tr></table>>", "Käse 2 kg"),
        (r'shape=record label="{<p> List\<T\>|size}"', "List<T> size"),
        ('label="007"', "007"),
    ],
)
def test_labels_are_plain_text_and_ids_stay(read, attributes, label):
    graph = read(rf'digraph G {{ node [label="\N"]; a [{attributes}]; a -> b }}')
    assert (graph.ids.tolist(), graph.names.tolist()) == (["a", "b"], [label, None])


def test_drawing_is_left_out_unless_it_is_asked_for(read):
    dot = 'digraph { a [color=red, URL="x", pos="1,2", age=7, ok=true]; a -> b [penwidth=2.5, label=" 3 "] }'
    assert {name: values[0] for name, values in read(dot).attributes.items()} == {"age": 7, "ok": True}
    assert weights(read(dot, weight="penwidth")) == {("a", "b"): 2.5}
    assert weights(read(dot, weight="label")) == {("a", "b"): 3}


def test_a_legend_and_invisible_aids_are_left_out(read, said):
    graph = read("digraph { subgraph clusterLegend { x -> y } a -> b; c; p [style=invis]; p -> c [style=invis] }")
    assert (graph.ids.tolist(), edges(graph)) == (["a", "b", "c"], pairs("ab"))
    assert "3 nodes and 2 edges were left out" in said()
    assert edges(read("digraph { subgraph legend { x -> y } y -> p; p [style=invis] }")) == pairs("xy yp")


def test_directed_takes_edges_as_they_are_written(read, said):
    for dot in ("graph { a -- b }", "digraph { edge [dir=none] a -> b }"):
        with pytest.raises(graphrank.InputError, match="is undirected"):
            read(dot)
        assert edges(read(dot, directed=True)) == pairs("ab")
    assert edges(read("graph { a -- b [dir=forward] }")) == pairs("ab")
    assert edges(read("digraph { a -> b [dir=back] }", directed=True)) == pairs("ab")
    assert "dir=back" not in said()


@pytest.mark.parametrize(
    "start", ["digraph{", "digraph G // deps\n{", "digraph <G> {", "strict digraph Größe\n{", '/* { */ digraph"a b"{']
)
def test_dot_is_known_by_its_start(read, start):
    assert edges(read(start + " a -> b }")) == pairs("ab")


def test_a_long_comment_may_come_first(read):
    assert edges(read("/*" + "a licence\n" * 10_000 + "*/ digraph { a -> b }", "net.gv")) == pairs("ab")


def test_mavens_log_is_passed_over_and_other_text_is_refused(read):
    assert edges(read(MAVEN_LOG)) == {("g:app:1", "g:lib:2"), ("g:lib:2", "g:core:3")}
    with pytest.raises(graphrank.InputError, match='line 1: DOT needs "digraph"'):
        read("Loading: 2 packages\n\ndigraph g {\na -> b}", "net.dot")


def test_one_of_several_graphs(read):
    dot = 'digraph "g:x" { a -> b } \ndigraph y { b -> c }'
    with pytest.raises(graphrank.InputError, match=r'2 networks \(1 "g:x", 2 "y"'):
        read(dot)
    assert edges(read(dot, part="y")) == edges(read(dot, part=2)) == pairs("bc")


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("my-lib -> b }", 'line 2: "my-lib" is not an id'),
        ("python3.11 -> b }", 'line 2: "python3.11" is not an id'),
        ("2nd -> b }", 'line 2: "2nd" is not an id'),
        ("a -> node }", "line 2: .* keyword"),
        ("edge -> a }", "line 2: .* keyword"),
        ("a -- b }", 'line 2: .* no "--" edges'),
        ('\n"a -> b }', "line 3: the quote is never closed"),
        ("/* a }", "line 2: the comment is never closed"),
        ("a [label=<<b>x] }", 'line 2: "<" is never closed'),
        ("a -> b\n", 'line 1: "{" is never closed'),
        ("a -> b [x=", "line 2: the file ends"),
        ('"" -> b }', "line 2: the node has no id"),
        ("a -> b }\nc", 'line 3: DOT needs "digraph"'),
        ("a -> b [weight=1]\nb -> c [weight=-1] }", 'line 3: the weight "-1"'),
    ],
)
def test_a_fault_is_refused_with_its_line(read, rest, message):
    with pytest.raises(graphrank.InputError, match=message):
        read("digraph {\n" + rest, weighted=True)


_NODES = " ".join(f"n{number}" for number in range(4000))
_DEFAULTS = " ".join(f"a{number}=1" for number in range(4000))
_COSTLY = {
    "nesting": "{" * 5000 + "}" * 5000,
    "groups": f"{{{_NODES}}} -> {{{_NODES}}}",
    "defaults of nodes": f"node [{_DEFAULTS}] {_NODES}",
    "defaults of edges": f"edge [{_DEFAULTS}] a -> {{{_NODES}}}",
    "defaults that change": f"node [{_DEFAULTS}] " + _NODES.replace(" ", " node [a=1] "),
    "a label that repeats the id": "n" * 20_000 + ' [label="' + r"\N" * 20_000 + '"]',
    "a long label for all": f'node [label="{"x" * 50_000}"] {_NODES}',
}


@pytest.mark.parametrize("name", _COSTLY)
def test_a_short_file_cannot_cost_much(read, name):
    with watchdog(), memory_in_proportion(len(_COSTLY[name])), pytest.raises(graphrank.InputError, match="limit"):
        read(f"digraph {{ {_COSTLY[name]} }}")
