"""SIF, lines with arrows, and the edge lists that only look like them."""

import pytest

import graphrank
from graphrank.formats.delimited import body
from tests.formats.bounds import watchdog
from tests.formats.contents import edges, weights

CHAIN = {("a", "b"), ("b", "c")}
FAN = {("a", "b"), ("a", "c"), ("b", "c")}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a pp b c\nb pd c\n", FAN),
        ("a\tbinds to\tb\tc\t\nb\tbinds to\tc\t\t\n", FAN),
        ("a,binds,b,c\nb,binds,c\n", FAN),
        ("a pp b\t\nb  pp  c\n", CHAIN),
        ('# a note\n"a" "pp" "b"\n\n"b" "pp" "c"\n', CHAIN),
        ("a 1 b\nb -1 c\n", CHAIN),
        ("a activates c\nb inhibits c\n", {("a", "c"), ("b", "c")}),
        ("1 pp 2 3\n2 pp 3 4\n", {(1, 2), (1, 3), (2, 3), (2, 4)}),
        ("Lee, Ann\tpp\tb c\n", {("Lee, Ann", "b c")}),
        ("source\tinteraction\ttarget\na\tpp\tb\nb\tpp\tc\n", CHAIN),
    ],
)
def test_sif(read, text, expected):
    assert edges(read(text, "net.sif")) == expected


def test_sif_keeps_a_lone_node_and_is_known_without_its_extension(read):
    graph = read("a\tpd\tb\nb\tpd\tc\na\tpd\tc\td\ne\n")
    assert (graph.ids.tolist(), edges(graph)) == (list("abcde"), FAN | {("a", "d")})


def test_extended_sif_has_one_target_a_line(read):
    text = (
        "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tINTERACTION_DATA_SOURCE\na\tcontrols\tb\tReactome\n"
        "b\tcontrols\tc\t\n\nPARTICIPANT\tPARTICIPANT_TYPE\tPARTICIPANT_NAME\na\tProteinReference\tA_HUMAN\n"
    )
    assert edges(read(text)) == CHAIN


def test_one_kind_of_interaction(read, said):
    text = "a pp b\nb pd c\n"
    assert edges(read(text)) == CHAIN
    assert '2 kinds of interaction ("pp", "pd")' in said()
    graph = read(text, part="pd")
    assert (graph.node_count, edges(graph)) == (3, {("b", "c")})
    with pytest.raises(graphrank.InputError, match=r'no interaction "x"\. Choose from: pp, pd'):
        read(text, part="x")


def test_sif_in_doubt(read, warned):
    assert weights(read("a pp b 0.5\nb pp c 2\n", weighted=True)) == {("a", "b"): 0.5, ("b", "c"): 2}
    assert "taken for a weight" in warned()
    read("a\tpp\tb\nb pp c\n", "net.sif")
    assert 'line 2: "b pp c" was taken for one node' in warned()
    with pytest.raises(graphrank.InputError, match="line 3: the line needs a source, an interaction and a target"):
        read("a pp b\nb pp c\nc pp\n")


@pytest.mark.parametrize("name", ["net.sif", "net.dl", "net.gdf", "net.txt"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\nb c\n", CHAIN),
        ("a b 2\nb c 1\n", CHAIN),
        ("a\tb\tlikes\nb\tc\tlikes\n", CHAIN),
        ("source,target,type\na,b,x\nb,c,x\n", CHAIN),
        ("Ann Lee,Bo Ray\nBo Ray,Cy Poe\n", {("Ann Lee", "Bo Ray"), ("Bo Ray", "Cy Poe")}),
        ("1 2 5\n3 4 1\n", {(1, 2), (3, 4)}),
        ("a pp 1\npp b 2\n", {("a", "pp"), ("pp", "b")}),
        ("dl ml\nml ai\n", {("dl", "ml"), ("ml", "ai")}),
        ("p->x q->y\nq->y r->z\n", {("p->x", "q->y"), ("q->y", "r->z")}),
        ("p->x q\nq r->z\n", {("p->x", "q"), ("q", "r->z")}),
        ("A -> B\tB -> C\nB -> C\tC -> D\n", {("A -> B", "B -> C"), ("B -> C", "C -> D")}),
        ("from,to\nA -> B,x\nB -> C,x\n", {("A -> B", "x"), ("B -> C", "x")}),
        ("from,to,note\na,b,a -> b\nb,c,b -> c\n", CHAIN),
        ("# tail -> head\na b\nb c\n", CHAIN),
        ("a b # a -> b\nb c # b -> c\n", CHAIN),
    ],
)
def test_an_edge_list_stays_one(read, name, text, expected):
    assert edges(read(text, name)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a -> b\nb -> c\n", CHAIN),
        ("a->b\nb-->c", CHAIN),
        ("a\t→\tb\nb => c\n", CHAIN),
        ("b <- a\nc ← b\n", CHAIN),
        ("a -> b -> c\n", CHAIN),
        ("a->b, b->c\n", CHAIN),
        ("a -> b; b -> c;\n", CHAIN),
        ("// a note\n  \"a\" -> 'b';  # why\n- b -> c [color=red]\n", CHAIN),
        ("Source -> Target\na -> b : uses\nb -> c : calls it\n", CHAIN),
        ("Who needs whom:\n\na -> b\nb -> c\n", CHAIN),
        ("```\ngraph TD\n  a --> b\n  b --> c\n```\n", CHAIN),
        ("a ->b\nc ->d\n", {("a", "b"), ("c", "d")}),
        ("a -> b, c\nb -> c\n", FAN),
        ("a -> b,c\nb -> c\n", FAN),
        ("a -> ['b', 'c']\nb -> ['c']\nc -> []\n", FAN),
        ("a -> b\na, b -> c\nc ->\n", FAN),
        ("1 -> 2, 3\n2 -> 3, 4\n", {(1, 2), (1, 3), (2, 3), (2, 4)}),
        ("a <-> b\nb -> c\n", CHAIN | {("b", "a")}),
        ("New York -> Los Angeles\n", {("New York", "Los Angeles")}),
        ("New York->Rome\nRome->Los Angeles\n", {("New York", "Rome"), ("Rome", "Los Angeles")}),
        ("Room 1 -> Room 2\n", {("Room 1", "Room 2")}),
        ("Clerk -> Senior Clerk\n", {("Clerk", "Senior Clerk")}),
        ("Rocky: I -> Rocky: II\n", {("Rocky: I", "Rocky: II")}),
        ("Clerk -> Senior Clerk\nSenior Clerk -> Chief\n", {("Clerk", "Senior Clerk"), ("Senior Clerk", "Chief")}),
        ('"a -> b" -> "c, d"\n', {("a -> b", "c, d")}),
        ("p->next -> std::vector<int>\n", {("p->next", "std::vector<int>")}),
        ("O'Neil -> D'Arcy\n", {("O'Neil", "D'Arcy")}),
        ("//app:main -> //lib:core\n", {("//app:main", "//lib:core")}),
        ("#a -> #b\n#b -> #c\n", {("#a", "#b"), ("#b", "#c")}),
    ],
)
def test_arrows(read, text, expected):
    graph = read(text)
    assert edges(graph) == expected
    assert set(graph.ids.tolist()) == {node for edge in expected for node in edge}


@pytest.mark.parametrize("tail", [" {}", ": {}", " : {}", ", {}", ",{}", "\t{}", " ({})", " [{}]", ' [weight="{}"];'])
@pytest.mark.parametrize("nodes", ["abc", (1, 2, 3)])
def test_a_weight_after_an_arrow(read, tail, nodes):
    a, b, c = nodes
    text = f"{a} -> {b}{tail.format(2.5)}\n{b} -> {c}{tail.format(7)}\n"
    assert weights(read(text, weighted=True)) == {(a, b): 2.5, (b, c): 7}


@pytest.mark.parametrize("line", ["n{} -> n{}\n", "{} -> {}\n", "n{}\tpp\tn{}\n", "{} pp {}\n"])
def test_a_plain_file_is_read_as_any_other(read, monkeypatch, line):
    monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    text = "# a note\n" + "".join(line.format(node, node * 7 % 50) for node in range(50))
    name = "n{}".format if line[0] == "n" else int
    assert edges(read(text)) == edges(read(text + "# the end\n")) == {(name(n), name(n * 7 % 50)) for n in range(50)}


def test_a_line_without_an_arrow_is_a_node(read):
    assert read("x\na -> b\ny\nz ->\n").ids.tolist() == list("abxyz")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a -> b\nb - c\nc -> d\n", 'line 2: "b - c" has no arrow'),
        ("a -> b\n-> c\n", "line 2: the edge has no source"),
        ("a -> b\na, b -> c, d\n", "line 2: an arrow has several names on both sides"),
        ("Lee, A -> Doe, J\n", "line 1: an arrow has several names on both sides"),
        ("a -> b c\nb -> c\n", 'line 1: "b c" seems to be more than a name'),
        ("1 -> 2 3\n2 -> 3\n", 'line 1: "2 3" seems'),
        ("a -> b (optional)\nb -> c\n", "line 1: .* seems"),
        ("1) a -> b -> c\n2) b -> d\n", "line 1: .* seems"),
        ("- a.x -> b.y (l.3)\n- b.y -> c.z (l.9)\n", "line 1: .* seems"),
        ("import cycle found a -> b -> a\n", "line 1: .* seems"),
        ("{\n1 -> 2,\n2 -> 3\n}\n", 'line 4: "}" has no arrow'),
        ("Found 1 cycle\nCycle: a -> b -> a\n", 'line 2: "Cycle: a" seems'),
        ("a -> b\nb -> c\nc -> d\n[WARN] a -> d\n", "line 4: .* seems"),
        ("{1 -> 2, 2 -> 3,\n 3 -> 4}\n", "is not an id"),
        ("graph TD\na[Start] --> b\n", "line 1: this is a Mermaid chart"),
    ],
)
def test_bad_arrows(read, text, message):
    with pytest.raises(graphrank.InputError, match=message):
        read(text)


@pytest.mark.parametrize("run", ["-", "=", " ", '"', " '", "[a=", ",1", " (1", " #", "->", "; "])
@pytest.mark.parametrize("start", ["a -> b", "a -> b\nb -> c"])
def test_a_long_run_does_not_hang(read, start, run):
    with watchdog(), pytest.raises(graphrank.InputError, match="no source"):
        read(f"{start}{run * 100_000}x]\n-> y\n", format="arrows")
