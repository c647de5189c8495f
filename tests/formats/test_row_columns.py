"""Kept rows: their ends, and the names and types of their other columns."""

import gzip
import json
from collections import Counter
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import graphrank
from graphrank import InputError
from graphrank._util.spelling import command_line
from graphrank.api import read_graph_with_rows
from graphrank.core.rows import RowOptions
from graphrank.db.commands.load import prepared
from graphrank.formats import ReadOptions
from graphrank.formats.delimited import body

EAST = timezone(timedelta(hours=2))


def kept(data, day_first=None, **options):
    """Return each row as it would be stored, having checked that the rows add up to the graph of a plain read."""
    graph, rows, _ = read_graph_with_rows(data, ReadOptions(**options), RowOptions(day_first=day_first))
    _, graph, _, rows, *_ = prepared("rows", graph, "", None, rows)
    ends = list(zip(graph.ids[rows.sources].tolist(), graph.ids[rows.targets].tolist(), strict=True))
    columns = {name: values.tolist() for name, values in rows.columns.items()}
    totals = Counter()
    if rows.weights is not None:
        assert "weight" not in columns
        columns["weight"] = rows.weights.tolist()
    for row, (source, target) in enumerate(ends):
        totals[str(source), str(target)] += 0 if rows.weights is None else rows.weights[row]
    plain = graphrank.read(data, **options).to_networkx()
    assert totals == {(str(u), str(v)): weight for u, v, weight in plain.edges(data="weight", default=0)}
    assert len(totals) == plain.number_of_edges()
    return [
        (*pair, {name: values[row] for name, values in columns.items() if values[row] is not None})
        for row, pair in enumerate(ends)
    ]


def column(data, **options):
    """Return the values of "x" as their reprs, so that 1, 1.0 and True differ."""
    return [repr(values.get("x")) for _, _, values in kept(data, **options)]


@pytest.fixture
def cells(file):
    def write(*texts, delimiter=","):
        rows = [("from", "to", "x"), *(("a", "b", f'"{text}"') for text in texts)]
        return file("".join(delimiter.join(row) + "\n" for row in rows), "net.csv")

    return write


@pytest.mark.parametrize("reader", ["lines", "arrow"])
@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["7", "1082040961000000000"], [7, 1082040961000000000]),
        (["-3", "+1", "", "NA", "0"], [-3, 1, None, None, 0]),
        (["1", "0.5", "1e-3"], [1.0, 0.5, 0.001]),
        (["1.0", "1,234.5"], [1.0, 1234.5]),
        (["true", "FALSE", ""], [True, False, None]),
        (["007", "12"], ["007", "12"]),
        (["12345678901234567890123", "1"], ["12345678901234567890123", "1"]),
        (["9007199254740993", "0.5"], ["9007199254740993", "0.5"]),
        (["+4915112345678"], ["+4915112345678"]),
        (["NA", "EU", ""], ["NA", "EU", None]),
        (["1.2.10", "1.2.11"], ["1.2.10", "1.2.11"]),
        (["2020-04-03", "2020/4/3", "3 Apr 2020", "April 3, 2020", "03-APR-20"], [date(2020, 4, 3)] * 5),
        (["03/04/2020", "13.04.2020"], [date(2020, 4, 3), date(2020, 4, 13)]),
        (["3/4/20", "4/13/99"], [date(2020, 3, 4), date(1999, 4, 13)]),
        (["03/03/2020"], [date(2020, 3, 3)]),
        (["2020-04-03", "2020-04-03 14:30:05.25"], [datetime(2020, 4, 3), datetime(2020, 4, 3, 14, 30, 5, 250000)]),
        (["4/13/2020 12:05 AM", "4/3/2020 2:30 pm"], [datetime(2020, 4, 13, 0, 5), datetime(2020, 4, 3, 14, 30)]),
        (
            ["2020-04-03T14:30:00Z", "Fri, 3 Apr 2020 14:30:00 +0200 (CEST)"],
            [datetime(2020, 4, 3, 14, 30, tzinfo=zone) for zone in (UTC, EAST)],
        ),
    ],
)
def test_a_column_has_the_one_type_that_fits_its_cells(cells, texts, expected, reader, monkeypatch, warned):
    if reader == "arrow":
        monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
    assert column(cells(*texts)) == list(map(repr, expected))
    assert not warned()


def test_the_decimal_mark_is_told_or_given(cells):
    assert column(cells("0,5", "1.234", delimiter=";")) == ["0.5", "1234.0"]
    assert column(cells("1,234"), decimal=",") == ["1.234"]
    assert column(cells("1,234"), decimal=".") == ["1234"]


@pytest.mark.parametrize(
    ("texts", "warning"),
    [
        (["1", "2", "n.d."], 'line 4: "n.d." is not a number'),
        (["1", "1,234"], 'line 3: "1,234" could have decimals or thousands'),
        (["2020-02-01", "2020-02-02", "2020-02-30"], 'line 4: "2020-02-30" is not a date'),
        (["13/01/2020", "01/13/2020"], 'line 3: "01/13/2020" is not a date'),
        (["2020-02-01 10:00Z", "2020-02-01 11:00"], 'line 3: "2020-02-01 11:00" has no time zone'),
    ],
)
def test_a_stray_cell_leaves_its_column_text_and_is_named(cells, texts, warning, warned):
    assert column(cells(*texts)) == list(map(repr, texts))
    assert warning in warned()


def test_a_day_and_month_that_could_be_swapped_need_the_option(cells):
    path = cells("01/01/2020", "03/04/2020")
    with pytest.raises(InputError, match=r'line 3: .*"03/04/2020".*day_first=True or day_first=False'):
        kept(path)
    with command_line(), pytest.raises(InputError, match="--day-first or --month-first"):
        kept(path)
    assert column(path, day_first=True)[1] == repr(date(2020, 4, 3))
    assert column(path, day_first=False)[1] == repr(date(2020, 3, 4))
    with pytest.raises(InputError, match=r'line 3: "13/04/2020" .* no date with day_first=False'):
        kept(cells("03/04/2020", "13/04/2020"), day_first=False)


def test_each_column_gets_a_name_of_its_own(file, warned):
    assert kept(file("1 2 5 x\n2 1 6 y\n"))[0] == (1, 2, {"column_3": 5, "column_4": "x"})
    assert not warned()
    path = file("from,to,n,n,,n_2,weight,\na,b,1,2,3,4,5,\n")
    named = {"n": 1, "n_3": 2, "column_5": 3, "n_2": 4}
    assert kept(path) == kept(path, weighted=True) == [("a", "b", {**named, "weight": 5})]
    assert 'column 4 is stored as "n_3"' in warned()
    assert 'column 5 is stored as "column_5"' in warned()
    assert "weight_in_file" not in warned()
    assert kept(path, weight="n") == [("a", "b", {**named, "weight_in_file": 5, "weight": 1})]
    assert 'column 7 is stored as "weight_in_file"' in warned()


def test_the_catalogue_names_its_columns(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_CACHE", str(tmp_path))
    (tmp_path / "snap").mkdir()
    (tmp_path / "snap" / "soc-sign-bitcoinalpha.csv.gz").write_bytes(gzip.compress(b"1,2,-10,1407470400\n"))
    assert kept("snap:soc-sign-bitcoinalpha") == [(1, 2, {"rating": -10, "time": 1407470400})]
    with command_line(), pytest.raises(InputError, match=r'--where-edge "r\.rating > 0" --weight rating'):
        graphrank.read("snap:soc-sign-bitcoinalpha", weighted=True)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("1,2,-1\n", '--where-edge "r.column_3 > 0" --weight column_3'),
        ("from,to,net gain\n1,2,-1\n", "--where-edge 'r.`net gain` > 0' --weight 'net gain'"),
    ],
)
def test_a_negative_weight_points_to_kept_rows(read, text, advice):
    with command_line(), pytest.raises(InputError, match="load --keep-rows") as refusal:
        read(text, weighted=True)
    assert advice in str(refusal.value)


def test_rows_follow_their_nodes_when_the_ids_change(file):
    path, nodes = file("10 9 1\n10 9 2\n9 2 3\n"), file("id,team\n10,x\nann,y\n", "nodes.csv")
    expected = [("9", "10", {"column_3": 1}), ("9", "10", {"column_3": 2}), ("2", "9", {"column_3": 3})]
    assert kept(path, nodes=nodes, reverse=True, unweighted=True) == expected
    assert kept([(10.5, 9.5, "x"), (9.5, 2.5, "y")], reverse=True, count_rows=True) == [
        ("9.5", "10.5", {"column_3": "x", "weight": 1}),
        ("2.5", "9.5", {"column_3": "y", "weight": 1}),
    ]


def test_a_contest_goes_from_the_loser_and_keeps_its_own_row(file):
    text = "date,home,away,home_score,away_score\n2020-01-01,10,9,0,2\n2020-01-02,10,9,1,1\n2020-01-03,10,9,3,1\n"
    first = {"date": date(2020, 1, 1), "home_score": 0, "away_score": 2, "weight": 1}
    last = {"date": date(2020, 1, 3), "home_score": 3, "away_score": 1, "weight": 1}
    assert kept(path := file(text)) == [(9, 10, last), (10, 9, first)]
    assert kept(pd.read_csv(path, dtype={"home": str, "away": str})) == [("9", "10", last), ("10", "9", first)]


def test_graphs_keep_their_edges_attributes(file, tmp_path):
    network = nx.MultiDiGraph([("b", "a", {"n": 1, "kind": "x"}), ("b", "a", {"n": 2})])
    expected = [("b", "a", {"n": 1, "kind": "x", "weight": 1}), ("b", "a", {"n": 2, "weight": 2})]
    nx.write_graphml(network, tmp_path / "net.graphml")
    in_igraph = igraph.Graph([(0, 1)] * 2, directed=True, edge_attrs={"n": [1, 2], "kind": ["x", None]})
    in_igraph.vs["name"] = ["b", "a"]
    assert kept(network) == kept(tmp_path / "net.graphml") == kept(in_igraph) == expected
    assert kept(nx.DiGraph([(2, 1)])) == kept(scipy.sparse.csr_array(([1], ([2], [1])), (3, 3))) == [(2, 1, {})]
    both_ways = kept(file("Source,Target,Type,n\na,b,Undirected,1\nb,c,Directed,2\n"))
    assert [(u, v, values["n"]) for u, v, values in both_ways] == [("a", "b", 1), ("b", "c", 2), ("b", "a", 1)]


@pytest.mark.parametrize("source", ["pandas", "polars", "arrow", "parquet"])
def test_a_typed_table_keeps_its_types(tmp_path, source):
    table = pa.table(
        {
            "source": [1, 1],
            "target": [2, 2],
            "code": ["12", "13"],
            "large": [2**60 + 1, None],
            "whole": [1.0, None],
            "small": pa.array([0.1, 0.2], pa.float32()),
            "price": [Decimal("1.50"), None],
            "flag": [True, None],
            "day": [date(2020, 4, 3)] * 2,
            "written": ["2020-04-03", None],
            "local": [datetime(2020, 4, 3, 14, 30), None],
            "zoned": pa.array([datetime(2020, 4, 3, 12, tzinfo=UTC)] * 2, pa.timestamp("us", "Europe/Rome")),
        }
    )
    frame = table.to_pandas().assign(large=pd.array([2**60 + 1, None], "Int64"))
    frame.to_parquet(path := tmp_path / "net.parquet")
    first, second = kept({"pandas": frame, "polars": pl.from_arrow(table), "arrow": table, "parquet": path}[source])
    expected = {
        "code": "12",
        "large": 2**60 + 1,
        "whole": 1.0,
        "small": 0.1,
        "price": 1.5,
        "flag": True,
        "day": date(2020, 4, 3),
        "written": date(2020, 4, 3),
        "local": datetime(2020, 4, 3, 14, 30),
        "zoned": datetime(2020, 4, 3, 14, tzinfo=EAST),
    }
    assert repr(first) == repr((1, 2, {**expected, "weight": 1}))
    assert list(second[2]) == ["code", "small", "day", "zoned", "weight"]


def test_workbooks_and_json_keep_their_types(file, tmp_path):
    rows = [
        {"from": "a", "to": "b", "code": "007", "n": 1, "x": 1, "flag": True, "at": datetime(2020, 4, 3)},
        {"from": "a", "to": "b", "code": "12", "n": 2, "x": 0.5, "flag": False, "at": datetime(2020, 4, 3, 14, 30)},
    ]
    pd.DataFrame(rows).to_excel(tmp_path / "net.xlsx", index=False)
    expected = ("a", "b", {"code": "007", "n": 1, "x": 1.0, "flag": True, "at": datetime(2020, 4, 3), "weight": 1})
    for path in (tmp_path / "net.xlsx", file(json.dumps(rows, default=str), "net.json")):
        assert repr(kept(path)[0]) == repr(expected)
    assert column(file('[{"from": 1, "to": 2, "x": "12"}]', "net.json")) == ["'12'"]


def test_an_offset_with_seconds_becomes_utc():
    noon_in_rome = datetime(1850, 1, 1, 12, tzinfo=timezone(timedelta(minutes=49, seconds=56)))
    assert repr(kept([(1, 2, noon_in_rome)])[0][2]["column_3"]) == repr(datetime(1850, 1, 1, 11, 10, 4, tzinfo=UTC))


def test_a_negative_weight_in_a_data_frame_points_there_too():
    with pytest.raises(InputError, match=r'1 → 2 is negative.*where_edge="r\.n > 0", weight="n"'):
        graphrank.read(pd.DataFrame({"source": [1], "target": [2], "n": [-1]}), weight="n")


def test_text_that_neo4j_cannot_hold_is_refused():
    with pytest.raises(InputError, match="not valid Unicode"):
        kept([(1, 2, "\ud800")])
