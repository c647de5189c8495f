"""The commands from the outside: what they print, where, and with which exit status."""

import csv
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import graphrank
from graphrank.cli import app
from tests.shared_data import EXPECTED, data_file

CYCLE_AND_TAIL = "a b\nb c\nc a\nc top\n"


def run(line, status=0, stdin=None):
    result = CliRunner().invoke(app, shlex.split(line), input=stdin)
    assert result.exit_code == status, result.output
    return result


def printed(line):
    return json.loads(run(f"{line} --json").stdout)


@pytest.fixture(autouse=True)
def in_a_folder_with_a_network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.txt").write_text(CYCLE_AND_TAIL)


@pytest.fixture
def no_server(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_HOME", str(tmp_path / "home"))
    yield
    assert not (tmp_path / "home").exists()


def imported_by(*words):
    """The packages of which a command, in a process of its own, imports a module."""
    command = [sys.executable, "-X", "importtime", "-m", "graphrank", *words]
    lines = subprocess.run(command, capture_output=True, text=True, check=True, cwd=Path(__file__).parents[2]).stderr
    return {line.rpartition("|")[2].strip().split(".")[0] for line in lines.splitlines() if "." in line}


@pytest.mark.parametrize("words", [["--help"], ["rank", "--help"], ["--version"]])
def test_start_up_imports_nothing_heavy(words):
    imported = imported_by(*words)
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "pandas", "scipy", "neo4j", "matplotlib", "networkx", "pyarrow", "fastapi"}


def test_showing_a_ranking_imports_only_the_driver(empty_database):
    run("rank small.txt")
    assert imported_by("show", "small") & {"neo4j", "numba", "pandas", "scipy", "pyarrow"} == {"neo4j"}


@pytest.mark.indexes
def test_the_main_job(empty_database):
    ranking = printed("rank small.txt")
    # The cycle costs 3, and is level in the least ranking.
    assert (ranking["dataset"], ranking["agony"], ranking["exact"]) == ("small", 3, True)
    rows = printed('query "MATCH (n:Small) RETURN n.id AS id, n.rank AS rank"')
    assert {row["id"]: row["rank"] for row in rows} == {"a": 1, "b": 1, "c": 1, "top": 2}


def test_the_main_job_on_a_real_network(empty_database):
    known = EXPECTED.get("networks/wiki-Vote.txt.gz")
    ranking = printed(f"rank '{data_file('networks/wiki-Vote.txt.gz')}'")
    assert {key: ranking[key] for key in known["d1"]} | {"hierarchy": round(ranking["hierarchy"], 6)} == known["d1"]
    assert (ranking["dataset"], ranking["run"], ranking["exact"]) == ("wiki-Vote", "default", True)
    assert {"load", "extract", "solve", "write"} <= ranking["seconds"].keys()
    rows = printed('query "MATCH (n:WikiVote) RETURN n.rank AS rank, count(*) AS size ORDER BY rank"')
    assert [row["size"] for row in rows] == [4734, 67, 14, 46, 108, 268, 413, 610, 555, 274, 23, 3]
    assert printed("show wiki-Vote") | {"seconds": None} == ranking | {"seconds": None}


def test_ranking_in_memory_writes_its_files_and_needs_no_server(no_server):
    ranking = printed("rank small.txt --no-db --reverse --output ranks.csv --report page.html")
    # The cycle costs 3 whether it is level or not, so only c has to stand above "top".
    assert (ranking["agony"], ranking["sizes"], ranking["dataset"]) == (3, [3, 1], None)
    with Path("ranks.csv").open(encoding="utf-8-sig") as file:
        assert {row["id"]: row["rank"] for row in csv.DictReader(file)} == {"a": "1", "b": "1", "c": "2", "top": "1"}
    assert "small" in Path("page.html").read_text(encoding="utf-8")
    assert json.loads(run("rank - --no-db --json", stdin=CYCLE_AND_TAIL).stdout)["sizes"] == [3, 1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rank missing.txt", "missing.txt: no such file"),
        ("rank empty.txt", "empty.txt"),
        ("rank short.txt", "short.txt, line 3"),
        ("load negative.txt --weighted", "negative.txt, line 2"),
        ("rank small.txt --exponent -1", "--exponent must be a number, 0 or more"),
        ("rank small.txt --depth deep", "--depth must be a whole number"),
        ("rank small.txt --output ranks.doc", "ranks.doc"),
        ("rank small.txt --report nowhere/page.html", "no folder nowhere"),
        ("rank small.txt --no-db --run d2", "cannot go with --no-db"),
        ("load 2023/votes.csv 2024/votes.csv --replace", 'both be named "votes"'),
        ("sample tiers -p 2", "p is a probability"),
        ("sample --no-db", "Add --output"),
        ("sample --no-db --output edges.doc", "edges.doc"),
    ],
)
def test_bad_input_gets_one_line_and_starts_no_server(line, message, no_server):
    Path("empty.txt").touch()
    Path("short.txt").write_text("1 2\n2 3\n4\n5 6\n")
    Path("negative.txt").write_text("1 2 1\n2 3 -3\n")
    result = run(line, status=2)
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1)
    assert message in result.stderr


def test_a_traceback_is_shown_only_with_debug(no_server):
    assert "Traceback" not in run("rank missing.txt", status=2).stderr
    assert "Traceback" in run("rank missing.txt --debug", status=2).stderr
    assert "Traceback" in run("--debug rank missing.txt", status=2).stderr


def test_a_bad_file_stops_no_other_and_replaces_nothing(empty_database):
    Path("bad.txt").write_text("1 2\n3\n")
    Path("other.txt").write_text("1 2\n")
    assert "1 of 3 sources were not loaded" in run("load small.txt bad.txt other.txt", status=2).stderr
    run("load bad.txt --name small --replace", status=2)
    assert [(row["name"], row["edges"]) for row in printed("datasets")] == [("other", 1), ("small", 4)]


def test_drop_asks_first(empty_database):
    run("load small.txt")
    assert "Add --yes" in run("drop small", status=2, stdin="n\n").stderr
    assert "Add --yes" in run("drop small", status=2, stdin="").stderr
    assert len(printed("datasets")) == 1
    run("drop small", stdin="y\n")
    assert printed("datasets") == []


def test_drop_counts_additions_in_its_question_and_in_its_message(empty_database):
    run("load small.txt")
    empty_database.write("MATCH (n:Small) WITH n LIMIT 2 SET n.note = 1 CREATE (:Mine)-[:SEES]->(n)")
    assert "2 properties and 2 relationships?" in run("drop small", status=2, stdin="n\n").stderr
    assert "2 properties and 2 relationships." in " ".join(run("drop small --yes").stderr.split())


def test_verify_fails_after_an_edit(empty_database):
    run("rank small.txt")
    assert "proved optimal" in run("verify small").stdout
    run("""query --write "MATCH (n:Small {id: 'top'}) SET n.rank = 1" """)
    assert "no longer holds" in run("verify small", status=1).stdout


def test_each_suggested_command_works(empty_database):
    run("""sample "it's mine" --classes 4 --size 10""")
    hints = run("""rank "it's mine" --run d2 --exponent 2""").stderr.partition("Next:")[2].strip().splitlines()
    assert len(hints) == 3
    for hint in hints:
        run(hint.strip().removeprefix("graphrank "))


def test_many_classes_fit_a_screen(no_server):
    Path("path.txt").write_text("".join(f"{node} {node + 1}\n" for node in range(235)))
    lines = run("rank path.txt --no-db").stdout.splitlines()
    assert len(lines) < 45
    assert max(map(len, lines)) <= 80
    table = lines[next(index for index, line in enumerate(lines) if line.startswith("class ")) + 1 :]
    assert (table[0].split()[0], table[-1].split()[0]) == ("236", "1")
    assert sum(int(line.split()[1]) for line in table) == 236
    assert len(run("rank path.txt --no-db --all").stdout.splitlines()) > 236


def test_a_ranking_that_fails_the_test_may_be_chance(no_server):
    assert "may be chance" in " ".join(run("rank small.txt --no-db --significance").stdout.split())


def test_an_id_cannot_steer_the_terminal(no_server):
    Path("escape.csv").write_text("from,to\na,\x1b[2Jb\n")
    assert "\\x1b[2Jb" in run("rank escape.csv --no-db").stdout


def test_a_sample_written_to_a_file_is_the_models_sample(no_server):
    run("sample --no-db --output edges.tsv --sizes 5,7 -p 0.9 -s 0.1 --seed 3")
    drawn = graphrank.RSBM(0.9, 0.9, 0.1, [5, 7]).sample(seed=3)
    assert graphrank.read("edges.tsv").to_pandas().equals(drawn.to_pandas())
