import json
import re
from types import SimpleNamespace

import pandas as pd
import pytest
from matplotlib.text import Text

import graphrank
from graphrank._util.spelling import command_line
from graphrank.errors import InputError
from graphrank.experiments import reproduction
from graphrank.experiments.reproduction.comparison import compare, explained
from graphrank.experiments.reproduction.networks import find_networks, rank_networks
from graphrank.experiments.reproduction.simulations import Scale
from graphrank.experiments.reproduction.tables import network_tables
from tests.shared_data import data_file
from tests.views.examples import FLAG


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    """An empty SNAP cache, whatever this machine has downloaded."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRAPHRANK_CACHE", str(folder))
        yield folder


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A whole run on tiny classes, with no real network, and the figures that it saved."""
    figures, save_figure = {}, reproduction.save_figure

    def save_roughly(figure, path, dots_per_inch):
        figures[path.stem] = figure
        figure.set_layout_engine("none")  # Fitting the panels takes longer than drawing them.
        save_figure(figure, path, 20)

    with pytest.MonkeyPatch.context() as patch, command_line():
        patch.setattr(reproduction, "QUICK", Scale(size=6, samples=2))
        patch.setattr(reproduction, "save_figure", save_roughly)
        result = graphrank.paper(tmp_path_factory.mktemp("paper") / "new" / "folder", quick=True)
    return SimpleNamespace(result=result, figures=figures, page=result.page.read_text("utf-8"))


def test_the_page_links_every_figure_and_table(written):
    linked = set(re.findall(r'(?:href|src)="([\w-]+\.(?:png|csv))"', written.page))
    assert linked == {file.name for file in written.result.files}
    assert linked | {"index.html"} == {file.name for file in written.result.page.parent.iterdir()}
    assert [name.split("-")[1] for name in written.figures] == [*"123456789", "2"]
    assert [pd.read_csv(file).empty for file in written.result.files if file.suffix == ".csv"] == [False] * 15


def test_the_page_says_what_stands_in_and_what_is_missing(written):
    assert written.result.missing == ["Wikivote", "HiggsReply", "HiggsMention", "Amazon"]
    table = written.result.table
    assert set(table[table["table"].str.contains("network")]["mark"]) == {"missing"}
    assert written.page.count(">missing</td>") == written.result.marks["missing"] == 4 * 6 + 3 * (12 + 13 + 20 + 17)
    assert "graph-tool, this page uses graphrank’s likelihood fit" in written.page
    assert "This is a quick run" in written.page
    assert len(json.loads(json.dumps(written.result.to_dict(), allow_nan=False))["cells"]) == len(table)


def test_every_figure_has_labelled_axes_and_a_key(written):
    assert len(written.figures) == 10
    for name, figure in written.figures.items():
        colour_bars = [panel for panel in figure.axes if panel.get_label() == "<colorbar>"]
        panels = [panel for panel in figure.axes if panel not in colour_bars]
        labelled = {bool(each.get_ylabel() and (each.get_xlabel() or not len(each.get_xticks()))) for each in panels}
        assert labelled == {True}, name
        assert colour_bars or figure.legends or any(panel.get_legend() for panel in panels), name


def test_neither_the_page_nor_a_figure_names_a_flag(written):
    words = " ".join(text.get_text() for figure in written.figures.values() for text in figure.findobj(Text))
    assert "likelihood fit" in words
    assert not FLAG.search(f"{words} {written.page}")


def test_each_column_of_table_1_holds_its_own_measure(written):
    # At s = 0 the graph has no cycle, and its longest path passes all 32 planted classes.
    ours = written.result.table.query("table == 'table-1-simulated' and row == '0'").set_index("column")["ours"]
    assert ours[["hierarchy", "hierarchy, two runs"]].tolist() == [1, 1]
    assert ours[["classes", "classes, two runs"]].tolist() == [32, 32]


def test_the_toy_graphs_have_the_agony_of_figure_1(written):
    edges = pd.read_csv(written.result.page.with_name("figure-1-toy-graphs.csv")).groupby("graph")["agony"]
    assert (edges.sum().tolist(), (1 - edges.mean()).tolist()) == ([0, 11], [1, 0.5])


def test_the_first_runs_hierarchy_is_within_0_02_of_table_1():
    # Hierarchy hardly depends on the size of the classes, so a quarter of the paper's will do.
    printed = {
        0: 1,
        0.001: 0.98,
        0.002: 0.95,
        0.005: 0.91,
        0.01: 0.85,
        0.048: 0.62,
        0.112: 0.41,
        0.224: 0.2,
        0.448: 0.03,
    }
    found = graphrank.sweep(s=printed, classes=32, size=32, samples=1).table["hierarchy"]
    assert found.tolist() == pytest.approx(list(printed.values()), abs=0.02)


@pytest.fixture(scope="module")
def real_tables():
    networks = rank_networks(find_networks(data_file("networks").parent))
    return [pd.DataFrame(table).query("mark != 'missing'") for table in network_tables(networks)]


def test_the_real_networks_give_the_papers_summary_rows(real_tables):
    ours = real_tables[0].pivot(index="row", columns="column", values="ours").round(2)
    rows = ours.loc[["Wikivote", "HiggsReply", "HiggsMention"], ["nodes", "hierarchy", "classes", "classes, two runs"]]
    assert rows.to_numpy().tolist() == [[7115, 0.83, 12, 49], [38918, 0.82, 13, 27], [116408, 0.89, 20, 59]]
    assert "differs" not in set(real_tables[0]["mark"])


def test_lone_self_loops_explain_every_difference_in_the_real_classes(real_tables):
    off = real_tables[1].query("mark != 'agrees'")
    assert set(off["part"]) == {"HiggsReply", "HiggsMention"}
    assert off["otherwise"].round(2).tolist() == [float(number.strip("*")) for number in off["paper"]]


def test_networks_are_found_in_the_folder_before_the_cache(cache, tmp_path):
    cached = [cache / "snap" / name for name in ("wiki-Vote.txt.gz", "higgs-reply_network.edgelist.gz")]
    given = [tmp_path / "Wiki-Vote.txt", tmp_path / "shop" / "amazon0601.txt.gz"]
    for file in cached + given:
        file.parent.mkdir(exist_ok=True)
        file.touch()
    found = find_networks(tmp_path)
    for file in cached:
        file.unlink()
    assert found == {"Wikivote": given[0], "HiggsReply": cached[1], "HiggsMention": None, "Amazon": given[1]}


def test_every_file_is_checked_and_those_of_an_earlier_run_pass(written, tmp_path, monkeypatch):
    def work(files):
        raise NotImplementedError

    monkeypatch.setattr(reproduction, "rank_networks", work)
    with pytest.raises(NotImplementedError):
        graphrank.paper(written.result.page.parent)
    for file in written.result.files:
        (mine := tmp_path / file.name).write_text("mine")
        with pytest.raises(InputError, match=f"{file.name} exists and is not"):
            graphrank.paper(tmp_path)
        with pytest.raises(NotImplementedError):
            graphrank.paper(tmp_path, force=True)
        mine.unlink()


def test_someone_elses_page_is_left_alone(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="left alone"):
        graphrank.paper(tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("index.html", "mine")]


@pytest.mark.parametrize(
    ("column", "printed", "values", "mark"),
    [
        ("hierarchy", "0.83", [0.8295], "agrees"),
        ("hierarchy", "0.83", [0.8249], "differs"),
        ("hierarchy", "0.82", [0.8295], "truncated"),
        ("hierarchy", "1", [0.9], "differs"),
        ("Rand index", ">0.99", [0.995], "agrees"),
        ("share", "<0.01", [0.011], "differs"),
        ("density", "2e-5", [2.15e-5], "agrees"),
        ("classes", "97", [99, 101, 103], "noise"),
        ("classes", "90", [99, 101, 103], "differs"),
        ("classes", "97", None, "missing"),
    ],
)
def test_a_mark_allows_for_rounding_and_noise_and_no_more(column, printed, values, mark):
    assert compare("", "", column, printed, values).mark == mark


def test_an_explanation_stands_only_where_it_gives_the_printed_number():
    cell = compare("", "", "hierarchy", "0.34", [0.064])
    assert [explained(cell, "why", [value]).explanation for value in (0.336, 0.3)] == ["why", ""]
