"""`graphrank rank` on 400 small files. `stored` runs a server of its own in a temporary folder, for some minutes.

python -m benchmarks.many [memory] [stored]
"""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import graphrank
from benchmarks.timing import medians, print_table, run_sections, seconds, temporary_server

FILES = 400
AT_EACH_END = 20
WARM_UP_FILES = 40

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
    """Compare the last files with the first. Other files warm up the server, or its start would skew the ratio."""
    with tempfile.TemporaryDirectory() as folder, temporary_server(), graphrank.connect() as db:
        files = small_files(Path(folder), WARM_UP_FILES + FILES)
        for name in db.rank_many(files[:WARM_UP_FILES]).summaries:
            db.drop(name)
        first = _seconds_per_file(db, files[WARM_UP_FILES : WARM_UP_FILES + AT_EACH_END])
        db.rank_many(files[WARM_UP_FILES + AT_EACH_END : -AT_EACH_END])
        last = _seconds_per_file(db, files[-AT_EACH_END:])
    print_table([f"the first {AT_EACH_END}, s each", "the last, s each", "ratio"], [[first, last, last / first]])


def small_files(folder: Path, count: int) -> list[Path]:
    """Write edge lists of 200 random pairs among 50 nodes."""
    files = [folder / f"net{number}.txt" for number in range(count)]
    for number, file in enumerate(files):
        np.savetxt(file, np.random.default_rng(number).integers(50, size=(200, 2)), "%d")
    return files


def _seconds_per_file(db: graphrank.Database, files: Sequence[Path]) -> float:
    def rank(file: Path) -> None:
        if errors := db.rank_many([file]).errors:
            sys.exit(str(errors))

    return statistics.median(seconds(lambda file=file: rank(file)) for file in files)


def _python(*words: str | Path) -> None:
    subprocess.run([sys.executable, *words], capture_output=True, check=True)


if __name__ == "__main__":
    run_sections(memory, stored)
