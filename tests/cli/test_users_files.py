"""No command writes over a user's own file without --force, and each writes over its earlier output in silence."""

import gzip
import inspect
import os
import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx
import openpyxl
import pandas as pd
import pytest
import typer
from matplotlib.figure import Figure
from typer.testing import CliRunner

import graphrank
from graphrank import formats
from graphrank.cli import app

EDGES = "source,target,day\na,b,1\nb,c,2\nc,a,3\nc,top,4\n"
RANKED = graphrank.rank([("a", "b"), ("b", "c")])


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line))
    assert result.exit_code == status, result.output
    return result


def refused(line, file, reason):
    before = Path(file).read_bytes()
    result = run(line, status=2)
    assert reason in result.stderr
    assert "give --force" in result.stderr
    assert (result.stdout, Path(file).read_bytes()) == ("", before)


@pytest.fixture(autouse=True)
def in_a_folder_with_networks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "efg":
        Path(f"{name}.csv").write_text(EDGES)


@pytest.mark.parametrize(
    "line",
    [
        "rank e.csv --output mine.csv",
        "rank e.csv --report mine.html",
        "rank e.csv --report mine.png",
        "rank --summary mine.csv f.csv g.csv",
        "rank --all --summary mine.tex",
        "export e mine.xlsx",
        "report e mine.html",
        "compare e --plot mine.svg",
        "timeline e --time day --windows 2 --output mine.csv",
        "timeline e --time day --windows 2 --plot mine.pdf",
        "evaluate e.csv --plot mine.png",
        "sample tiers --output mine.csv",
        "sweep --output mine.csv",
        "sweep --plot mine.png",
        "db backup mine.csv",
    ],
)
def test_a_users_file_is_refused_before_any_work(line, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_HOME", str(Path("home").absolute()))
    [file] = [word for word in line.split() if word.startswith("mine")]
    Path(file).write_text(EDGES)
    refused(line, file, "exists and is not")
    assert sorted(map(str, Path().iterdir())) == ["e.csv", "f.csv", "g.csv", file]


def test_every_command_that_names_a_file_has_force_or_only_reads_it():
    only_read = {"--env-file", "--nodes", "--pairs", "--data", "restore FILE"}
    top = typer.main.get_command(app).commands
    for name, command in {**top, **top["db"].commands}.items():
        hints = getattr(command.callback, "__annotations__", {})
        names = {
            each.opts[0] if each.opts[0].startswith("-") else f"{name} {each.metavar}"
            for each in command.params
            if each.metavar in ("FILE", "FOLDER") or "Path" in str(hints.get(each.name))
        }
        assert bool(names - only_read) == any("--force" in each.opts for each in command.params), name


def test_every_library_call_that_writes_a_file_has_force():
    calls = [graphrank.export, graphrank.report, graphrank.sweep, graphrank.paper, graphrank.backup]
    for call in (*calls, graphrank.Database.export, graphrank.Rankings.save):
        assert inspect.signature(call).parameters["force"].default is False


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_refused_by_any_name_though_graphrank_wrote_it(link):
    run("rank e.csv --no-db --output ranked.graphml --summary summary.csv")
    run("rank e.csv --no-db --output ranks.csv")
    link("ranked.graphml", "link.graphml")
    for name in ("link.graphml", f"../{Path.cwd().name}/ranked.graphml"):
        refused(f"rank ranked.graphml --no-db --output {name}", name, "is read by this command")
    refused("rank e.csv --no-db --nodes ranks.csv --output ranks.csv", "ranks.csv", "is read by this command")
    run("rank ranked.graphml --no-db --output link.graphml --force")


def test_the_file_behind_standard_input_is_an_input():
    graphrank.export(RANKED, "ranked.dot")
    with Path("ranked.dot").open() as stream:
        command = [sys.executable, "-m", "graphrank", "rank", "-", "--no-db", "--output", "ranked.dot"]
        done = subprocess.run(command, stdin=stream, capture_output=True, text=True, check=False)
    assert (done.returncode, "is read by this command" in done.stderr) == (2, True)


def test_a_datasets_source_is_refused_from_any_folder(empty_database, monkeypatch):
    graphrank.export(RANKED, "ranked.graphml")
    run("rank ranked.graphml")
    run("rank e.csv --keep-rows")
    reason = 'is the source of the dataset "ranked"'
    refused("export ranked ranked.graphml --class 1", "ranked.graphml", reason)
    refused("rank e --output ranked.graphml", "ranked.graphml", reason)
    refused("sample tiers --output ranked.graphml", "ranked.graphml", reason)
    Path("below").mkdir()
    monkeypatch.chdir("below")
    refused("export e ../ranked.graphml", "../ranked.graphml", reason)
    for line in ["export e other.graphml", "timeline e --time day --windows 1 --output periods.json"] * 2:
        run(line)
    run("export e ../ranked.graphml --force")
    assert "top" in nx.read_graphml("../ranked.graphml")


@pytest.mark.parametrize("packing", ["", ".gz"])
@pytest.mark.parametrize("extension", formats.exports())
def test_a_ranking_replaces_an_earlier_one_and_other_content_only_by_force(extension, packing):
    file = Path(f"out{extension}{packing}")
    file.write_bytes(content := gzip.compress(EDGES.encode()) if packing else EDGES.encode())
    with pytest.raises(graphrank.InputError, match="give force=True"):
        graphrank.export(RANKED, file)
    assert file.read_bytes() == content
    graphrank.export(RANKED, file, force=True)
    graphrank.export(RANKED, file)


@pytest.mark.parametrize("extension", formats.exports(edges=True))
def test_a_sample_replaces_an_earlier_one(extension):
    for seed in (1, 2):
        run(f"sample --no-db --classes 3 --size 5 --seed {seed} --output out{extension}")


def test_an_empty_file_holds_nothing_to_lose():
    Path("out.csv").touch()
    graphrank.export(RANKED, "out.csv")


def test_well_formed_files_of_the_user_are_left_alone():
    table = pd.read_csv("e.csv")
    table.to_parquet("mine.parquet")
    table.to_json("mine.json", orient="records", indent=1)
    table[["source", "target"]].to_csv("pairs.csv", index=False)
    nx.write_graphml(nx.DiGraph([(1, 2)]), "mine.graphml")
    graphrank.export(RANKED, "book.xlsx")
    book = openpyxl.load_workbook("book.xlsx")
    book.create_sheet("notes")
    book.save("book.xlsx")
    for file in ("mine.parquet", "mine.json", "mine.graphml", "book.xlsx"):
        refused(f"rank e.csv --no-db --output {file}", file, "is not a ranking")
    refused("sample --no-db --output pairs.csv", "pairs.csv", "is not a sample")

    figure = Figure(figsize=(10, 6))
    figure.subplots().plot([1, 2])
    for file in ("mine.png", "mine.svg", "mine.pdf"):
        figure.savefig(file)
        refused(f"rank e.csv --no-db --report {file}", file, "is not a report")


@pytest.mark.parametrize("file", ["notes.md", "paper.tex"])
def test_a_summary_that_has_grown_into_a_document_is_left_alone(file):
    for _ in range(2):
        run(f"rank e.csv f.csv --no-db --summary {file}")
    Path(file).write_text(Path(file).read_text() + "\nAs the table shows, ...\n")
    refused(f"rank e.csv f.csv --no-db --summary {file}", file, "is not a summary")


@pytest.mark.parametrize("file", ["r.html", "r.png", "r.svg", "r.pdf"])
def test_a_report_replaces_an_earlier_one(file):
    for _ in range(2):
        graphrank.report(RANKED, file)


def test_a_sweep_starts_afresh_by_force():
    assert graphrank.sweep(classes=2, size=3, samples=1, output="e.csv", force=True).resumed == 0
    assert graphrank.sweep(classes=2, size=3, samples=1, output="e.csv", force=True).resumed == 1


@pytest.mark.parametrize("dpi", [100, 130, 160])
def test_a_plot_of_the_users_own_is_no_earlier_figure(tmp_path, dpi):
    Figure().savefig(mine := tmp_path / "mine.png", dpi=dpi)
    with pytest.raises(graphrank.InputError, match="left alone"):
        graphrank.report(graphrank.rank([(1, 2)]), mine)
