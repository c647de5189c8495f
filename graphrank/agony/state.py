"""A solve in progress. Its kernels return to Python often, so that Ctrl-C works and progress is shown."""

from concurrent.futures import CancelledError
from contextlib import ExitStack
from functools import partial
from itertools import pairwise
from threading import Event
from typing import NamedTuple

import numpy as np

from graphrank._util.arrays import AnyArray, Int32Array
from graphrank._util.kernels import bare_kernel, slice_of
from graphrank._util.machine import core_count
from graphrank._util.threads import in_threads
from graphrank.agony.ascent import CURSOR_SIZE, GROUP, NO_TOP, ROUNDS, ascend
from graphrank.agony.certificate import Certificate
from graphrank.agony.components import Components, largest_segment
from graphrank.agony.costs import Costs
from graphrank.agony.initialization import initialize
from graphrank.agony.objective import drops_of
from graphrank.agony.residual import residual_graph
from graphrank.agony.shortest_paths import move_to_extreme
from graphrank.agony.workspace import workspace_for
from graphrank.core.graph import Graph
from graphrank.progress import Task, task

_SLICE = 30_000_000  # arcs scanned between two returns to Python: a few tenths of a second
_MIN_EDGES_FOR_THREADS = 50_000
_CHUNKS_PER_THREAD = 8


class _Chunk(NamedTuple):
    """A range of consecutive groups for one thread, with the size of the largest."""

    first: int
    end: int
    max_nodes: int
    max_edges: int


class State:
    """A residual graph, with the steps that lead to its optimal rankings.

    Args:
        stop: when another thread sets this event, the solve raises CancelledError.
    """

    def __init__(
        self, graph: Graph, components: Components, exponent: float, costs: Costs, stop: Event | None = None
    ) -> None:
        self.residual = residual_graph(graph, components, costs)
        self._graph, self._exponent, self._costs, self._nodes = graph, exponent, costs, components.nodes
        self._threads = core_count() if len(graph.sources) >= _MIN_EDGES_FOR_THREADS else 1
        self._stops = [Event()] if stop is None else [Event(), stop]
        self._started = False
        self._all = self._chunk(0, len(components.starts) - 1)

    def balance(self, max_classes: int | None) -> None:
        """Make the flow optimal under a cap on the classes, which must be no lower than at the last call."""
        if not self._all.max_edges:
            return
        chunks, failed = self._chunks(), self._stops[0]
        in_threads(
            lambda chunk: self._balance_chunk(chunk, max_classes, chunk is chunks[0]), chunks, self._threads, failed
        )
        self._started = True

    def certified_cost(self, rankings: list[Int32Array], max_classes: int | None) -> int:
        """Return what the first ranking costs in units, once the certificate has accepted each."""
        graph, costs = self._graph, self._costs
        flow = np.zeros(len(graph.sources), costs.flow_type)
        _scatter(self.residual.groups.flow, self.residual.origin, flow)
        certificate = Certificate(graph, self._exponent, flow, costs.unit)
        if costs.exact:
            return in_threads(partial(certificate.optimum, max_classes=max_classes), rankings, self._threads)[0]
        units = in_threads(lambda rank: costs.units(drops_of(graph, rank)), rankings, self._threads)
        bound = costs.lower_bound(max(units), self._exponent, max_classes or graph.node_count)
        certificate.check_bound(rankings, max_classes, bound)
        return units[0]

    def least(self) -> Int32Array:
        """Return the least ranks that the flow allows, from 0 up. A node with an excess stays at the top."""
        groups = self.residual.groups
        return -self._extreme(-groups.rank * (groups.excess > 0), upwards=False)

    def greatest(self, top: int) -> Int32Array:
        """Return the greatest ranks that the flow allows, up to `top`. A node with a deficit stays at the bottom."""
        return self._extreme(np.int32(top) * (self.residual.groups.excess >= 0), upwards=True)

    def by_node(self, rank: Int32Array) -> Int32Array:
        """Return the residual graph's ranks as a Solution has them: in the order of the graph's nodes, and from 1."""
        ordered = np.empty_like(rank)
        _scatter(rank + 1, self._nodes, ordered)
        return ordered

    def extremes(self, max_classes: int | None) -> list[Int32Array]:
        """Return a Solution's `rank` and `rank_max`."""
        # The greatest ranks only shift with the top, so they can be found before the number of classes is known.
        top = max_classes - 1 if max_classes and self.residual.groups.excess.any() else 0
        least, greatest = in_threads(
            lambda up: self.greatest(top) if up else self.least(), [False, True], self._threads
        )
        return [self.by_node(least), self.by_node(greatest + (least.max(initial=0) - top))]

    def _chunks(self) -> list[_Chunk]:
        """Split the groups into chunks for the threads, the chunk with the most edges first."""
        starts, groups = self.residual.edge_starts, self._all.end
        if self._threads == 1 or starts[-1] - self._all.max_edges < _MIN_EDGES_FOR_THREADS:
            return [self._all]
        marks = np.linspace(0, starts[-1], _CHUNKS_PER_THREAD * self._threads, endpoint=False)
        marked = np.searchsorted(starts, marks, side="right") - 1
        cuts = sorted({0, groups, *marked.tolist(), *(marked + 1).tolist()})
        chunks = [self._chunk(first, end) for first, end in pairwise(cuts)]
        return sorted(chunks, key=lambda chunk: int(starts[chunk.first]) - int(starts[chunk.end]))

    def _balance_chunk(self, chunk: _Chunk, max_classes: int | None, show_progress: bool) -> None:
        space = workspace_for(chunk.max_nodes, chunk.max_edges, arcs_per_edge=2)
        top = NO_TOP if max_classes is None else max_classes - 1
        if not self._started:
            initialize(self.residual, space, chunk.first, chunk.end, max_classes is not None)
        cursor = np.zeros(CURSOR_SIZE, np.int64)
        cursor[GROUP] = chunk.first
        step: Task | None = None
        with ExitStack() as display:
            while not any(stop.is_set() for stop in self._stops):
                ascend(self.residual, space, cursor, chunk.end, top, slice_of(_SLICE))
                if cursor[GROUP] == chunk.end:
                    return
                if show_progress:
                    step = step or display.enter_context(task("Solving", unit="rounds"))
                    step.done = int(cursor[ROUNDS])
        raise CancelledError

    def _extreme(self, height: Int32Array, *, upwards: bool) -> Int32Array:
        # A flow of 0 or 1 is always at one end of its range, so it gives one constraint.
        arcs_per_edge = 1 if self._costs.flow_type == np.int8 else 2
        space = workspace_for(self._all.max_nodes, self._all.max_edges, arcs_per_edge)
        move_to_extreme(self.residual, space, height, upwards)
        return height

    def _chunk(self, first: int, end: int) -> _Chunk:
        nodes, edges = self.residual.node_starts[first : end + 1], self.residual.edge_starts[first : end + 1]
        return _Chunk(first, end, largest_segment(nodes), largest_segment(edges))


@bare_kernel
def _scatter(values: AnyArray, places: AnyArray, into: AnyArray) -> None:
    """Do `into[places] = values`, without the 64-bit copy of the places that numpy would make."""
    for index in range(len(values)):
        into[places[index]] = values[index]


def cost_by_cap(state: State, max_classes: int | None) -> list[int]:
    """Return the minimum cost in units for 1, 2, 3 ... classes, until it stops falling. The state must be one group.

    Each cap starts from the flow of the one before. The excess that a cap leaves at the top rank is what each further
    class saves, for as long as all of it can rise with the flow unchanged. So a deep graph needs a new flow only at the
    breakpoints of its curve.
    """
    groups, max_cap = state.residual.groups, max_classes or max(len(state.residual.groups.rank), 1)
    curve: list[int] = []
    last_saving = 0
    with task("Solving for each number of classes", max_classes, "classes") as step:
        while len(curve) < max_cap:
            classes = len(curve) + 1
            state.balance(classes)
            units = state.certified_cost([state.by_node(groups.rank)], classes)
            if curve and units == curve[-1]:
                break
            curve.append(units)
            has_excess = groups.excess > 0
            saving = int(groups.excess[has_excess].sum())
            if not saving:
                break
            if saving == last_saving:
                highest = state.greatest(max_cap - 1)
                top = int(highest[has_excess].min())
                if top >= classes:
                    np.copyto(groups.rank, state.greatest(top))
                    curve.extend(units - saving * more for more in range(1, top + 2 - classes))
            last_saving, step.done = saving, len(curve)
    return curve
