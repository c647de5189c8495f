"""Comparisons, timelines and exports."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Protocol, TypeVar

from fastapi import APIRouter, Depends, Query, Request, Response

import graphrank
from graphrank import formats
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.backend import Backend
from graphrank.db.commands.timeline import check_period_count, times_and_weights
from graphrank.errors import InputError
from graphrank.views.wording import run_title
from graphrank.web.answers import Json, figure_response, file_response
from graphrank.web.parameters import BackendDep, Name, Run

if TYPE_CHECKING:
    from graphrank.methods.comparing import Comparison
    from graphrank.methods.periods import Timeline

T_co = TypeVar("T_co", covariant=True)

MOST_AT_ONCE = 4
MOST_PERIODS = 200
MOST_FOLLOWED = 10


async def _limit_concurrency(request: Request) -> AsyncIterator[None]:
    """These routes read a whole graph. Many at once would take all the threads, and the memory."""
    async with request.app.state.tool_semaphore:
        yield


router = APIRouter(tags=["tools"], dependencies=[Depends(_limit_concurrency)])

_EXPORTS = {extension[1:]: export for extension, (_, export) in formats.exports().items()}

Picture = Annotated[Literal["svg", "png", "pdf"], Query(alias="format")]
Followed = Annotated[
    tuple[str, ...], Query(alias="node", max_length=MOST_FOLLOWED, description="An id or name to follow.")
]
Reuse = Annotated[
    str | None, Query(description="Any word. Requests with the same word and choices may share one computation.")
]


class _Computable(Protocol[T_co]):
    def __hash__(self) -> int: ...
    def compute(self, backend: Backend) -> T_co: ...


@dataclass(frozen=True)
class ComparisonRequest:
    name: Name
    run: Run = DEFAULT_RUN
    other: Annotated[str | None, Query(description="The second dataset. Default: the same.")] = None
    other_run: Annotated[
        str | None, Query(description="The second run. Default: `run` for another dataset, else the default run.")
    ] = None

    def compute(self, backend: Backend) -> "Comparison":
        return backend.db.compare(self.name, self.other, run=self.run, other_run=self.other_run)


@dataclass(frozen=True)
class TimelineRequest:
    name: Name
    time: Annotated[str, Query(description="The edges' property with a number or a date.")]
    windows: Annotated[int | None, Query(ge=1, le=MOST_PERIODS, description="So many equally long periods.")] = None
    every: Annotated[str | None, Query(description="Or their length: 30d, 12h, 2w, or a number.")] = None
    weight: Annotated[str | None, Query(description="The edges' property with the weights.")] = None
    count_rows: Annotated[bool, Query(description="Weigh a pair by its rows in the period.")] = False
    unweighted: Annotated[bool, Query(description="Count each pair once in a period.")] = False

    def compute(self, backend: Backend) -> "Timeline":
        if self.every is not None:
            check_period_count(backend.connection, self.name, self.time, self.every, MOST_PERIODS)
        choices = {key: value for key, value in vars(self).items() if key != "name"}
        return backend.db.timeline(self.name, **choices)


Compared = Annotated[ComparisonRequest, Depends()]
Timed = Annotated[TimelineRequest, Depends()]


@router.get("/datasets/{name}/comparison")
def comparison(wanted: Compared, backend: BackendDep, reuse: Reuse = None) -> Json:
    """Two runs on the nodes that they share, as `graphrank compare --json` gives them.

    It has `shared_nodes`, `kendall_tau`, `adjusted_rand`, the nodes that `rose` and `fell` most, and the largest
    `flows` between classes.
    """
    return Json(_compute(wanted, backend, reuse).to_dict())


@router.get("/datasets/{name}/comparison/picture", response_class=Response)
def comparison_picture(wanted: Compared, backend: BackendDep, kind: Picture = "svg", reuse: Reuse = None) -> Response:
    """How the classes of one run flow into those of the other."""
    result = _compute(wanted, backend, reuse)
    return figure_response(lambda: graphrank.plot_comparison(result), f"{wanted.name} comparison", kind)


@router.get("/datasets/{name}/edge-properties")
def edge_properties(name: Name, backend: BackendDep) -> Json:
    """The edges' properties that could be `times`, the likeliest first, and `weights`, judged by the first edges."""
    return Json(times_and_weights(backend.connection, name))


@router.get("/datasets/{name}/timeline")
def timeline(wanted: Timed, backend: BackendDep, nodes: Followed = (), reuse: Reuse = None) -> Json:
    """Each period's edges ranked by themselves, as `graphrank timeline --json` gives them, for up to 200 periods.

    A period has `start`, `end`, `nodes`, `edges`, `agony`, `hierarchy`, `classes` and `kendall_tau`, and the `ranks`
    of any nodes that are followed.
    """
    return Json(_compute(wanted, backend, reuse).to_list(dict.fromkeys(nodes)))


@router.get("/datasets/{name}/timeline/picture", response_class=Response)
def timeline_picture(
    wanted: Timed, backend: BackendDep, nodes: Followed = (), kind: Picture = "svg", reuse: Reuse = None
) -> Response:
    """The hierarchy over time, and the paths of the nodes that are followed."""
    result = _compute(wanted, backend, reuse)
    return figure_response(lambda: graphrank.plot_timeline(result, nodes=nodes), f"{wanted.name} timeline", kind)


@router.get("/exports")
def exports() -> Json:
    """Each `format` of an export, and whether it holds the `whole_graph` or a table of the nodes."""
    return Json([{"format": name, "whole_graph": each.whole_graph} for name, each in _EXPORTS.items()])


@router.get("/datasets/{name}/export", response_class=Response)
def export(
    name: Name,
    backend: BackendDep,
    kind: Annotated[str, Query(alias="format", json_schema_extra={"enum": [*_EXPORTS]})] = "csv",
    run: Run = DEFAULT_RUN,
    path: Annotated[str | None, Query(alias="class", description="One class alone, such as 9.3.")] = None,
) -> Response:
    """The file that `graphrank export` writes."""
    if kind not in _EXPORTS:
        raise InputError(f'There is no format "{kind}". Choose from: {", ".join(_EXPORTS)}.')
    title = run_title(name, run) + (f" class {path}" if path else "")
    return file_response(lambda file: backend.db.export(name, file, class_path=path, run=run), title, kind)


@router.get("/datasets/{name}/report", response_class=Response)
def report(
    name: Name,
    backend: BackendDep,
    kind: Annotated[Literal["html", "svg", "png", "pdf"], Query(alias="format")] = "html",
    run: Run = DEFAULT_RUN,
) -> Response:
    """The file that `graphrank report` writes: a page that works offline, or its figure."""
    ranking, title = backend.db.ranking(name, run=run), run_title(name, run)
    if kind == "html":
        return file_response(lambda file: graphrank.report(ranking, file), title, kind)
    return figure_response(lambda: graphrank.plot(ranking), title, kind)


def _compute(wanted: _Computable[T_co], backend: Backend, reuse: str | None) -> T_co:
    """Cache the result only if `reuse` is given. Only the client knows that two requests belong together."""
    result: T_co = wanted.compute(backend) if reuse is None else _compute_cached(wanted, backend, reuse)
    return result


@lru_cache(maxsize=4)
def _compute_cached(wanted: _Computable[Any], backend: Backend, reuse: str) -> Any:
    return wanted.compute(backend)
