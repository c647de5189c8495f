"""The wall time of a whole command, compared with that of `import pandas`.

python -m benchmarks.waiting [small]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from benchmarks import graphs
from benchmarks.timing import medians, print_table, run_sections

SMALL_EDGES = 2_000


def python(folder: Path, *arguments: str | Path) -> None:
    """Run Python with the kernel caches in a folder, and with bytecode kept, as an installation has it."""
    places = {"NUMBA_CACHE_DIR": "kernels", "GRAPHRANK_CACHE": "cache", "PYTHONPYCACHEPREFIX": "bytecode"}
    variables = {**os.environ, **{name: str(folder / place) for name, place in places.items()}}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    subprocess.run([sys.executable, *arguments], env=variables, capture_output=True, check=True)


def edge_table(matrix: csr_array) -> pd.DataFrame:
    edges = matrix.tocoo()
    return pd.DataFrame({"source": edges.row, "target": edges.col})


def small() -> None:
    """`rank --no-db` with nothing compiled. The cache stays empty, so every later run is like the first."""
    random = np.random.default_rng(0)
    random_edges = pd.DataFrame(random.integers(500, size=(SMALL_EDGES, 2)), columns=["source", "target"])
    weights = (1000 ** random.random(SMALL_EDGES)).round(2)
    tables = {
        "three edges": edge_table(graphs.cycle(3)),
        "random": random_edges,
        "deep chain": edge_table(graphs.deep_chain(440)),
        "path": edge_table(graphs.path(SMALL_EDGES + 1)),
        "weighted two-way path": edge_table(graphs.two_way_path(SMALL_EDGES // 2 + 1)).assign(weight=weights),
        "weighted, with names": ("user" + random_edges.astype(str)).assign(weight=weights),
    }

    def rows(folder: Path) -> Iterator[list[object]]:
        file, baseline = folder / "edges.csv", partial(python, folder, "-c", "import pandas")
        for kind, table in tables.items():
            table.to_csv(file, index=False)
            flags = [] if "weight" in table else ["--unweighted"]
            plain = partial(python, folder, "-m", "graphrank", "rank", file, "--no-db", *flags)
            calls = baseline, plain, partial(plain, "--depth", "2", "--json")
            medians(*calls, repeats=1)  # writes the bytecode
            theirs, *ours = medians(*calls)
            if any(folder.rglob("*.nbi")):
                sys.exit(f"Kernels were compiled for the graph {kind!r}, so these runs were not like a first one.")
            yield [kind, len(table), theirs, ours[0], *(each / theirs for each in ours)]

    with tempfile.TemporaryDirectory() as name:
        header = ["graph", "edges", "import pandas, s", "rank, s", "times as long", "with --depth 2 --json"]
        print_table(header, rows(Path(name)))


if __name__ == "__main__":
    run_sections(small)
