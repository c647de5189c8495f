"""Search for nodes, explain a node's rank, and get the graph of a small class."""

import json
from typing import Annotated

from fastapi import APIRouter, Path, Query

from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import ROOT
from graphrank.db.backend import Backend
from graphrank.db.commands import explain, explore
from graphrank.web.answers import Json, Page
from graphrank.web.parameters import BackendDep, Name, Run, Segment

router = APIRouter(prefix="/datasets/{name}", tags=["nodes"])

Node = Annotated[Segment, Path(description="A node's id, or else its name.")]


@router.get("/nodes")
def search_nodes(
    backend: BackendDep,
    name: Name,
    page: Page,
    q: Annotated[str, Query(max_length=1000, description="Part of an id or a name. Empty matches every node.")] = "",
    run: Run = DEFAULT_RUN,
) -> Json:
    """The nodes whose id or name holds some text, whatever its capitals and accents, the best match first.

    Each has `id`, `name`, `rank`, `rank_max`, `class`, `fine_rank`, `score` and `score_sd`. `rank_min` is
    the lower end of its range where the run is aligned at the top or middle. What the run lacks is null.
    """
    answer = page.answer(*explain.search(backend.connection, name, run, q, page.slice))
    return _with_staleness(answer, backend, name, run)


@router.get("/nodes/{id}")
def node(backend: BackendDep, name: Name, id: Node, run: Run = DEFAULT_RUN) -> Json:
    """One node, and why it stands where it does.

    It has `id`, `name`, `rank`, `rank_max`, `class`, `fine_rank`, `score` and `score_sd`; and of its run `stale`,
    `classes`, `weighted`, `exponent` and `refined`.

    `edges` counts those `in` and `out` for the neighbours `above`, `level` and `below`. These lie in `layer_count`
    ranks, of which `layers` has the nearest 25: each with its `rank` and `position`, and for `in` and `out` the
    `edges`, their `weight`, and the five heaviest as `examples`.

    `backward` has the number of its `edges` that do not point up, their `agony`, and the ten `costliest` as the query
    backward-edges gives them. `agony_if_lower` and `agony_if_higher` are that agony if this node alone moved by one
    rank, and null where it cannot.
    """
    return Json(explain.node(backend.connection, name, run, id))


@router.get("/nodes/{id}/neighbours")
def neighbours(
    *,
    backend: BackendDep,
    name: Name,
    id: Node,
    page: Page,
    rank: Annotated[int | None, Query(ge=1, lt=2**31, description="Only the neighbours of this rank.")] = None,
    run: Run = DEFAULT_RUN,
) -> Json:
    """A node's neighbours, the highest first, with the keys of the query node.

    `weight_out` is the weight of the node's edge to a neighbour and `weight_in` that of the opposite edge, or null.
    """
    answer = page.answer(*explain.neighbours(backend.connection, name, run, id, rank=rank, page=page.slice))
    return _with_staleness(answer, backend, name, run)


@router.get("/graph")
def small_graph(
    backend: BackendDep,
    name: Name,
    path: Annotated[str, Query(alias="class", description="A class's path. Empty is the whole graph.")] = ROOT,
    run: Run = DEFAULT_RUN,
) -> Json:
    """The `nodes` of a small class or graph, and the `edges` between them as `source`, `target` and `weight`.

    Both are null where its `size` is above `most_nodes`. `weighted` says whether the run has weights, and
    `stale` whether it is outdated.
    """
    return Json(explain.small_graph(backend.connection, name, run, path))


def _with_staleness(answer: Json, backend: Backend, name: str, run: str) -> Json:
    """Add `stale` as a header, since the body is an array."""
    answer.headers["X-Stale"] = json.dumps(explore.check(backend.connection, name, run).stale)
    return answer
