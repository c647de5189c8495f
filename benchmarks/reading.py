"""Reading a file into a Graph, beside pandas.read_csv, which only splits it into columns.

python -m benchmarks.reading [clean] [scaling] [fresh] [formats]
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

import graphrank
from benchmarks.timing import medians, peak_bytes, print_table, run_sections

EDGES = 3_000_000
EDGES_PER_NODE = 8
READERS = [("graphrank", "read"), ("pandas", "read_csv")]


def random_edges(count: int) -> dict[str, np.ndarray]:
    """Edges in no order, which is the worst case: a Graph keeps them sorted."""
    sources, targets = np.random.default_rng(1).integers(count // EDGES_PER_NODE, size=(2, count), dtype=np.int32)
    return {"source": sources, "target": targets}


@contextmanager
def csv_file(columns: dict[str, np.ndarray]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        csv.write_csv(pa.table(columns), path, csv.WriteOptions(quoting_style="none"))
        yield path


def clean() -> None:
    edges = random_edges(EDGES)
    rng = np.random.default_rng(2)
    names = np.array([f"user{number}" for number in range(EDGES // EDGES_PER_NODE)], object)
    far_apart = rng.integers(10**17, size=len(names))
    order = np.lexsort((edges["target"], edges["source"]))

    def named(*header: str) -> dict[str, np.ndarray]:
        return {title: names[nodes] for title, nodes in zip(header, edges.values(), strict=True)}

    kinds = {
        "integers": lambda: edges,
        "integers, sorted": lambda: {end: nodes[order] for end, nodes in edges.items()},
        "17-digit integers": lambda: {end: far_apart[nodes] for end, nodes in edges.items()},
        "integers, whole weights": lambda: {**edges, "weight": rng.integers(1, 100, EDGES)},
        "integers, decimal weights": lambda: {**edges, "weight": rng.random(EDGES).round(6)},
        "names": lambda: named("source", "target"),
        "names, as parent and child": lambda: named("parent", "child"),
        "names, as winner and loser": lambda: named("winner", "loser"),
        "names, decimal weights": lambda: {**named("source", "target"), "weight": rng.random(EDGES).round(6)},
    }

    def rows() -> Iterator[list[object]]:
        for kind, make in kinds.items():
            with csv_file(columns := make()) as path:
                read = partial(graphrank.read, path, unweighted="weight" not in columns)
                ours, theirs = medians(read, partial(pd.read_csv, path))
            yield [kind, ours, theirs, ours / theirs]

    print_table([f"{EDGES:,} edges", "graphrank.read, s", "pandas.read_csv, s", "times as long"], rows())


def scaling() -> None:
    def measured(count: int) -> tuple[float, int]:
        with csv_file(random_edges(count)) as path:
            read = partial(graphrank.read, path)
            return medians(read)[0], peak_bytes(read)

    sizes = {count: measured(count) for count in (EDGES // 10, EDGES, 10 * EDGES)}
    print_table(
        ["edges", "seconds", "ns an edge", "peak MB", "bytes an edge"],
        ([f"{n:,}", time, round(time / n * 1e9), peak >> 20, peak // n] for n, (time, peak) in sizes.items()),
    )


def fresh() -> None:
    """A new process pays for its imports too."""

    def row(count: int) -> list[object]:
        with csv_file(random_edges(count)) as path:
            programs = [f"import {module}; {module}.{name}({str(path)!r})" for module, name in READERS]
            ours, theirs = medians(*(partial(subprocess.check_call, [sys.executable, "-c", each]) for each in programs))
        return [f"{count:,}", ours, theirs, ours / theirs]

    print_table(["edges, new process", "graphrank, s", "pandas, s", "times as long"], map(row, (100_000, EDGES)))


def formats() -> None:
    network = nx.DiGraph(zip(*(map(str, nodes) for nodes in random_edges(50_000).values()), strict=True))

    def row(name: str) -> list[object]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"network.{name}")
            getattr(nx, f"write_{name}")(network, path)
            ours, theirs = medians(partial(graphrank.read, path), partial(getattr(nx, f"read_{name}"), path))
        return [name, ours, theirs, ours / theirs]

    names = ("graphml", "gexf", "gml", "pajek")
    print_table(["50,000 edges", "graphrank, s", "networkx, s", "times as long"], map(row, names))


if __name__ == "__main__":
    run_sections(clean, scaling, fresh, formats)
