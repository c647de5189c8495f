"""A new method is one file. A new column, figure or option is one line. This is what docs/architecture.md says."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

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
NEW_OPTION = '    boost: Annotated[int, Option("Multiply the votes.", "TIMES")] = 3\n'
NEW_FIGURE = '    turnout: Annotated[int | None, Figure("The votes cast.", "votes cast", ",d")] = None\n'
METHOD_WITH_BOTH = """
from dataclasses import replace


def run(job):
    return replace(job.before, figures={**job.before.figures, "turnout": job.settings.boost * job.graph.edge_count})
"""
USES_THE_OPTION = """
import inspect, pydoc

import graphrank
from graphrank.web.job_options import DatasetOptions, UploadOptions

functions = [graphrank.rank, graphrank.rank_many, graphrank.Database.rank, graphrank.Database.timeline]
assert [inspect.signature(each).parameters["boost"].default for each in functions] == [3] * 4
assert "boost: Multiply the votes." in pydoc.render_doc(graphrank.rank)
assert graphrank.rank([(1, 2)], boost=5).settings.boost == 5
assert DatasetOptions(boost=5).boost == UploadOptions(boost=5).boost == 5
"""
TYPED_PROGRAM = """
import graphrank

db = graphrank.connect()
boost: int = graphrank.rank([(1, 2)], exponent=2, boost=5).settings.boost
db.rank("poll", run="second", boost=5)
graphrank.rank([(1, 2)], boost="five")  # type: ignore[arg-type]
db.rank("poll", boost="five")  # type: ignore[arg-type]
db.rank("poll", boots=5)  # type: ignore[call-arg]
"""


class Copy:
    """A copy of the package, to change and to run."""

    def __init__(self, folder):
        self.folder = folder
        self.package = Path(shutil.copytree(Path(graphrank.__file__).parent, folder / "graphrank"))
        (folder / "poll.txt").write_text("a c\nb c\nc d\n")

    def insert(self, name, line, *, before):
        text = (self.package / name).read_text("utf-8")
        assert before in text
        (self.package / name).write_text(text.replace(before, line + before, 1), "utf-8")

    def python(self, *words, status=0):
        variables = {**os.environ, "PYTHONPATH": str(self.folder), "COLUMNS": "400"}
        command = [sys.executable, *words]
        done = subprocess.run(command, cwd=self.folder, env=variables, capture_output=True, encoding="utf-8")
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    def run(self, line, status=0):
        return self.python("-m", "graphrank", *line.split(), status=status)


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


@pytest.fixture
def with_option(copy):
    copy.insert("core/settings.py", NEW_OPTION, before="    unweighted: bool")
    return copy


def test_a_new_option_reaches_the_library_the_command_and_the_service(with_option):
    with_option.python("-c", USES_THE_OPTION)
    assert re.search(r"--boost +TIMES +Multiply the votes\. Default: 3\.", with_option.run("rank --help"))


def test_a_type_checker_sees_a_new_option(with_option):
    """Under --strict, a `type: ignore` that hides no error is itself an error."""
    (with_option.folder / "program.py").write_text(TYPED_PROGRAM)
    with_option.python("-m", "mypy", "--strict", "--follow-imports=silent", "--no-site-packages", "program.py")


def test_a_new_figure_is_stored_read_back_and_printed(empty_database, with_option):
    copy = with_option
    (copy.package / "methods/votes.py").write_text(METHOD_WITH_BOTH)
    copy.insert("methods/table.py", "\n" + NEW_LINES["methods/table.py"], before="\n)\n")
    copy.insert("core/figures.py", NEW_FIGURE, before="    degree_corrected:")

    assert json.loads(copy.run("rank poll.txt --seed 7 --boost 1000 --json"))["turnout"] == 3000
    assert dict(empty_database.read("MATCH (run:GraphRankRun) RETURN run.boost, run.turnout")) == {1000: 3000}
    assert re.search(r"^votes cast +3,000$", copy.run("show poll"), re.MULTILINE)


def test_a_new_method_and_column_reach_every_command(empty_database, copy, tmp_path):
    (copy.package / "methods/votes.py").write_text(NEW_FILE)
    for name, line in NEW_LINES.items():
        copy.insert(name, "\n" + line, before="\n)\n")
    run = copy.run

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
