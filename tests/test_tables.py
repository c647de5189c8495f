"""A new method with a new node column is one new file, and one line in each table, as docs/architecture.md says."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import graphrank
from graphrank.agony import cost
from graphrank.methods import solvers, table
from graphrank.methods.job import Outcome

NEW_FILE = """
import numpy as np

from graphrank.methods.job import Outcome


def run(job):
    votes = np.bincount(job.graph.targets, minlength=job.graph.node_count)
    return Outcome({**job.before.columns, "votes": votes}, job.before.agony, job.before.figures)
"""
NEW_LINES = {
    "methods/table.py": 'Method("votes", "at seed 7", lambda s: s.seed == 7, "methods.votes:run", "count", True),',
    "core/columns.py": 'NodeColumn("votes", int, "Its incoming edges.", lambda s: s.seed == 7, indexed=True),',
}


def test_a_new_method_and_column_reach_every_command(empty_database, tmp_path):
    package = Path(shutil.copytree(Path(graphrank.__file__).parent, tmp_path / "graphrank"))
    (package / "methods/votes.py").write_text(NEW_FILE)
    for name, line in NEW_LINES.items():
        (package / name).write_text((package / name).read_text("utf-8").replace("\n)\n", f"\n{line}\n)\n", 1), "utf-8")
    (tmp_path / "poll.txt").write_text("a c\nb c\nc d\n")

    def run(line, status=0):
        variables = {**os.environ, "PYTHONPATH": str(tmp_path), "COLUMNS": "400"}
        command = [sys.executable, "-m", "graphrank", *line.split()]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, encoding="utf-8")
        assert done.returncode == status, done.stderr
        return done.stdout

    votes = {"a": 0, "b": 0, "c": 2, "d": 1}
    assert "by votes at seed 7" in (text := run("rank --help"))
    assert "votes: Its incoming edges." in text
    assert "count" in json.loads(run("rank poll.txt --seed 7 --json --report poll.html"))["seconds"]
    assert "Its incoming edges." in (tmp_path / "poll.html").read_text("utf-8")
    assert dict(empty_database.read("MATCH (n:Poll) RETURN n.id, n.votes")) == votes
    assert empty_database.read("SHOW INDEXES WHERE name = 'graphrank_Poll.votes'")
    run("export poll poll.csv")
    with (tmp_path / "poll.csv").open(encoding="utf-8") as file:
        assert {row["id"]: int(row["votes"]) for row in csv.DictReader(file)} == votes
    empty_database.write("MATCH (n:Poll {id: 'c'}) SET n.votes = 5")
    assert "1 node has a votes other than a new ranking gives: c" in run("verify poll", status=1)


def test_a_new_solver_ranks_every_level_and_its_run_reads_back(empty_database, monkeypatch):
    def halves(job):
        rank = (1 + (np.arange(job.graph.node_count) >= job.graph.node_count / 2)).astype(np.int32)
        return Outcome({"rank": rank}, cost(job.graph, rank, 1))

    monkeypatch.setattr(solvers, "halves", halves, raising=False)
    monkeypatch.setattr(table, "METHODS", (*table.METHODS, table.Method("halves", "", bool, "methods.solvers:halves")))
    with graphrank.connect() as db:
        db.rank([(1, 2), (2, 3), (3, 4)], name="path", depth=2)
        stored = db.ranking("path")
        assert stored.nodes["class"].tolist() == ["1.1", "1.2", "2.1", "2.2"]
        assert (stored.agony, stored.exact, stored.pinned, db.verify("path").problems) == (2, False, None, [])
