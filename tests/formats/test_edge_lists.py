import csv
import io
import random
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphrank
from graphrank._util.spelling import command_line
from graphrank.formats.delimited import body
from graphrank.formats.tables.ids import factorize_integers
from tests.formats.contents import NAMES, edges, random_rows, summed, weights

NUMBERS = {(1, 2), (2, 3)}
LETTERS = {("a", "b"), ("b", "c")}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 2\n2 3", NUMBERS),
        ("1 2", {(1, 2)}),
        ("a,b\n", {("a", "b")}),
        ("# a note\n# FromNodeId\tToNodeId\r\n1\t2\r\n2\t3\r\n", NUMBERS),
        ("#a note\n1 2\n\n% another\n  2   3  # why\n", NUMBERS),
        ("1 2\n2\t3\n", NUMBERS),
        ("1\t\t2\n2\t\t3\n", NUMBERS),
        ("1 2\t9\n2 3\t9\n", NUMBERS),
        ("1, 2\r2 , 3\r", NUMBERS),
        ("1|2\n2|3\n", NUMBERS),
        ("1,2,2020-01-01 10:00\n2,3,2020-01-01 11:00\n", NUMBERS),
        ("who whom\n1 2\n2 3\n", NUMBERS),
        ("From Node To Node\n1 2\n2 3\n", NUMBERS),
        ("u,v\n1,2\n2,3\n", NUMBERS),
        ("kind,v,# u\nx,2,1\ny,3,2\n", NUMBERS),
        ("TARGET;Source\n2;1\n3;2\n", NUMBERS),
        ("# to from\n2 1\n3 2\n", NUMBERS),
        ("#source,target\na,b\nb,c\n", LETTERS),
        ("#,source,target\n1,a,b\n2,b,c\n", LETTERS),
        ("id,voter,candidate\n1,a,b\n2,b,c\n", LETTERS),
        ("user1,user2\na,b\nb,c\n", LETTERS),
        ("loser,winner\na,b\nb,c\n", LETTERS),
        ("p,q,how much\na,b,1\nb,c,2\n", LETTERS),
        ("Votes, 2020\n\nsource,target\na,b\n,\nb,c\n", LETTERS),
        ("Votes,,\nBy:,Ann,\n,,\nfrom,to,n\na,b,1\nb,c,1\n", LETTERS),
        ("Ends,,Amount\nfirst,second,n\na,b,1\nb,c,2\n", LETTERS),
        (",,\n,source,target\n,a,b\n,b,c\n", LETTERS),
        ("sep=;\na;b\nb;c\n", LETTERS),
        ("```csv\na,b\nb,c\n```\n", LETTERS),
        ('"" ,"x","y"\n"1","a","b"\n"2","b","c"\n', LETTERS),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', LETTERS),
        (",0,1\n0,1,2\n1,2,3\n2,1,2\n", NUMBERS),
        ("source,target\na,b\n\ufeffsource,target\nb,c\n", LETTERS),
        ("a,b,x;y\nb,c,x;z\n", LETTERS),
        ("a b 0,5\nb c 1,5\n", LETTERS),
        ("a,b\nc,d\n", {("a", "b"), ("c", "d")}),
        ("u,v\nv,w\n", {("u", "v"), ("v", "w")}),
        ("node1,node2\nnode3,node4\n", {("node1", "node2"), ("node3", "node4")}),
        ("ann,bob,3\ncy,di,4\n", {("ann", "bob"), ("cy", "di")}),
        ("x,y\n1,2\n2,x\n", {("x", "y"), ("1", "2"), ("2", "x")}),
        ("NA,1\n1,2\n", {("NA", "1"), ("1", "2")}),
        ("007 7\n7 +7\n", {("007", "7"), ("7", "+7")}),
        ("-1 9223372036854775807\n", {(-1, 2**63 - 1)}),
        ("1 9223372036854775808\n", {("1", str(2**63))}),
        ("Lee, A;Ray, B\nRay, B;Day, C\n", {("Lee, A", "Ray, B"), ("Ray, B", "Day, C")}),
        ("New York,San Jose\nSan Jose,El Paso\n", {("New York", "San Jose"), ("San Jose", "El Paso")}),
        ('"New York" Boston\nBoston "a ""b"""\n', {("New York", "Boston"), ("Boston", 'a "b"')}),
        ('from,to,note\na,b,"two\n# lines"\nb,c,5" disk\n', LETTERS),
        (";c\ta,\nd\t;c\n", {(";c", "a,"), ("d", ";c")}),
        ("1,#a\n#a,2\n2,1\n", {("1", "#a"), ("#a", "2"), ("2", "1")}),
        ("#a #b\n#b #c\n", {("#a", "#b"), ("#b", "#c")}),
        ("source,target\n#a,b\nb,C#\n", {("#a", "b"), ("b", "C#")}),
        ("from,to\na,Jose\u0301\nJos\u00e9,b\n", {("a", "José"), ("José", "b")}),
        ("1 2 1\n2 3 1\n3 1 1\n", NUMBERS | {(3, 1)}),
    ],
)
def test_text_as_people_write_it(read, text, expected):
    assert edges(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "option", "settled"),
    [
        ("ann,bob\ncy,di\n", "header=True or header=False", {"header": True}),
        ("#my note\ncy di\n", "comment=", {"comment": "#"}),
        ("date,p,q\n2020,cy,di\n", "`source` and `target`", {"source": "P", "target": 3}),
        ("from;to;weight\ncy;di;1.234\n", "decimal=", {"decimal": ","}),
        ('from,to,weight\ncy,di,"1,234"\n', "decimal=", {"decimal": "."}),
        ("cy -- di\n", "target=3", {"target": 3}),
        ("cy di\ncy di x\ncy di\n", "source=1, target=2", {"source": 1, "target": 2}),
        ("from,to,type\ncy,di,Undirected\n", "directed=True", {"directed": True}),
        ("# Undirected graph: x.txt\ncy di\n", "directed=True", {"directed": True}),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, text, option, settled):
    weighted = "weight" in text
    with pytest.raises(graphrank.InputError, match=option):
        read(text, weighted=weighted)
    graph = read(text, weighted=weighted, **settled)
    assert edges(graph) == {("cy", "di")}
    assert not weighted or graph.weights.tolist() == [1234]


def test_a_size_line_without_its_banner_is_not_taken_for_an_edge(read):
    text = "6 6 4\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n"
    with pytest.raises(graphrank.InputError, match=r'line 1: .*format="mtx" or format="edges"'):
        read(text)
    assert (read(text, format="mtx").loop_count, read(text, format="edges").loop_count) == (0, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", r"net\.txt is empty"),
        (" \n\n", "is empty"),
        ("# only\n", "is empty but for comments"),
        ("source,target\n", "has a header and no edges"),
        ("1 2\n# c\n3\n4 5\n", r'net\.txt, line 3: the row "3" has 1 cell, not 2'),
        ("1\n2 3\n4 5\n", "line 1: the row"),
        ("1\n2\n", "line 1: the row"),
        ("a\tb\nb\tc\nbad line\n", "line 3: the edge has no target"),
        ("a likes b\nb likes c\n", "columns 1 and 2 share no value.* use source=1, target=3"),
        ("(1, 2)\n(2, 3)\n", "line 1: .* without colons or brackets"),
        ("1: 2 3\n2: 3 4\n", "line 1: .* without colons or brackets"),
        ("3 3 2\n1 2 1\n2 3 1\n", "line 1: .* could be a size line"),
        ("a,b\nb,c\nc;d,\n", "line 3: the edge has no target"),
        (",2,5\n1,2,5\n2,3,5\n", "line 1: the edge has no source"),
        ("source,target\nLee, A,b\n", "line 2: the row .* has 3 cells, not 2. Put quotes"),
        ("a b\nNew York b\nb c\n", "line 2: the row .* has 3 cells"),
        ('from,to\na,b\n"c,d\ne,f\n', "line 3: a quote"),
        ('from,to\n"a,b\n"c,d\n', "line 2: a quote"),
        ("10000 20000\n30000\0 40000\n50000 60000\n", "line 2: there is a NUL byte"),
        (bytes(range(256)), "is not text"),
        (b"a,b\nb,\x81\x98\n", "line 2: .*`encoding`"),
        ("<!DOCTYPE html>\n<html>Not found</html>", "is a web page"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"Save it as \.xlsx"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(read, content, message):
    with pytest.raises(graphrank.InputError, match=message):
        read(content)


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(graphrank.InputError, match=r"none\.csv: no such file"):
        graphrank.read(tmp_path / "none.csv")
    with pytest.raises(graphrank.InputError, match="is a folder"):
        graphrank.read(tmp_path)


@pytest.mark.parametrize("arrow_from", [0, 1000])
@pytest.mark.parametrize(
    ("weight", "cause"),
    [
        ("-3", 'the weight "-3" is negative'),
        ("inf", 'the weight "inf" is infinite'),
        ("1e999", 'the weight "1e999" is infinite'),
        ("1_0", 'the weight "1_0" is not a number'),
        ("0x10", 'the weight "0x10" is not a number'),
    ],
)
def test_a_bad_weight_is_refused_with_its_line(read, monkeypatch, arrow_from, weight, cause):
    monkeypatch.setattr(body, "ARROW_FROM_BYTES", arrow_from)
    text = f"# votes\nfrom,to,n\na,b,1\nb,c,{weight}\n"
    with pytest.raises(graphrank.InputError, match=re.escape(f"net.txt, line 4: {cause}")):
        read(text)
    assert edges(read(text, unweighted=True)) == LETTERS


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a b 0\na b 2\nb c 1e-8\n", {"weighted": True}, [2, 1e-8]),
        ("a b 0.1\na b 0.2\nb c 1\n", {"weight": 3}, [0.3, 1]),
        ("a b 1000000000000000001\nb c 1.0\n", {"weight": "3"}, [10**18 + 1, 1]),
        ("a;b;1.234,5\nb;c;2.000\n", {"weighted": True}, [1234.5, 2000]),
        ("a;b;1.5\nb;c;2.125\n", {"weighted": True}, [1.5, 2.125]),
        ("from,to,year,Weight\na,b,2020,2\nb,c,2021,3\n", {"weighted": True}, [2, 3]),
        ("a b 7\na b 8\nb c 9\n", {"count_rows": True}, [2, 1]),
        ("b a 7\nc b 9\n", {"weighted": True, "reverse": True}, [7, 9]),
    ],
)
def test_weights(read, text, options, expected):
    assert weights(read(text, **options)) == dict(zip(sorted(LETTERS), expected, strict=True))


def test_the_account_of_a_load(read, said, warned):
    read("# Nodes: 9 Edges: 8\nvoter,candidate,votes\n1,2,5\n1,2,6\n\n2,2,1\n2,3,1\n")
    assert '"voter" → "candidate"): 3 nodes, 2 edges, 1 self-loop, 1 repeat merged, 2 rows skipped.' in said()
    assert 'use weight="votes"' in said()
    assert "declares 9 nodes and has 3; it declares 8 edges and has 4" in warned()


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("1 2\n2 3\n3 4\nTotal 3\n", 'line 4: the id "Total" is not an integer'),
        ("1,2.0\n2,3.5\n", 'line 1: the id "2.0" and "2" are two nodes'),
        ("a,b\nb,7\n7,007\n", 'line 3: the id "007" and "7" are two nodes'),
        ("fin,c\nc,\ufb01n\n", 'and "fin" are two nodes'),
        ("1,2\n#N/A,1\n", 'line 2: the id "#N/A" looks like'),
        ("1,1.23457E+18\n", "rounding"),
        ("".join(f"2020-01-{day},a\n" for day in range(10, 31)), "both a source and a target"),
        ("1 2\n#2 3\n", 'line 2: "#2 3" was taken for a comment'),
        ("from,to\n#a,b\n", 'line 2: "#a,b" was taken for a row'),
        ("My own network\n1 2\n2 3\n", "was taken for a title"),
        ("5 4\n1 2\n2 3\n3 4\n4 5\n", "use skip=1"),
        ("from,to\na,José\n".encode("cp1252"), 'Windows-1252. If "a,José" on line 2'),
        ("from,to,Type\na,b,Directed\nb,c,Undirected\n", "1 undirected edge among"),
    ],
)
def test_a_guess_is_not_silent(read, warned, content, warning):
    read(content)
    assert warning in warned()


def test_what_networkx_and_pandas_write(tmp_path):
    network = nx.DiGraph([("a", "b", {"weight": 2.5, "kind": "x y"}), ("b", "c", {"weight": 1})])
    nx.write_edgelist(network, tmp_path / "nx.txt")
    pd.DataFrame([("a", "b", 2.5), ("b", "c", 1)]).to_csv(tmp_path / "pd.csv")
    for name in ("nx.txt", "pd.csv"):
        assert weights(graphrank.read(tmp_path / name, weighted=True)) == {("a", "b"): 2.5, ("b", "c"): 1}


@pytest.mark.parametrize("seed", range(90))
def test_any_way_of_saving_gives_the_same_graph(read, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(body, "ARROW_FROM_BYTES", rng.choice([0, 10**6]))
    nodes = rng.choice([[*rng.sample(NAMES, 6), 'a "b", c;'], rng.sample(range(10 ** rng.randrange(1, 19)), 7)])
    nodes = ["Ann", *nodes[::-1]] if isinstance(nodes[0], str) else nodes
    rows = random_rows(rng, nodes)
    delimiter, pad = rng.choice(",;\t "), rng.choice(["", "", " "])
    point = "," if delimiter == ";" else "."
    lines = [[f"{source}{pad}", f"{pad}{target}", str(weight).replace(".", point)] for source, target, weight in rows]
    if rng.random() < 0.3:
        lines.insert(rng.randrange(len(lines)), [])
    if rng.random() < 0.6:
        header = rng.choice([["Source", "TARGET", "weight"], ["who", "whom", "amount"]])
        lines[:0] = [*rng.choice([[], [["Survey"], []]]), header]
    text = io.StringIO()
    quoting, end = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=end).writerows(lines)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
    assert weights(read(text.getvalue().encode(encoding), weighted=True)) == summed(rows)


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_ways_agree_with_the_general_one_on_any_text(read, monkeypatch, seed):
    def outcome(text):
        try:
            graph = read(text, weighted=True)
        except graphrank.InputError as error:
            return str(error)
        return weights(graph)

    rng = random.Random(seed)
    odd = ["", " ", "07", "-1", "+1", "1.0", "x", '"x"', '"', '" 1"', "#", "#1", "9" * 19, "\n", "\t", ",", "é", "from"]
    for _ in range(50):
        cells = [[str(rng.randrange(10 ** rng.randrange(1, 19))) for _ in range(3)] for _ in range(6)]
        for _ in range(rng.randrange(3)):
            cells[rng.randrange(6)][rng.randrange(3)] = rng.choice(odd)
        text = "\n".join(map(rng.choice(", \t").join, [["from", "to", "n"], *cells]))
        with monkeypatch.context() as patch:
            patch.setattr(body, "ARROW_FROM_BYTES", 0)
            quick = outcome(text)
        with monkeypatch.context() as patch:
            patch.setattr(body, "_integer_columns", lambda *_: None)
            assert quick == outcome(text), text


@pytest.mark.parametrize("spread", [10, 10**4, 2**63 - 1])
def test_integers_are_numbered_as_numpy_numbers_them(spread):
    rng = np.random.default_rng(spread)
    columns = rng.choice(rng.integers(-spread * (spread > 10**4), spread, 5000), (2, 70_000))
    ids, positions = factorize_integers(*columns)
    assert np.array_equal(ids, np.unique(columns))
    assert np.array_equal(ids[positions], columns)


def test_standard_input_and_a_clean_list_need_only_numpy():
    program = (
        "import sys, graphrank; print(graphrank.read('-'), "
        "[name for name in ('pandas', 'pyarrow', 'scipy', 'numba', 'networkx') if name in sys.modules])"
    )
    text = "".join(f"{node}\t{node + 1}\n" for node in range(300_000))
    done = subprocess.run([sys.executable, "-c", program], input=text, capture_output=True, text=True, check=True)
    assert done.stdout == "<Graph: 300,001 nodes, 300,000 edges, 0 self-loops> []\n"


@pytest.mark.parametrize(
    ("text", "python", "command"),
    [
        ("ann,bob\ncy,di\n", "header=True or header=False,", "--header or --no-header,"),
        ("#my note\ncy di\n", 'comment="#" or comment="none".', '--comment "#" or --comment none.'),
        ("a;b;1.234\nb;c;1\n", 'decimal="." or decimal=",".', '--decimal "." or --decimal ",".'),
        ("cy di\ncy di x\ncy di\n", "source=1, target=2.", "--source 1 --target 2."),
        ("1 2\n", "Leave out weighted=True.", "Leave out --weighted."),
    ],
)
def test_an_error_spells_an_option_as_its_reader_would_type_it(read, text, python, command):
    with pytest.raises(graphrank.InputError, match=re.escape(python)):
        read(text, weighted=True)
    with command_line(), pytest.raises(graphrank.InputError, match=re.escape(command)):
        read(text, weighted=True)
