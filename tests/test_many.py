"""Many networks in memory, and their table. The figures of the small graphs are worked out by hand."""

import csv
import gc
import logging
import weakref
from pathlib import Path

import markdown
import pytest

import graphrank
from graphrank import InputError, progress

CHAIN = [("a", "b"), ("b", "c")]
RING = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "top")]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(names, file, **options):
    graphrank.rank_many(dict.fromkeys(names, CHAIN)).save(file, **options)
    return Path(file).read_text(encoding="utf-8")


def test_the_table_has_the_papers_columns():
    table = graphrank.rank_many({"chain": CHAIN, "ring": RING}).table
    assert " ".join(table.columns) == "nodes edges density largest_component_share hierarchy classes weights direction"
    assert table.loc["chain"].tolist() == [3, 2, 2 / 6, 1 / 3, 1, 3, "none", "column 2 above"]
    assert table.loc["ring"].tolist() == [4, 4, 4 / 12, 3 / 4, 1 - 3 / 4, 2, "none", "column 2 above"]


def test_options_add_their_columns():
    assert list(graphrank.rank_many([RING], depth=2, significance=True).table.columns[-4:-2]) == ["leaf_classes", "z"]


def test_a_lone_loop_has_a_density_only_where_it_counts():
    assert graphrank.rank_many([[(1, 1)]]).to_text()[1][:-2] == ["#1", "1", "0", "", "100.0%", "", "1"]
    assert graphrank.rank_many([[(1, 1)]], count_loops=True).table["density"].tolist() == [1]


def test_a_failure_stops_nothing_and_says_which_source_it_was():
    def broken():
        yield 1 / 0

    rankings = graphrank.rank_many(["lost.txt", broken(), CHAIN])
    lost, odd, chain = rankings.to_list()
    assert (lost["source"], odd["source"], chain["sizes"]) == ("lost.txt", "#2", [1, 1, 1])
    assert "no such file" in lost["error"]
    assert "ZeroDivisionError" in odd["error"]
    assert (list(rankings.errors), list(rankings.summaries)) == (["lost", "#2"], ["#3"])
    assert rankings.table["error"].isna().tolist() == [False, False, True]
    assert repr(rankings) == "<Rankings: 3 networks, 2 failed>"


def test_ctrl_c_stops_all():
    def interrupted():
        raise KeyboardInterrupt
        yield

    later = iter(CHAIN)
    with pytest.raises(KeyboardInterrupt):
        graphrank.rank_many([interrupted(), later])
    assert list(later) == CHAIN


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [([CHAIN], {"depth": 0}, "must be a whole"), ([CHAIN], {"colour": 1}, "no option"), ("a.txt", {}, "as a list")],
)
def test_what_is_wrong_for_all_is_raised(sources, options, message):
    with pytest.raises(InputError, match=message):
        graphrank.rank_many(sources, **options)


def test_no_graph_is_kept():
    graph = graphrank.read(RING)
    alive = weakref.ref(graph)
    results = [graphrank.rank_many([graph], depth=2), graphrank.rank_many([graph], display="lacking")]
    del graph
    gc.collect()
    assert ([len(each.errors) for each in results], alive()) == ([0, 1], None)


def test_files_of_one_name_are_told_apart():
    for file, text in (("a.txt", "1 2\n"), ("a.csv", "1,2\n2,3\n"), ("b.txt", "1 2\n")):
        Path(file).write_text(text)
    table = graphrank.rank_many(["a.txt", Path("a.csv"), "b.txt", "./b.txt"]).table
    assert list(table["nodes"].items()) == [("a.txt", 2), ("a.csv", 3), ("b", 2), ("b", 2)]


@pytest.mark.parametrize(("count", "notes"), [(2, ["0: a note", "1: a note"]), (6, [])])
def test_messages_name_their_network_and_many_notes_are_left_out(count, notes, caplog):
    def talking():
        progress.note("a note")
        progress.warn("100% odd")
        yield 1, 2

    with caplog.at_level(logging.INFO, "graphrank"):
        graphrank.rank_many({number: talking() for number in range(count)})
    assert [each for each in caplog.messages if "a note" in each] == notes
    assert [each for each in caplog.messages if "odd" in each] == [f"{number}: 100% odd" for number in range(count)]


def test_csv_keeps_every_digit_and_runs_no_formula():
    rows = list(csv.DictReader(saved(["=1+1", 'a,"b"'], "out.csv").splitlines()))
    assert [(row["network"], float(row["density"])) for row in rows] == [("'=1+1", 1 / 3), ('a,"b"', 1 / 3)]
    assert "\n=1+1," in saved(["=1+1"], "out.csv", raw=True)


def test_markdown_shows_names_as_text():
    names = ["a|b", "*a* _b_ `c`", "[a](b)", "a\\"]
    page = markdown.markdown(saved(names, "out.md"), extensions=["tables"])
    assert [name for name in names if f"<td>{name}</td>" not in page] == []
    assert "\n| \\<b\\>\\$x\\$\\\\nend | 3 |" in saved(["<b>$x$\nend"], "out.md")


def test_latex_guards_each_letter_that_its_default_font_lacks():
    for _ in range(2):
        definition, *lines = saved(["Łódź", "Wałęsa 東"], "out.tex").splitlines()
    assert definition.startswith(r"\providecommand\graphrankchar[2]")
    assert [row.partition(" & ")[0] for row in lines[3:5]] == [
        "Łódź",
        r"Wał\graphrankchar{ę}{0119}sa \graphrankchar{東}{6771}",
    ]


def test_latex_shows_names_as_text():
    rows = saved([r"R&D_5% \input{x}", "[a]--#$~^"], "out.tex").splitlines()[3:5]
    assert [row.partition(" & ")[0] for row in rows] == [
        r"R\&D\_5\% \textbackslash{}input\{x\}",
        r"{[}a]-{}-\#\$\textasciitilde{}\textasciicircum{}",
    ]
    assert rows[0].endswith(r" & 3 & 2 & $3.3 \times 10^{-1}$ & 33.3\% & 1.0000 & 3 & none & column 2 above \\")
