import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau
from typer.testing import CliRunner

import graphrank
from graphrank import InputError, NotFoundError
from graphrank.cli.app import app
from graphrank.db.store.sources.base import GraphSource
from tests.servers import wipe

RANDOM = np.random.default_rng(3)
ROWS = pd.DataFrame(
    {
        "source": RANDOM.integers(0, 20, 150),
        "target": RANDOM.integers(0, 20, 150),
        "t": [0, 40, *RANDOM.choice([*range(20), *range(30, 41)], 148)],
        "w": RANDOM.integers(1, 5, 150),
    }
)
CREATE = """
UNWIND $rows AS row MATCH (a:User {id: row.source}), (b:User {id: row.target})
CREATE (a)-[:WROTE {
    t: row.t, w: row.w, day: date('1600-01-01') + duration({days: row.t}), text: toString(row.t),
    local: localdatetime('2024-03-31T00:00') + duration({milliseconds: 50 * row.t}),
    zoned: datetime({epochSeconds: 3600 * row.t, timezone: ['Asia/Tokyo', '-05:00'][row.w % 2]}),
    mixed: CASE row.w WHEN 1 THEN date() ELSE row.t END
}]->(b)
"""


@pytest.fixture(scope="module")
def messages(connection):
    """The rows, a relationship with no time, one with NaN, and one to a node outside the dataset."""
    wipe(connection, keep="graphrank_GraphRank")
    connection.write("UNWIND range(0, 20) AS id CREATE (:User {id: id, name: '=$user^$ ' + id})")
    connection.write(CREATE, rows=ROWS.to_dict("records"))
    connection.write(
        "MATCH (a:User {id: 0}), (b:User {id: 20}) "
        "CREATE (a)-[:WROTE]->(b), (a)-[:WROTE {t: 0.0 / 0.0}]->(b), (a)-[:WROTE {t: 999}]->(:Robot)"
    )
    with graphrank.connect() as db:
        db.attach("messages", label="User", type="WROTE", id="id")
        yield db


def ranked(rows, **options):
    return graphrank.rank(rows[["source", "target", "w"]], **options)


def figures(timeline):
    return timeline.periods.drop(columns=["start", "end"])


@pytest.mark.parametrize("options", [{}, {"weight": "w"}, {"count_rows": True, "depth": 2}])
def test_each_period_is_ranked_as_its_rows_alone_are(messages, options, caplog, monkeypatch):
    reads, read_edges = [], GraphSource.read_edges
    monkeypatch.setattr(GraphSource, "read_edges", lambda *a, **k: reads.append(a) or read_edges(*a, **k))
    timeline = messages.timeline("messages", time="t", windows=4, **options)
    assert (len(reads), timeline.untimed) == (1, 2)
    assert "Left out 2 relationships" in caplog.text
    periods = timeline.to_list()
    assert [(each["start"], each["end"]) for each in periods] == [(0, 10), (10, 20), (20, 30), (30, 40)]
    rankings = {index: ranked(rows, **options) for index, rows in ROWS.groupby((ROWS["t"] // 10).clip(upper=3))}
    keys = ("nodes", "edges", "agony", "hierarchy", "classes")
    for index, ranking in rankings.items():
        assert [periods[index][key] for key in keys] == [ranking.to_dict()[key] for key in keys]
        saved = timeline.nodes.query(f"period == {index + 1}").set_index("id")
        assert saved["fine_rank"].to_dict() == ranking.nodes["fine_rank"].to_dict()
    assert [periods[2][key] for key in keys] == [0, 0, 0, None, 0]
    both = pd.concat([rankings[index].nodes["fine_rank"] for index in (0, 1)], axis=1, join="inner").to_numpy()
    assert [each["kendall_tau"] for each in periods] == [None, pytest.approx(kendalltau(*both.T).statistic), None, None]


@pytest.mark.parametrize(
    ("time", "second_period"),
    [
        ("day", ["1600-01-11", "1600-01-21"]),
        ("local", ["2024-03-31T00:00:00.5", "2024-03-31T00:00:01"]),
        ("zoned", ["1970-01-01T10:00:00+00:00", "1970-01-01T20:00:00+00:00"]),
    ],
)
def test_dates_give_the_periods_of_the_numbers_that_they_were_made_from(messages, time, second_period):
    timeline = messages.timeline("messages", time=time, windows=4)
    assert timeline.periods.loc[2, ["start", "end"]].tolist() == second_period
    assert figures(timeline).equals(figures(messages.timeline("messages", time="t", windows=4)))


def test_conditions_choose_the_edges_and_so_the_first_time(messages):
    rows = ROWS.query("t >= 5 and source < 15 and target < 15")
    timeline = messages.timeline("messages", time="T", every=20, where_node="n.id < 15", where_edge="r.t >= 5")
    assert timeline.periods["start"].tolist() == [rows["t"].min(), rows["t"].min() + 20]
    expected = [ranked(part).agony for _, part in rows.groupby((rows["t"] - rows["t"].min()) // 20)]
    assert timeline.periods["agony"].tolist() == expected


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"time": "text"}, InputError, "holds 150 texts"),
        ({"time": "mixed"}, InputError, r"holds \d+ numbers and \d+ dates"),
        ({"time": "dya"}, NotFoundError, "day"),
        ({"time": "t", "where_edge": "r.t < 0"}, InputError, "No edge .* meets the conditions"),
    ],
)
def test_times_that_cannot_be_used_are_refused(messages, options, error, message):
    with pytest.raises(error, match=message):
        messages.timeline("messages", windows=2, **options)


def test_the_command_prints_saves_and_draws(messages, tmp_path):
    def run(*words):
        return CliRunner().invoke(app, ["timeline", "messages", "--time", "day", "--every", "25d", *map(str, words)])

    ranks = [ranked(rows).nodes["rank"] for _, rows in ROWS.groupby(ROWS["t"] // 25)]
    files = ["--output", tmp_path / "ranks.csv", "--plot", tmp_path / "time.svg"]
    result = run("--json", "--node", "=$USER^$ 3", "--node", 20, *files)
    paths = [[each["rank"] for each in period["ranks"]] for period in json.loads(result.stdout)]
    assert paths == [[each[3], None] for each in ranks]
    saved = pd.read_csv(tmp_path / "ranks.csv")
    assert saved[["id", "rank"]].to_numpy().tolist() == [list(row) for each in ranks for row in each.items()]
    assert saved["name"].str.startswith("'=").all()
    assert "=$user^$ 3" in (tmp_path / "time.svg").read_text()
    assert 'There is no node "99"' in run("--node", 99).stderr
    assert "Cannot write a table" in run("--output", tmp_path / "ranks.graphml").stderr
