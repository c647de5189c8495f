"""Uploads and jobs, through the API and on the page."""

import gzip
import math
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import pytest

import graphrank
from graphrank import progress
from graphrank._util.threads import in_threads
from graphrank.db.store.bolt import connection
from graphrank.db.store.writing.lock import locked
from graphrank.web.jobs import MOST_FINISHED, BackgroundJob, Jobs
from graphrank.web.uploads import MOST_UPLOADS
from tests.db.commands.interruptions import stopped_after
from tests.relay import relay
from tests.web.serving import eventually, serving

# A chain of three under Ada, and a cycle of two, which costs 2 however it is ranked.
VOTES = b"from,to,stars\nBo,Ada,3\nCy,Bo,1\nCy,Di,2\nDi,Cy,2\n"


def uploaded(api, content=VOTES, filename="votes.csv"):
    answer = api.post("/api/uploads", params={"filename": filename}, content=content)
    assert answer.status_code == 201, answer.text
    return answer.json()["id"]


def ended(api, answer):
    assert answer.status_code == 202, answer.text
    job = answer.json()
    while job["state"] in ("queued", "running"):
        time.sleep(0.01)
        job = api.get(f"/api/jobs/{job['id']}").json()
    return job


def read(api, upload, **options):
    return ended(api, api.post(f"/api/uploads/{upload}/read", json=options))


@pytest.fixture
def paused_at(monkeypatch):
    """Hold the next job as it begins a step, until the block ends. The block gets a function that waits for that."""

    @contextmanager
    def paused_at(description):
        reached, released, showing = threading.Event(), threading.Event(), BackgroundJob._track_task

        @contextmanager
        def holding(job, task):
            with showing(job, task):
                if task.description.startswith(description) and not reached.is_set():
                    reached.set()
                    released.wait(60)
                yield

        monkeypatch.setattr(BackgroundJob, "_track_task", holding)
        try:
            yield lambda: reached.wait(30) or pytest.fail(f"No step began with {description}.")
        finally:
            released.set()

    return paused_at


def everything(db):
    nodes = db.query("MATCH (n) RETURN labels(n) AS labels, properties(n) AS values")
    return sorted(str((sorted(labels), sorted(values.items()))) for labels, values in nodes.itertuples(index=False))


def test_a_file_is_described_and_can_be_mended(api):
    upload = uploaded(api, filename="C:\\Users\\ada/../votes.csv")
    job = read(api, upload)
    assert job["messages"][0]["text"].startswith('Read votes.csv (an edge list with commas, columns "from" → "to"): 4')
    assert job["result"]["columns"] == ["from", "to", "stars"]
    assert job["result"]["first_edges"][0] == {"above": "Ada", "below": "Bo", "weight": None}

    names = uploaded(api, b"id,name\nAda,Ada L.\nBo,Bo K.\n", "people.csv")
    mended = read(api, upload, reverse=True, weight=3, nodes=names)["result"]
    assert mended["first_edges"][0] == {"above": "Bo K.", "below": "Ada L.", "weight": 3}

    failed = read(api, upload, weight="n")
    assert failed["error"] == {
        "status": 400,
        "detail": 'votes.csv has no column "n". Choose from: from, to, stars.',
    }
    assert failed["result"]["first_lines"] == VOTES.decode().splitlines()


@pytest.mark.parametrize(
    ("route", "body", "status"),
    [
        ("/uploads?filename=", None, 400),
        ("/uploads?filename=a%00.csv", None, 400),
        ("/uploads/none/read", {}, 404),
        ("/uploads/{}/read", {"nodes": "people.csv"}, 404),
        ("/uploads/{}/read", {"encoding": "none such"}, 400),
        ("/uploads/{}/read", {"day_first": True}, 400),
        ("/uploads/{}/rank", {"where_node": "true"}, 422),
        ("/uploads/{}/rank", {"name": "!"}, 400),
        ("/uploads/{}/rank", {"exponent": -1}, 400),
        ("/uploads/{}/rank?run=fine", {}, 400),
        ("/datasets/votes.csv/rank", {}, 404),
        ("/datasets/-/rank", {}, 404),
        ("/datasets/none/rank-again", None, 404),
    ],
)
def test_bad_requests_are_refused_at_once(api, route, body, status):
    assert api.post("/api" + route.format(uploaded(api)), json=body).status_code == status


def test_uploads_are_bounded_and_removed(server, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with serving(upload_bytes=1000) as api:
        first, *_, last = (uploaded(api, gzip.compress(b"a,b\n" * 2000), "a.gz") for _ in range(MOST_UPLOADS + 1))
        assert api.post("/api/uploads?filename=a.csv", content=iter([b"a,b\n" * 300])).status_code == 413
        assert len(list(tmp_path.glob("*/*"))) == MOST_UPLOADS
        assert api.post(f"/api/uploads/{first}/read").status_code == 404
        assert read(api, last)["error"]["detail"].startswith("a.gz unpacks to more than 0.004 MB")
    assert list(tmp_path.iterdir()) == []


def test_a_file_is_ranked_and_a_run_is_repeated(api, db):
    job = ended(api, api.post(f"/api/uploads/{uploaded(api)}/rank", json={"keep_rows": True}))
    assert (job["state"], job["result"]["dataset"], job["result"]["agony"]) == ("done", "votes", 2)
    assert db.datasets()["source"].tolist() == ["votes.csv"]
    assert api.get("/api/names?name=votes").json() == {"taken": True, "replaceable": True, "free": "votes 2"}
    other = ended(api, api.post(f"/api/uploads/{uploaded(api, b'1 2')}/rank"))
    assert other["error"]["status"] == 400

    db.rank("votes", run="part", where_edge="r.stars > 1", weight="stars", max_classes=1)
    db.query("MATCH ()-[r {stars: 3}]->() SET r.stars = 10", write=True)
    again = ended(api, api.post("/api/datasets/votes/rank-again?run=part"))
    assert again["result"]["agony"] == db.show("votes", run="part").agony == 10 + 2 + 2  # all in one class


def test_cancelling_leaves_all_as_it_was(api, db, paused_at):
    db.rank(graphrank.read([("a", "b"), ("b", "c")]), name="old")
    before, upload = everything(db), f"/api/uploads/{uploaded(api)}/rank"
    for route, body, step in [
        (upload, {}, "Reading"),
        (upload, {"name": "old", "replace": True, "score": True}, "Scoring"),
        (upload, {}, "Storing edges"),
        (upload, {"name": "old", "replace": True}, "Storing edges"),
        ("/api/datasets/old/rank", {"max_classes": 1}, "Writing the classes"),
    ]:
        with paused_at(step) as reached:
            job = api.post(route, json=body).json()
            reached()
            queued = api.post("/api/datasets/old/rank").json()
            assert api.delete(f"/api/jobs/{queued['id']}").json()["state"] == "cancelled"
            cancelled = api.delete(f"/api/jobs/{job['id']}")
            assert cancelled.json()["progress"][-1]["description"].startswith(step)
        assert ended(api, cancelled)["state"] == "cancelled"
        assert everything(db) == before, step


def test_a_ranking_that_has_begun_to_go_in_batches_is_finished_though_cancelled(api, db, paused_at):
    db.rank([("a", "b"), ("b", "c")], name="old")

    def cancel_while_it_writes():
        with paused_at("Writing ranks") as reached:
            job = api.post("/api/datasets/old/rank", json={"max_classes": 2}).json()
            reached()
            cancelled = api.delete(f"/api/jobs/{job['id']}")
        assert ended(api, cancelled)["state"] == "done"

    stopped_after(math.inf, cancel_while_it_writes)
    assert (db.show("old").agony, db.verify("old").ok) == (1, True)


def test_while_a_command_has_a_dataset_its_drills_hold_nobody_up_and_its_job_can_be_cancelled(api, db, empty_database):
    db.rank([("a", "b")], name="held")
    with ThreadPoolExecutor(50) as pool, locked(empty_database, "held", "rank"):
        drills = [pool.submit(api.post, "/api/datasets/held/classes/1/drill") for _ in range(50)]
        job = api.post("/api/datasets/held/rank").headers["Location"]
        eventually(lambda: "is in use" in api.get(job).text)
        assert ended(api, api.delete(job))["state"] == "cancelled"
        assert api.get("/api/datasets/held").status_code == 200
        assert not any(each.done() for each in drills)
    assert {each.result().status_code for each in drills} == {200}


def test_the_longest_name_and_the_largest_exponent_are_taken(api, db):
    name, route = "x" * 200, f"/api/uploads/{uploaded(api)}/rank"
    assert ended(api, api.post(route, json={"name": name, "exponent": 1e308}))["result"]["agony"] == 2
    assert api.get("/api/names", params={"name": name}).json()["replaceable"]
    assert db.verify(name).ok


def test_a_job_that_loses_the_database_says_so_and_the_next_one_works(server, db, paused_at, monkeypatch):
    monkeypatch.setattr(connection, "DIRECT_RETRY_SECONDS", 0)
    cut = threading.Event()
    with (
        relay(server.options.uri, lambda request, reply: None if cut.is_set() else reply) as uri,
        serving(replace(server.options, uri=uri)) as api,
    ):
        route = f"/api/uploads/{uploaded(api)}/rank"
        with paused_at("Storing edges") as reached:
            started = api.post(route)
            reached()
            cut.set()
        error = ended(api, started)["error"]
        assert (error["status"], error["detail"].endswith("so try again in a moment.")) == (503, True)
        cut.clear()
        while (again := api.post(route)).status_code == 503:
            time.sleep(0.05)
        assert ended(api, again)["result"]["agony"] == 2


def test_each_job_hears_its_own_threads_and_few_are_kept():
    jobs, together = Jobs(), threading.Barrier(4, timeout=30)

    def saying(text):
        return lambda result: in_threads(lambda _: (together.wait(), progress.note(text)), range(2), 2)

    started = {kind: jobs.start(BackgroundJob(kind, saying(kind))) for kind in ("read", "rank")}
    for _ in range(MOST_FINISHED + 5):
        while not all(each.is_finished for each in jobs.newest_first()):
            time.sleep(0.001)
        jobs.start(BackgroundJob("read", dict.clear))
    assert len(jobs.newest_first()) == MOST_FINISHED + 1
    for kind, job in started.items():
        assert job.to_dict()["messages"] == [{"kind": "note", "text": kind}] * 2


def test_the_page_leads_from_a_file_to_its_tiers(db, open_page, paused_at):
    db.load([("a", "b")], name="votes")
    page = open_page("#/upload")
    page.set_input_files("#drop-zone input", {"name": "votes.csv", "mimeType": "text/csv", "buffer": VOTES})
    page.get_by_text("Ada stands above Bo", exact=True).wait_for()
    page.get_by_label("Who stands above").select_option(label='"from" above "to"')
    page.get_by_text("Bo stands above Ada", exact=True).wait_for()
    with page.expect_request("**/read") as sent:
        page.locator("select[name=weight]").select_option(label="Unweighted: each pair once")
    assert sent.value.post_data_json == {"reverse": True, "unweighted": True}
    page.locator(".job-verdict", has_text="Weights: none.").wait_for()
    page.get_by_role("button", name="Rank", exact=True).click()
    with paused_at("Storing edges") as reached:
        page.get_by_role("button", name="Keep both").click()
        reached()
        page.get_by_role("button", name="Cancel").wait_for()
        page.reload()
        page.get_by_role("button", name="Cancel").wait_for()
    page.wait_for_url("**/#/tiers?dataset=votes+2")
    ranking = db.ranking("votes 2")
    assert dict(zip(ranking.graph.ids, ranking.columns["rank"], strict=True)) == {"Ada": 1, "Bo": 2, "Cy": 3, "Di": 2}

    page = open_page("#/rank?dataset=votes")
    page.get_by_label("Name of this run").fill("second")
    page.get_by_role("button", name="Rank", exact=True).click()
    page.wait_for_url("**/#/tiers?dataset=votes&run=second")
    assert db.show("votes", run="second").agony == 0
