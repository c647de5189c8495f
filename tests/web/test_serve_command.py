"""The command in a process of its own, and the service when its database is lost."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import closing

import httpx
import psutil
import pytest
from typer.testing import CliRunner

from graphrank.cli import app
from graphrank.db.backend import Backend
from graphrank.db.server import LocalServer, process
from graphrank.db.store.bolt.connection_options import ConnectionOptions
from graphrank.errors import ConnectionLostError
from tests.relay import relay
from tests.stored import SMALL
from tests.web.serving import eventually, serving


@pytest.mark.skipif(not psutil.POSIX, reason="it needs a shell script as the browser")
def test_it_prints_an_address_opens_it_on_loopback_and_ends_at_ctrl_c(db, tmp_path):
    db.rank(SMALL, name="votes")
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}.new" && mv "{opened}.new" "{opened}"\n')
    browser.chmod(0o700)
    variables = {**os.environ, "GRAPHRANK_TOKEN": "a&b", "BROWSER": str(browser)}
    command = [sys.executable, "-m", "graphrank", "serve", "--port", "0", "--read-only"]
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as served:
        try:
            origin, _, token = served.stdout.readline().strip().partition("/?token=")
            assert token == "a%26b"
            listening = [each for each in psutil.Process(served.pid).net_connections() if each.status == "LISTEN"]
            assert [f"http://{each.laddr.ip}:{each.laddr.port}" for each in listening] == [origin]
            assert origin.startswith("http://127.0.0.1:")
            with httpx.Client(base_url=origin, headers={"Authorization": "Bearer a&b"}, trust_env=False) as api:
                assert api.get("/api/datasets/votes", timeout=60).json()["agony"] == 3
                assert "--read-only" in api.post("/api/datasets/votes/classes/1/drill").json()["detail"]
                eventually(opened.exists)
                assert "a%26b" not in opened.read_text()
                assert api.get(opened.read_text().strip()).headers["Location"] == "/?token=a%26b"
            served.send_signal(signal.SIGINT)
            assert served.wait(30) == 0
            assert "Traceback" not in served.stderr.read()
        finally:
            served.kill()


@pytest.mark.parametrize(
    ("words", "message"),
    [("--port 70000", "--port must be"), ("--query-rows 0", "--query-rows must be"), ("--host=", "needs an address")],
)
def test_a_bad_option_is_refused_before_any_server_starts(words, message):
    result = CliRunner().invoke(app, ["serve", "--no-browser", *words.split()])
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_lost_database_gives_503_until_it_is_back(server, db):
    db.rank(SMALL, name="votes")
    is_up = [True]
    with (
        relay(server.login["uri"], lambda request, reply: reply if is_up[0] else None) as uri,
        serving(ConnectionOptions(**{**server.login, "uri": uri})) as api,
    ):
        is_up[0] = False
        for path in ("/api/datasets", "/api/datasets/votes/nodes/a"):
            lost = api.get(path)
            assert (lost.status_code, lost.headers["Retry-After"]) == (503, "1")
        assert api.get("/").status_code == 200
        is_up[0] = True
        eventually(lambda: api.get("/api/datasets/votes").status_code == 200)


def test_work_under_way_outlives_a_loss_that_another_request_met(server):
    with closing(Backend()) as backend, backend.connection.session() as session:
        transaction = session.begin_transaction()
        backend.start_reconnecting(ConnectionLostError("One socket broke."))
        for thread in threading.enumerate():
            if "_reconnect" in thread.name:
                thread.join()
        assert transaction.run("RETURN 1").value() == backend.connection.read("RETURN 1")[0].values() == [1]


@pytest.mark.slow
def test_a_local_server_that_was_killed_is_started_again(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHRANK_HOME", str(tmp_path))
    try:
        with serving() as api:
            killed = psutil.Process(LocalServer().status().pid)
            killed.kill()
            process.end(killed)
            assert api.get("/api/datasets").status_code == 503
            eventually(lambda: api.get("/api/datasets").status_code == 200)
    finally:
        LocalServer().stop()
