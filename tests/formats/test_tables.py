"""Excel, Parquet, and tables of nodes."""

import random

import openpyxl
import pandas as pd
import pytest

import graphrank
from tests.formats.contents import NAMES, attribute, edges, random_rows, summed, weights
from tests.formats.samples import parquet_file

CHAIN = "a,b\nb,c\n"


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.mark.parametrize("method", ["to_excel", "to_parquet"])
@pytest.mark.parametrize("seed", range(6))
def test_what_pandas_writes(tmp_path, method, seed):
    rng = random.Random(seed)
    rows = random_rows(rng, ["Ann", *rng.sample(NAMES, 6)] if seed % 2 else rng.sample(range(10**12), 7))
    frame = pd.DataFrame(rows, columns=["who", "whom", "amount"]).sample(frac=1, random_state=seed)
    getattr(frame, method)(path := tmp_path / f"net.{method[3:].replace('excel', 'xlsx')}", index=seed < 3)
    assert weights(graphrank.read(path, weighted=True)) == summed(rows)


@pytest.mark.parametrize("method", ["to_excel", "to_parquet"])
def test_a_matrix(tmp_path, method):
    getattr(pd.DataFrame([[0, 2], [0, 0]], ["a", "b"], ["a", "b"]), method)(tmp_path / "net.xlsx")
    assert weights(graphrank.read(tmp_path / "net.xlsx", weighted=True)) == {("a", "b"): 2}


def test_a_sheet_with_a_title_a_margin_and_numbers_as_text(workbook):
    rows = [["Votes"], [], [None, "From", "To", "Weight"], [None, 1.0, " 2 ", "1,5"], [], [None, "2", 3, -1]]
    assert edges(graphrank.read(workbook(Votes=rows), unweighted=True)) == {(1, 2), (2, 3)}
    with pytest.raises(graphrank.InputError, match=r'\(sheet "Votes"\), row 6: the weight "-1" is negative'):
        graphrank.read(workbook(Votes=rows))


def test_the_choice_of_a_sheet(workbook):
    path = workbook(Nodes=[["id", "team"], [1, "red"], [2, "blue"]], Edges=[[1, 2]])
    assert attribute(graphrank.read(path, nodes=path), "team") == {1: "red", 2: "blue"}
    path = workbook(May=[[1, 2]], June=[[2, 3]])
    with pytest.raises(graphrank.InputError, match=r'"May", "June"\. Choose one with `sheet`'):
        graphrank.read(path)
    assert edges(graphrank.read(path, sheet="june")) == {(2, 3)}


def test_a_null_in_parquet_is_refused_with_its_row(tmp_path):
    pd.DataFrame({"source": [1, None], "target": [2, 3]}).to_parquet(tmp_path / "net.parquet")
    with pytest.raises(graphrank.InputError, match="row 2: the edge has no source"):
        graphrank.read(tmp_path / "net.parquet")


@pytest.mark.parametrize("name", ["excel", "parquet", "gml", "graphml", "gexf", "pajek", "mtx", "konect", "matrix"])
def test_the_wrong_format_is_an_input_error(read, name):
    with pytest.raises(graphrank.InputError, match=r"net\.txt"):
        read("a,b\nb,c\nc,d\nd,e\n", format=name)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("id,team\na,red\nb,blue\n", {}),
        ("Staff\n\nteam;Person\nred;a\nblue;b\n", {"node_id": "Person"}),
        (",name,team\n0,a,red\n1,b,blue\n", {}),
        ("# who\tteam\na\tred\nb\tblue\nb\tblue\nc\t\n", {}),
        ("boss,key,team\nb,a,red\nc,b,blue\n", {"node_id": "key"}),
    ],
)
def test_node_tables(read, file, table, options):
    graph = read(CHAIN, nodes=file(table, "nodes.csv"), **options)
    assert (graph.node_count, attribute(graph, "team")) == (3, {"a": "red", "b": "blue"})


def test_a_node_tables_ids_are_not_sought_in_other_columns(read, file):
    with pytest.raises(graphrank.InputError, match=r'No id in column "team".*node_id'):
        read(CHAIN, nodes=file("team;Person\nred;a\nblue;b\n", "nodes.csv"))


def test_the_types_of_columns(read, file):
    graph = read(CHAIN, nodes=file("id;age;share;zip;country\na;30;0,5;01234;NA\nb;NA;2;12345;FR\n", "nodes.csv"))
    assert {name: list(attribute(graph, name).values()) for name in graph.attributes} == {
        "age": [30],
        "share": [0.5, 2.0],
        "zip": ["01234", "12345"],
        "country": ["NA", "FR"],
    }


def test_a_clash_is_renamed_and_planted_is_kept(read, file, warned):
    graph = read(CHAIN, nodes=file("node,rank,class,planted,rank_in_file\na,Prof,x,1,9\n", "nodes.csv"))
    assert list(graph.attributes) == ["rank_in_file_2", "class_in_file", "planted", "rank_in_file"]
    assert '"class" was renamed "class_in_file"' in warned()


def test_a_new_id_is_an_isolated_node(read, file, warned):
    graph = read("5 7\n", nodes=file("5 10\n6 20\n", "nodes.txt"))
    assert (graph.ids.tolist(), edges(graph), attribute(graph, "column_2")) == ([5, 6, 7], {(5, 7)}, {5: 10, 6: 20})
    assert 'line 2: no edge has the node "6"' in warned()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,team\nx,red\n", "No id in column .* `node_id`"),
        ("id,team\na,red\na,blue\n", 'line 3: the id "a" has other values on line 2'),
        ("id,team\na,red\n,blue\n", "line 3: the row has no id"),
        ("id,team\n", "has a header and no rows"),
    ],
)
def test_a_bad_node_table(read, file, table, message):
    with pytest.raises(graphrank.InputError, match=message):
        read(CHAIN, nodes=file(table, "nodes.csv"))


def test_a_sheets_name_comes_before_its_number(workbook):
    assert edges(graphrank.read(workbook(**{"1": [[1, 2]], "2": [[2, 3]]}), sheet="2")) == {(2, 3)}


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_in_any_encoding(read, encoding):
    columns = {"source": ["a", "b", "c"], "target": ["b", "c", "d"]}
    content = parquet_file(columns, use_dictionary=False, column_encoding=encoding, row_group_size=2)
    assert edges(read(content)) == {("a", "b"), ("b", "c"), ("c", "d")}


def test_one_long_note_in_parquet_does_not_count_for_every_row(read):
    notes = ["x" * 100_000] + [""] * 4999
    assert read(parquet_file({"source": range(5000), "target": range(1, 5001), "note": notes})).edge_count == 5000
