"""`graphrank rank` on 400 small files. `stored` runs a server of its own in a temporary folder, for some minutes.

python -m benchmarks.many [memory] [stored]
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import graphrank
from benchmarks.timing import medians, print_table, run_sections, seconds
from graphrank.db.server import LocalServer

FILES = 400
AT_EACH_END = 20
WARMING = 40

_LOOP = "import sys, graphrank\nfor file in sys.argv[1:]: graphrank.rank(file)"


def memory() -> None:
    """The command with --no-db, beside a program that ranks the same files in a loop. Both start Python."""
    with tempfile.TemporaryDirectory() as folder:
        files = small_files(Path(folder), FILES)
        command, loop = medians(
            lambda: _python("-m", "graphrank", "rank", "--no-db", *files), lambda: _python("-c", _LOOP, *files)
        )
    print_table(["`rank --no-db`, s", "a loop, s", "ratio"], [[command, loop, command / loop]])


def stored() -> None:
    """The last files beside the first. Other files warm the server, or its start would flatter the ratio."""
    with tempfile.TemporaryDirectory() as folder:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            del os.environ[name]
        os.environ["GRAPHRANK_HOME"] = str(Path(folder, "home"))
        files = small_files(Path(folder), WARMING + FILES)
        try:
            with graphrank.connect() as db:
                for name in db.rank_many(files[:WARMING]).summaries:
                    db.drop(name)
                first = _seconds_a_file(db, files[WARMING : WARMING + AT_EACH_END])
                db.rank_many(files[WARMING + AT_EACH_END : -AT_EACH_END])
                last = _seconds_a_file(db, files[-AT_EACH_END:])
        finally:
            LocalServer().stop()
    print_table([f"the first {AT_EACH_END}, s each", "the last, s each", "ratio"], [[first, last, last / first]])


def small_files(folder: Path, count: int) -> list[Path]:
    """Write edge lists of 200 random pairs among 50 nodes."""
    files = [folder / f"net{number}.txt" for number in range(count)]
    for number, file in enumerate(files):
        np.savetxt(file, np.random.default_rng(number).integers(50, size=(200, 2)), "%d")
    return files


def _seconds_a_file(db: graphrank.Database, files: Sequence[Path]) -> float:
    def rank(file: Path) -> None:
        if errors := db.rank_many([file]).errors:
            sys.exit(str(errors))

    return statistics.median(seconds(lambda file=file: rank(file)) for file in files)


def _python(*words: str | Path) -> None:
    subprocess.run([sys.executable, *words], capture_output=True, check=True)


if __name__ == "__main__":
    run_sections(memory, stored)
