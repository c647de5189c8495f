"""Sweeps on a real Dask scheduler and workers, each a process of its own on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import graphrank
from graphrank.errors import GraphRankError, InputError
from graphrank.experiments import sweep_table, workers
from graphrank.experiments.sweeps import sweep

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

GRID = {"s": [0.001, 0.01, 0.1], "classes": 8, "size": 40, "depth": [1, 2], "samples": 10}
# Dask serves health checks over HTTP even without a dashboard, so that address is on loopback too.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def local_table():
    """Asked for before a cluster starts, so that its workers find the kernels compiled."""
    return sweep(**GRID).table.drop(columns="seconds")


@pytest.fixture
def cluster(local_table, tmp_path):
    processes = {}

    def start(name, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        root = Path(graphrank.__file__).parent.parent
        processes[name] = subprocess.Popen(command, cwd=root, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    try:
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", tmp_path / "scheduler.json")
        address = announced_address(tmp_path / "scheduler.json")
        for name in ("first", "second"):
            start(
                name, "worker", address, "--name", name, "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path
            )
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, processes=processes)
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def announced_address(file):
    for _ in range(1200):
        try:
            return json.loads(file.read_text())["address"]
        except (FileNotFoundError, ValueError):
            time.sleep(0.1)
    pytest.fail("The Dask scheduler did not start.")


@contextmanager
def after_five_rows(action):
    rows, append_row = [], sweep_table.append_row

    def appending(*row):
        append_row(*row)
        rows.append(row)
        if len(rows) == 5:
            action()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep_table, "append_row", appending)
        yield


@pytest.mark.slow
def test_a_sweep_outlives_a_killed_worker_and_resumes_after_a_lost_scheduler(cluster, local_table, tmp_path):
    killed = []

    def kill_a_busy_worker():
        busy = next(address for address, tasks in client.processing().items() if tasks)
        killed.append(client.scheduler_info()["workers"][busy]["name"])
        cluster.processes[killed[0]].kill()

    with distributed.Client(cluster.address, set_as_default=False) as client, after_five_rows(kill_a_busy_worker):
        swept = sweep(**GRID, output=tmp_path / "whole.csv", scheduler=cluster.address)
    assert cluster.processes[killed[0]].wait(10) != 0
    pd.testing.assert_frame_equal(swept.table.drop(columns="seconds"), local_table)

    with after_five_rows(cluster.processes["scheduler"].kill), pytest.raises(GraphRankError, match="Lost the Dask"):
        sweep(**GRID, output=tmp_path / "cut.csv", scheduler=cluster.address)
    resumed = sweep(**GRID, output=tmp_path / "cut.csv")
    assert resumed.resumed >= 5
    pd.testing.assert_frame_equal(resumed.table.drop(columns="seconds"), local_table)


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(GraphRankError, match="No Dask scheduler answers"):
            sweep(**GRID, scheduler=f"tcp://127.0.0.1:{unheard.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "nonsense://"])
def test_what_is_not_an_address_is_refused(address):
    with pytest.raises(InputError, match=r"^`scheduler` must be an address"):
        sweep(**GRID, scheduler=address)


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="dask extra"):
        sweep(**GRID, scheduler="nonsense://")
