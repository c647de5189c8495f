import subprocess
import sys
import threading
from concurrent.futures import CancelledError

import psutil
import pytest

from graphrank.methods import warm_up
from tests.stored import tiered


@pytest.fixture(autouse=True)
def nothing_compiled(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def test_the_compiling_ends_with_the_command():
    before, stop = psutil.Process().children(), threading.Event()
    stop.set()
    with pytest.raises(CancelledError):
        warm_up.compile_in_subprocesses(tiered(5000, 20_000), stop)
    assert psutil.Process().children() == before


@pytest.mark.slow
def test_it_leaves_the_solver_on_disk(tmp_path):
    warm_up.compile_in_subprocesses(tiered(5000, 20_000), threading.Event())
    script = "import graphrank, tests.stored; graphrank.rank(tests.stored.tiered(5000, 20_000))"
    later = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert list(tmp_path.glob("*/ascent.*.nbi"))
    assert "Compiling" not in later.stderr
