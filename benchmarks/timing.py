"""What every benchmark shares: the data folder, medians of alternating runs, and a Markdown table."""

import os
import statistics
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from graphrank.db.server import LocalServer


def data_file(name: str) -> Path:
    """Return the path of a file such as "networks/wiki-Vote.txt.gz" in the GRAPHRANK_TEST_DATA folder."""
    path = Path(os.environ.get("GRAPHRANK_TEST_DATA", ""), name)
    if not path.is_file():
        sys.exit(f"{path} is missing. Set GRAPHRANK_TEST_DATA to the folder with the real networks.")
    return path


@contextmanager
def temporary_server() -> Iterator[None]:
    """Point this process and its children at a local server in a temporary home, and stop it afterwards."""
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as home:
        os.environ["GRAPHRANK_HOME"] = home
        try:
            yield
        finally:
            LocalServer(home).stop()


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def medians(*calls: Callable[[], object], repeats: int = 3) -> list[float]:
    """Return each call's median time. The calls are interleaved, so that a slow period affects them equally."""
    rounds = [[seconds(call) for call in calls] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def peak_bytes(call: Callable[[], object]) -> int:
    """Return the peak memory that a call allocates through Python or numpy, whether or not it is touched."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()


def run_sections(*sections: Callable[[], None]) -> None:
    """Run the sections that the command line names, or all of them."""
    known = {section.__name__: section for section in sections}
    if unknown := [name for name in sys.argv[1:] if name not in known]:
        sys.exit(f"There is no section {unknown[0]}. Choose from: {', '.join(known)}.")
    for name in sys.argv[1:] or known:
        known[name]()
