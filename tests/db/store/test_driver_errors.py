"""A disk that really is full: a small file system, which only the test's own processes can see."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest

import graphrank
from graphrank._util.folders import home_folder
from graphrank.db.server import LocalServer

ON_A_SMALL_DISK = [
    *("unshare", "--map-root-user", "--mount", "sh", "-c"),
    'mount -t tmpfs -o size=64m tmpfs "$GRAPHRANK_HOME" && exec "$@"',
    "sh",
]


def test_a_full_disk_is_named_and_loses_nothing(tmp_path):
    environment = {**os.environ, "GRAPHRANK_HOME": str(tmp_path)}
    if not shutil.which("unshare") or subprocess.run([*ON_A_SMALL_DISK, "true"], env=environment).returncode:
        pytest.skip("needs Linux's mount namespaces")
    story = subprocess.run(
        [*ON_A_SMALL_DISK, sys.executable, __file__], env=environment, capture_output=True, text=True
    )
    assert story.returncode == 0, story.stderr


def fill_the_disk_and_free_it():
    ballast, chain = home_folder() / "ballast", [(node, node + 1) for node in range(2000)]

    def fill():
        with suppress(OSError):
            ballast.write_bytes(bytes(64 << 20))

    with graphrank.connect() as db:
        db.load([(1, 2)], name="kept")
        fill()
        for _ in range(2):
            with pytest.raises(graphrank.DatabaseError, match="The disk of the local Neo4j is full"):
                db.load(chain, name="chain")
        ballast.unlink()
        with pytest.raises(graphrank.DatabaseError, match="run graphrank db stop"):
            db.load(chain, name="chain")

    fill()
    assert LocalServer().stop()
    with pytest.raises(graphrank.DatabaseError, match="The disk of the local Neo4j is full"):
        graphrank.connect()

    ballast.unlink()
    with graphrank.connect() as db:
        db.load(chain, name="chain")
        assert db.datasets()["edges"].tolist() == [2000, 1]


if __name__ == "__main__":
    try:
        fill_the_disk_and_free_it()
    finally:
        LocalServer().stop()
