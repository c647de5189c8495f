"""`graphrank rank FILE` as a whole, beside the steps that it overlaps. Each section runs servers of its own.

python -m benchmarks.commands [first] [storing]
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.timing import data_file, print_table, run_sections, seconds

VOTES = "networks/wiki-Vote.txt.gz"


def first() -> None:
    """On a new machine: no Neo4j downloaded, and nothing compiled."""
    file = data_file(VOTES)
    with _temporary_home(new=True) as timed:
        starting, compiling = timed("db", "start"), timed("rank", file, "--no-db")
        compiling -= timed("rank", file, "--no-db")
        timed("rank", file, "--name", "warming")
        warm = timed("rank", file)
    with _temporary_home(new=True) as timed:
        cold = timed("rank", file)
    allowed = 1.25 * max(starting, compiling) + warm
    header = ["first `db start`, s", "compiling, s", "warm `rank`, s", "first `rank`, s", "1.25 × the longer + warm"]
    print_table(header, [[starting, compiling, warm, cold, allowed]])


def storing() -> None:
    """On a warm server. Each load makes a dataset of its own, and the two commands take turns in going first."""

    def rows() -> Iterator[list[object]]:
        timed("rank", data_file("networks/amazonCD.tsv.gz"), "--name", "warming")
        for name, repeats in (VOTES, 4), ("networks/soc-Slashdot0902.txt.gz", 2), ("networks/cnr-2000.tsv.gz", 1):
            file, times = data_file(name), {"load": list[float](), "rank": list[float]()}
            for turn in range(repeats):
                for command in sorted(times, reverse=turn % 2 == 1):
                    times[command].append(timed(command, file, "--name", f"{command}-{turn}-{file.name[:4]}"))
            load, rank = map(statistics.median, times.values())
            yield [file.name.partition(".")[0], load, rank, rank / load]

    with _temporary_home(new=False) as timed:
        print_table(["network", "`load FILE`, s", "`rank FILE`, s", "ratio"], rows())


@contextmanager
def _temporary_home(*, new: bool) -> Iterator[Callable[..., float]]:
    """Yield a function that times a command in a temporary home. With `new`, the caches are empty too."""
    with tempfile.TemporaryDirectory() as folder:
        directories = ["GRAPHRANK_HOME", *(["GRAPHRANK_CACHE", "NUMBA_CACHE_DIR"] if new else [])]
        variables = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        variables |= {name: str(Path(folder, name)) for name in directories}

        def timed(*words: str | Path) -> float:
            command = [sys.executable, "-m", "graphrank", *words]
            return seconds(lambda: subprocess.run(command, env=variables, capture_output=True, check=True))

        try:
            yield timed
        finally:
            timed("db", "stop")


if __name__ == "__main__":
    run_sections(first, storing)
