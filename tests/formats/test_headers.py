"""Which row is the header, and which of its columns are an edge's ends."""

import io

import pandas as pd
import pytest

import graphrank
from tests.formats.contents import attribute, edges, weights

CHAIN = {("ann", "bob"), ("bob", "cy")}
STAFF = {(2, 1), (3, 1), (4, 2)}


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize(
    "text",
    [
        "loser,winner\nann,bob,\nbob,cy,\n",
        "loser,winner,note\nann,bob\nbob,cy\n",
        "Fights\n\nloser,winner,\nann,bob\nbob,cy\n",
        "Fights, 2020\n\nloser,winner\nann,bob\nbob,cy\n",
        "Fights, 2020\nloser,winner\nann,bob\nbob,cy\n",
        "Fights, 2020\nSite, 3\n\nloser,winner\nann,bob\nbob,cy\n",
        "Fights 2020\n\nloser winner\nann bob\nbob cy\n",
        "exporter,importer,2019,2020\nann,bob,5,6\nbob,cy,3,4\n",
        "exporter,importer,2019\nann,bob,5\nbob,cy,2000\n",
        "country,partner,2019-01-01,2019-02-01\nann,bob,5,6\nbob,cy,3,4\n",
        "source,\ttarget\nann,\tbob\nbob,\tcy\n",
        "source;\ttarget\nann;\t\tbob\nbob;\tcy\n",
        "source\t|\ttarget\nann\t|\tbob\nbob\t|\tcy\n",
    ],
)
def test_a_header_or_a_title_is_no_edge(read, text, header):
    assert edges(read(text, header=header)) == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        "who,whom\nann,bob,\nbob,cy,\n",
        "Fights, 2020\n\nwho,whom\nann,bob\nbob,cy\n",
        "country,partner,2019\nann,bob,5\nbob,cy,3\n",
    ],
)
def test_a_row_that_may_be_a_header_is_asked_about(read, text):
    with pytest.raises(graphrank.InputError, match="header=True or header=False"):
        read(text)
    assert edges(read(text, header=True)) == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        "ann,bob\nbob,cy,3\ncy,di,1\n",
        "ann,bob,2019,2020\ncy,di,2018,2021\ndi,ed,2001,2002\n",
        "node_a,node_b,1\nnode_c,node_d,2\nnode_d,node_e,2\n",
        "ann,bob,3\ncy,di,unknown\ned,flo,4\n",
        "ann,\tbob\nbob,\tcy\ncy,\tdi\n",
    ],
)
def test_an_odd_first_row_stays_an_edge(read, text):
    graph = read(text)
    assert graph.edge_count == 3
    assert not any("," in node for node in graph.ids)


def test_a_lone_row_above_the_rest_is_not_read_in_silence(read, warned):
    read("Fights, 2020\n\nann,bob\nbob,cy\n")
    assert "If it is a title, use skip=1" in warned()


@pytest.mark.parametrize("text", ["loser,winner\nann,bob,3\nbob,cy,1\n", "loser winner\nann bob 3\nbob cy 1\n"])
def test_rows_that_are_wider_than_their_header_need_the_columns_by_number(read, text):
    with pytest.raises(graphrank.InputError, match=r"line 2: .* has 3 cells, not 2.*source=1, target=2"):
        read(text)
    assert weights(read(text, source=1, target=2, weighted=True)) == {("ann", "bob"): 3, ("bob", "cy"): 1}


def test_a_new_id_in_a_node_table_is_no_header(read, file):
    graph = read("a,b\nb,c\n", nodes=file("a,30\nz,NA\nb,40\n", "nodes.csv"))
    assert attribute(graph, "column_2") == {"a": 30, "b": 40}


@pytest.fixture(params=["file", "frame"])
def table(request, read):
    if request.param == "file":
        return read
    return lambda text, **options: graphrank.read(pd.read_csv(io.StringIO(text)), **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,parent_id,name\n2,1,Bob\n3,1,Cy\n4,2,Di\n", STAFF),
        ("id,name,manager_id\n2,Bob,1\n3,Cy,1\n4,Di,2\n", STAFF),
        ("employee_id,employee_name,age,manager_id\n2,Bob,30,1\n3,Cy,30,1\n4,Di,30,2\n", STAFF),
        ("id,child_id,parent_id\n1,2,1\n2,3,1\n3,4,2\n", STAFF),
        ("name,manager,age\nann,bob,30\nbob,cy,40\n", CHAIN),
        ("employee,manager,from,to\nann,bob,2019,2021\nbob,cy,2018,2020\n", CHAIN),
        ("from,to,src,dst\n2019-01-01,,ann,bob\n2018-01-01,2020-01-01,bob,cy\n", CHAIN),
        ("from,to,start,end\nann,bob,2019,2021\nbob,cy,2018,2020\n", CHAIN),
        ("source,target\n1,2\n2,x\n", {("1", "2"), ("2", "x")}),
        ("source,target\n1.5,2\n2,x\n", {("1.5", "2"), ("2", "x")}),
    ],
)
def test_the_ends_of_a_table(table, text, expected):
    assert edges(table(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "id,name,manager\n2,Bob,1\n",
        "id,employee,manager_id\n2,Bob,1\n",
        "id,user_id,parent_id\n2,7,1\n",
        "paper_id,paper_name,cites\n2,On rank,1\n",
        "who,when,whom,from,to\n2,May,1,2019,2021\n",
        "employee,type,manager,from,to\n2,x,1,5,9\n",
    ],
)
def test_ends_that_the_names_leave_open_are_asked_for(table, text):
    with pytest.raises(graphrank.InputError, match="`source` and `target`"):
        table(text)
    assert edges(table(text, source=1, target=3)) == {(2, 1)}


def test_ids_in_pairs_stay_the_objects_that_they_are():
    assert edges(graphrank.read([(1, "2"), (2, "x")])) == {(1, "2"), (2, "x")}


def test_mutual_goes_both_ways_only_among_gephis_types(read, warned):
    assert edges(read("from,to,type\nann,bob,mutual\nbob,cy,oneway\n")) == CHAIN
    gephi = "Source,Target,Type\nann,bob,Mutual\nbob,cy,Directed\n"
    assert edges(read(gephi, directed=True)) == CHAIN
    assert not warned()
    assert edges(read(gephi)) == CHAIN | {("bob", "ann")}
    assert "1 mutual edge" in warned()
