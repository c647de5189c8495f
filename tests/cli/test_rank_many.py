"""`rank` with several sources, or with none."""

import csv
import json
from pathlib import Path

import pytest

import graphrank
from graphrank.db.server import LocalServer
from graphrank.db.store.catalog import schema
from graphrank.errors import ConnectionLostError
from tests.cli.test_commands import printed, run
from tests.relay import relay
from tests.shared_data import data_file


@pytest.fixture(autouse=True)
def in_a_folder_with_networks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("chain.txt").write_text("a b\nb c\n")
    Path("chain.csv").write_text("1,2\n")
    Path("ring.txt").write_text("a b\nb c\nc a\nc top\n")


def test_the_array_holds_the_objects_of_single_sources():
    alone = [printed(f"rank {file} --no-db") | {"seconds": 0} for file in ("chain.txt", "ring.txt")]
    assert [each | {"seconds": 0} for each in printed("rank chain.txt ring.txt --no-db")] == alone


def test_a_failure_gets_a_row_a_reason_and_a_status():
    result = run("rank lost.txt ring.txt --no-db --summary out.csv", status=2)
    assert [line.split()[:2] for line in result.stdout.splitlines()[1:]] == [["lost", "failed"], ["ring", "4"]]
    assert "lost.txt: no such file" in result.stderr
    assert [bool(row["error"]) for row in csv.DictReader(Path("out.csv").read_text().splitlines())] == [True, False]


def test_one_source_prints_the_same_with_a_summary():
    assert run("rank ring.txt --no-db --summary out.md").stdout == run("rank ring.txt --no-db").stdout
    assert (
        Path("out.md").read_text().splitlines()[2]
        == "| ring | 4 | 4 | 3.3e-01 | 75.0% | 0.2500 | 2 | none | column 2 above |"
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Say what to rank"),
        ("--all --no-db", "cannot go with --no-db"),
        ("chain.txt ring.txt --all", "leave it out"),
        ("chain.txt ring.txt --name x", "names one dataset"),
        ("chain.txt ring.txt --output x.csv", "is for one ranking"),
        ("chain.txt ring.txt --report x.html", "is for one ranking"),
        ("chain.txt ring.txt --depth 0", "--depth must be"),
        ("chain.txt ring.txt --run fine", "cannot be named"),
        ("chain.txt ring.txt --summary x.doc", ".csv, .md, .tex"),
        ("chain.txt ring.txt --summary no/x.csv", "no folder"),
        ("chain.txt --output x.csv --summary ./x.csv", "named for two outputs"),
    ],
)
def test_a_bad_option_is_said_once_before_any_work(words, message, tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_HOME", str(tmp_path / "home"))
    result = run(f"rank {words}", status=2)
    assert (result.stdout, result.stderr.count(message), Path("home").exists()) == ("", 1, False)


def test_wiki_vote_gets_its_row_of_the_paper():
    run(f"rank {data_file('networks/wiki-Vote.txt.gz')} ring.txt --no-db --depth 2 --summary out.csv")
    row = next(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert (row["nodes"], row["classes"], row["leaf_classes"]) == ("7115", "12", "49")
    rounded = [round(float(row[key]), places) for key, places in (("density", 3), ("hierarchy", 2))]
    assert (rounded, round(float(row["largest_component_share"]), 2)) == ([0.002, 0.83], 0.18)


def test_files_and_datasets_are_ranked_together_and_then_all(empty_database):
    assert printed("rank --all") == []
    run("load ring.txt --name ring.v2.txt")
    assert [each["dataset"] for each in printed("rank --all")] == ["ring.v2.txt"]

    result = run("rank chain.txt lost ring.v2.txt chain.csv --json", status=2)
    chain, lost, ring, namesake = json.loads(result.stdout)
    assert (chain["dataset"], chain["sizes"], ring["sizes"]) == ("chain", [1, 1, 1], [3, 1])
    assert (lost["source"], namesake["source"], namesake["dataset"]) == ("lost", "chain.csv", None)
    assert 'no dataset "lost"' in lost["error"]
    assert 'both be named "chain"' in namesake["error"]

    assert [each["classes"] for each in printed("rank --all --max-classes 2 --run two")] == [2, 2]
    assert [each["runs"] for each in printed("datasets")] == [["default", "two"]] * 2
    assert run("rank --all --reverse", status=2).stderr.count("--reverse says how to load") == 1

    Path("chain").write_text("x y\n")
    assert [each["nodes"] for each in printed("rank --all --no-write")] == [3, 4]


def test_a_file_does_not_replace_its_namesake(empty_database):
    run("rank chain.txt chain.csv --replace", status=2)
    assert [(each["source"], each["nodes"]) for each in printed("datasets")] == [("chain.txt", 3)]
    assert [each["nodes"] for each in printed("rank chain.txt chain.csv --no-write")] == [3, 2]


def test_a_mapping_names_the_datasets(empty_database):
    with graphrank.connect() as db:
        assert list(db.rank_many({"chain": "chain.csv", "pairs": [(1, 2)]}).summaries) == ["chain", "pairs"]
        assert db.datasets()["name"].tolist() == ["chain", "pairs"]
        assert "mapping" in str(db.rank_many([[(1, 2)]]).errors["#1"])


@pytest.mark.slow
def test_a_server_that_is_gone_is_waited_for_once(empty_database):
    gone, status = [], LocalServer().status()

    def cutting_the_line():
        gone.append(True)
        yield 1, 2

    last = iter([(1, 2)])
    with (
        relay(status.uri, lambda _, reply: None if gone else reply) as uri,
        graphrank.connect(uri, password=status.password) as db,
    ):
        rankings = db.rank_many({"first": [(1, 2)], "second": cutting_the_line(), "last": last})
    assert (list(rankings.summaries), list(last)) == (["first"], [(1, 2)])
    assert ["Cannot reach" in str(error) for error in rankings.errors.values()] == [True, True]


@pytest.mark.slow
@pytest.mark.indexes
def test_a_rerun_gives_every_dataset_its_indexes(empty_database, monkeypatch):
    update = schema.update

    def cut_short(connection, label):
        if label == "Ring":
            raise ConnectionLostError("The line broke.")
        update(connection, label)

    with monkeypatch.context() as patch:
        patch.setattr(schema, "update", cut_short)
        run("rank ring.txt chain.txt", status=1)
    run("rank ring.txt chain.txt")
    names = {name for [name] in empty_database.read("SHOW INDEXES YIELD name")}
    assert names >= {f"graphrank_{label}.{key}" for label in ("Chain", "Ring") for key in ("id", "rank", "class")}
