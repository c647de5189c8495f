"""A solve in progress. Its kernels run in short slices, so that Ctrl-C and the progress display get their turn."""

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
from graphrank.agony.components import Components, longest_run
from graphrank.agony.costs import Costs
from graphrank.agony.extremes import move_to_extreme
from graphrank.agony.objective import drops_of
from graphrank.agony.residual import residual_graph
from graphrank.agony.start import start
from graphrank.agony.workspace import workspace_for
from graphrank.core.graph import Graph
from graphrank.progress import Task, task

_SLICE = 30_000_000  # arcs looked at between two returns to Python: a few tenths of a second
_EDGES_WORTH_A_THREAD = 50_000
_SHARES_PER_THREAD = 8


class _Share(NamedTuple):
    """A run of groups for one thread, with the size of the largest."""

    first: int
    end: int
    most_nodes: int
    most_edges: int


class State:
    """A residual graph, with the steps that lead to its optimal rankings.

    Args:
        stop: where another thread sets this, the solve ends with CancelledError.
    """

    def __init__(
        self, graph: Graph, components: Components, exponent: float, costs: Costs, stop: Event | None = None
    ) -> None:
        self.residual = residual_graph(graph, components, costs)
        self._graph, self._exponent, self._costs, self._nodes = graph, exponent, costs, components.nodes
        self._threads = core_count() if len(graph.sources) >= _EDGES_WORTH_A_THREAD else 1
        self._stops = [Event()] if stop is None else [Event(), stop]
        self._started = False
        self._all = self._share(0, len(components.starts) - 1)

    def balance(self, max_classes: int | None) -> None:
        """Make the flow optimal under a cap on the classes, which must be no lower than at the last call."""
        if not self._all.most_edges:
            return
        shares, failed = self._shares(), self._stops[0]
        in_threads(
            lambda share: self._balance_share(share, max_classes, share is shares[0]), shares, self._threads, failed
        )
        self._started = True

    def proved_units(self, rankings: list[Int32Array], max_classes: int | None) -> int:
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
        # The greatest ranks move as one with the top, so they need not wait for the number of classes.
        top = max_classes - 1 if max_classes and self.residual.groups.excess.any() else 0
        least, greatest = in_threads(
            lambda up: self.greatest(top) if up else self.least(), [False, True], self._threads
        )
        return [self.by_node(least), self.by_node(greatest + (least.max(initial=0) - top))]

    def _shares(self) -> list[_Share]:
        """Split the groups into runs for the threads, the run with the most edges first."""
        starts, groups = self.residual.edge_starts, self._all.end
        if self._threads == 1 or starts[-1] - self._all.most_edges < _EDGES_WORTH_A_THREAD:
            return [self._all]
        marks = np.linspace(0, starts[-1], _SHARES_PER_THREAD * self._threads, endpoint=False)
        marked = np.searchsorted(starts, marks, side="right") - 1
        cuts = sorted({0, groups, *marked.tolist(), *(marked + 1).tolist()})
        shares = [self._share(first, end) for first, end in pairwise(cuts)]
        return sorted(shares, key=lambda share: int(starts[share.first]) - int(starts[share.end]))

    def _balance_share(self, share: _Share, max_classes: int | None, shown: bool) -> None:
        space = workspace_for(share.most_nodes, share.most_edges, arcs_per_edge=2)
        top = NO_TOP if max_classes is None else max_classes - 1
        if not self._started:
            start(self.residual, space, share.first, share.end, max_classes is not None)
        cursor = np.zeros(CURSOR_SIZE, np.int64)
        cursor[GROUP] = share.first
        step: Task | None = None
        with ExitStack() as display:
            while not any(stop.is_set() for stop in self._stops):
                ascend(self.residual, space, cursor, share.end, top, slice_of(_SLICE))
                if cursor[GROUP] == share.end:
                    return
                if shown:
                    step = step or display.enter_context(task("Solving", unit="rounds"))
                    step.done = int(cursor[ROUNDS])
        raise CancelledError

    def _extreme(self, height: Int32Array, *, upwards: bool) -> Int32Array:
        # A flow of 0 or 1 is always at one end of its range, and so sets one limit.
        arcs_per_edge = 1 if self._costs.flow_type == np.int8 else 2
        space = workspace_for(self._all.most_nodes, self._all.most_edges, arcs_per_edge)
        move_to_extreme(self.residual, space, height, upwards)
        return height

    def _share(self, first: int, end: int) -> _Share:
        nodes, edges = self.residual.node_starts[first : end + 1], self.residual.edge_starts[first : end + 1]
        return _Share(first, end, longest_run(nodes), longest_run(edges))


@bare_kernel
def _scatter(values: AnyArray, places: AnyArray, into: AnyArray) -> None:
    """Do `into[places] = values`, without the 64-bit copy of the places that numpy would make."""
    for index in range(len(values)):
        into[places[index]] = values[index]


def balance_cap_by_cap(state: State, max_classes: int | None) -> list[int]:
    """Return the least units with 1, 2, 3 ... classes while they fall. The residual graph must be one group.

    The excess that a cap leaves at the top is what each further class saves, for as long as all of it can rise with
    the flow unchanged. So a deep graph needs a new flow at the bends of its curve alone.
    """
    groups, most = state.residual.groups, max_classes or max(len(state.residual.groups.rank), 1)
    curve: list[int] = []
    last_saving = 0
    with task("Solving for each number of classes", max_classes, "classes") as step:
        while len(curve) < most:
            classes = len(curve) + 1
            state.balance(classes)
            units = state.proved_units([state.by_node(groups.rank)], classes)
            if curve and units == curve[-1]:
                break
            curve.append(units)
            stranded = groups.excess > 0
            saving = int(groups.excess[stranded].sum())
            if not saving:
                break
            if saving == last_saving:
                highest = state.greatest(most - 1)
                top = int(highest[stranded].min())
                if top >= classes:
                    np.copyto(groups.rank, state.greatest(top))
                    curve.extend(units - saving * more for more in range(1, top + 2 - classes))
            last_saving, step.done = saving, len(curve)
    return curve
