"""Compile the solver in processes of its own. In a thread, the compiler would hold the GIL against all other work."""

import inspect
import subprocess
import sys
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Event

import numpy as np

from graphrank._util.kernel_folders import has_saved_code
from graphrank._util.kernels import forced, pin, runs_compiled
from graphrank.agony.ascent import ascend
from graphrank.core.graph import Graph
from graphrank.core.settings import Settings
from graphrank.methods.pipeline import rank_graph
from graphrank.progress import task

_START = f"import sys; sys.path.append(sys.argv[1]); from {__name__} import rank_a_sample; rank_a_sample(*sys.argv[2:])"
_GLANCE_SECONDS = 0.05


def compile_in_subprocesses(graph: Graph, stop: Event) -> None:
    """Leave the kernels that this graph needs on disk, if it needs any. Where that fails, its solve compiles them."""
    if not runs_compiled(len(graph.sources)) or has_saved_code(inspect.unwrap(ascend)) or not sys.executable:
        return
    with task("Compiling the solver, once for this machine"), suppress(OSError), ExitStack() as stack:
        children = [stack.enter_context(_child(half, graph)) for half in ("ascent", "rest")]
        while any(child.poll() is None for child in children):
            if stop.wait(_GLANCE_SECONDS):
                for child in children:
                    child.kill()
                raise CancelledError


def rank_a_sample(half: str, weighted: object = False) -> None:
    """Compile the ascent alone, or all the rest, which takes about as long. The other half runs uncompiled."""
    sources, targets, weights = np.random.default_rng(0).integers(60, size=(3, 400))
    pin(ascend, compiled=half == "ascent")
    with forced(compiled=half != "ascent"):
        rank_graph(Graph.from_positions(np.arange(60), sources, targets, weights if weighted else None), Settings())


def _child(half: str, graph: Graph) -> subprocess.Popen[bytes]:
    weighted = [] if graph.weights is None else ["weighted"]
    command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2]), half, *weighted]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
