"""Compile the solver in subprocesses. In a thread, the compiler would hold the GIL against all other work."""

import inspect
import subprocess
import sys
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Event

import numpy as np

from graphrank._util.kernel_cache import is_cached
from graphrank._util.kernels import forced, pin, runs_compiled
from graphrank.agony.ascent import ascend
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.methods.pipeline import rank_graph
from graphrank.progress import task

_SCRIPT = f"import sys; sys.path.append(sys.argv[1]); from {__name__} import compile_half; compile_half(*sys.argv[2:])"
_POLL_SECONDS = 0.05


def compile_in_subprocesses(graph: Graph, stop: Event) -> None:
    """Leave the kernels that this graph needs on disk, if it needs any. Where that fails, its solve compiles them."""
    if not runs_compiled(len(graph.sources)) or is_cached(inspect.unwrap(ascend)) or not sys.executable:
        return
    with task("Compiling the solver, once for this machine"), suppress(OSError), ExitStack() as stack:
        children = [stack.enter_context(_start_child(half, graph)) for half in ("ascent", "rest")]
        while any(child.poll() is None for child in children):
            if stop.wait(_POLL_SECONDS):
                for child in children:
                    child.kill()
                raise CancelledError


def compile_half(half: str, weighted: object = False) -> None:
    """Compile the ascent alone, or all the rest, which takes about as long. The other half runs uncompiled."""
    sources, targets, weights = np.random.default_rng(0).integers(60, size=(3, 400))
    pin(ascend, compiled=half == "ascent")
    with forced(compiled=half != "ascent"):
        rank_graph(Graph.from_positions(np.arange(60), sources, targets, weights if weighted else None), Settings())


def _start_child(half: str, graph: Graph) -> subprocess.Popen[bytes]:
    weighted = [] if graph.weights is None else ["weighted"]
    command = [sys.executable, "-P", "-c", _SCRIPT, str(Path(__file__).parents[2]), half, *weighted]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
