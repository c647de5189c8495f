"""The datasets, their runs and their classes."""

import asyncio
from typing import Annotated, Any
from weakref import WeakValueDictionary

from fastapi import APIRouter, Path, Query
from fastapi.concurrency import run_in_threadpool

from graphrank.core.ranking import Summary
from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import ROOT
from graphrank.db.backend import Backend
from graphrank.db.commands import explore, listing
from graphrank.views.page.stored_class import class_view
from graphrank.web.answers import MOST_ITEMS, Json, Page, Paging
from graphrank.web.parameters import BackendDep, Name, Run, Segment

router = APIRouter(tags=["datasets"])

ClassPath = Annotated[Segment, Path(description="A class, such as 9 or 9.3.")]
AnyClass = Annotated[str, Query(alias="class", description="A class, such as 9 or 9.3. Default: the whole graph.")]

_PER_CLASS_LISTS = ("sizes", "agony_by_max_classes")

_drill_locks: WeakValueDictionary[tuple[Backend, str], asyncio.Lock] = WeakValueDictionary()
"""Drills of one dataset queue here. If they waited for its lock in Neo4j, they would use up the readers' threads."""


@router.get("/datasets")
def list_datasets(backend: BackendDep, page: Page) -> Json:
    """The array of `graphrank datasets --json`, in pages."""
    listed, total = listing.dataset_page(backend.connection, page.slice)
    return page.answer([each.to_dict() for each in listed], total)


@router.get("/runs")
def list_runs(
    backend: BackendDep, page: Page, dataset: Annotated[str | None, Query(description="Only this dataset's.")] = None
) -> Json:
    """An array of the runs, in pages: `dataset`, `name`, `state`, `nodes`, `classes` and `hierarchy`.

    A run is incomplete unless its state is "ready". `drilling` is the class of a drill that has not ended. A run
    that is complete also has `stale`.
    """
    return page.answer(*listing.run_page(backend.connection, dataset, page.slice))


@router.get("/datasets/{name}")
def show_dataset(backend: BackendDep, name: Name, page: Page, run: Run = DEFAULT_RUN) -> Json:
    """The keys of `graphrank show NAME --json`, merged over the dataset's own keys from `graphrank datasets --json`.

    Until the dataset has a default run, only its own keys are given. `tree` comes in pages. `sizes` and
    `agony_by_max_classes` end after 1,000 items; `tree` has the size of every class.
    """
    dataset = listing.existing_dataset(backend.connection, name)
    if run == DEFAULT_RUN and run not in dataset.runs:
        return Json(dataset.to_dict())
    return _paged(explore.summary(backend.connection, name, run, ROOT), page, dataset.to_dict())


@router.get("/datasets/{name}/classes/{path}")
def show_class(backend: BackendDep, name: Name, path: ClassPath, page: Page, run: Run = DEFAULT_RUN) -> Json:
    """The object of `graphrank show NAME PATH --json`. Its `tree`, the class and those inside it, comes in pages."""
    return _paged(explore.summary(backend.connection, name, run, path), page)


@router.post("/datasets/{name}/classes/{path}/drill")
async def drill_class(backend: BackendDep, name: Name, path: ClassPath, page: Page, run: Run = DEFAULT_RUN) -> Json:
    """Rank the inside of a class and store it. The answer is that of `graphrank drill --json`, with `tree` in pages.

    It waits for any other command that is writing to the dataset. A class that is split already stays as it is.
    """
    async with _drill_locks.setdefault((backend, name), asyncio.Lock()):
        return await run_in_threadpool(lambda: _paged(backend.db.drill(name, path, run=run), page))


@router.get("/datasets/{name}/tiers")
def show_tiers(backend: BackendDep, name: Name, path: AnyClass = ROOT, run: Run = DEFAULT_RUN) -> Json:
    """What the page shows of a class: `title`, `verdict`, `figures`, `facts` and `cypher` as text, and `stale`.

    `level` is the picture of its subclasses, or of its siblings if it has none, with 400 tiers at most. A class also
    has `drillable`, its number of `siblings`, and its `flows`: the edges in and out, by direction.
    """
    return Json(class_view(explore.open_class(backend.connection, name, run, path)))


@router.get("/datasets/{name}/members")
def list_members(backend: BackendDep, name: Name, page: Page, path: AnyClass = ROOT, run: Run = DEFAULT_RUN) -> Json:
    """A class's `members` in pages: `id`, `name`, `class`, `rank`, `rank_max`, `score` and `incoming` edges.

    `stale` says whether the run is outdated.
    `order` is "score" where the run has scores, and else "incoming", for which the whole graph goes class by class from
    the top. A class of over 3,000 nodes has only its first three in that order, and then `sorted` is false.
    """
    found = explore.member_page(backend.connection, name, run, path, page.offset, page.offset + page.limit)
    members = {"members": found.members, "order": found.order, "sorted": found.is_sorted}
    return page.answer(members | explore.check(backend.connection, name, run).to_dict(), found.total)


def _paged(summary: Summary, page: Paging, base: dict[str, Any] | None = None) -> Json:
    whole = summary.to_dict()
    cut = {name: whole[name][:MOST_ITEMS] for name in _PER_CLASS_LISTS if name in whole}
    return page.answer({**(base or {}), **whole, **cut, "tree": whole["tree"][page.slice]}, len(whole["tree"]))
