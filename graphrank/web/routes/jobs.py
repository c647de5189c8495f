"""Uploads, and the jobs that read, load and rank."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import APIRouter, Body, Query, Request, Response

from graphrank import api
from graphrank.core.rows import RowOptions
from graphrank.core.settings import DEFAULT_RUN, Settings
from graphrank.db.backend import Backend
from graphrank.db.commands import preflight, refresh
from graphrank.db.commands.source import StoredName
from graphrank.formats import ReadOptions, default_name
from graphrank.web.answers import MOST_ITEMS, Json
from graphrank.web.job_options import DatasetOptions, FileOptions, UploadOptions
from graphrank.web.jobs import BackgroundJob, Jobs
from graphrank.web.parameters import BackendDep, Name, Run, Segment, from_state
from graphrank.web.trial_reading import try_reading
from graphrank.web.uploads import Uploads

if TYPE_CHECKING:
    from graphrank.core.ranking import Ranking

router = APIRouter(tags=["jobs"])

_RAW_BODY = {"requestBody": {"required": True, "content": {"application/octet-stream": {}}}}


JobsDep = Annotated[Jobs, from_state("jobs")]
UploadsDep = Annotated[Uploads, from_state("uploads")]


@router.post("/uploads", status_code=201, openapi_extra=_RAW_BODY)
async def upload(
    request: Request,
    uploads: UploadsDep,
    filename: Annotated[str, Query(max_length=255, description="The file's name, with its extension.")],
) -> Json:
    """Keep the body as a file. Gives its `id`, `filename` and `bytes`, and the `name` that its dataset would get."""
    return Json((await uploads.receive(filename, request.stream())).to_dict(), 201)


@router.get("/uploads")
def every_upload(uploads: UploadsDep) -> Json:
    """The uploads that are kept, the oldest first: each one's `id`, `filename`, `bytes` and `name`."""
    return Json([each.to_dict() for each in uploads.oldest_first()])


@router.delete("/uploads/{id}", status_code=204)
def forget_upload(uploads: UploadsDep, id: Segment) -> Response:
    """Remove an upload. A job that has it goes on."""
    uploads.forget(uploads.existing(id))
    return Response(status_code=204)


@router.post("/uploads/{id}/read", status_code=202)
def read_upload(
    jobs: JobsDep, uploads: UploadsDep, id: Segment, options: Annotated[FileOptions, Body(default_factory=FileOptions)]
) -> Json:
    """Start a job that reads an upload and stores nothing. Its `messages` are the command's report on the file.

    Its `result` has the `first_lines`; the `kind` of file, its `columns`, the numbers of the two that are the `ends`,
    whether those `ends_are_free` to choose, and whether it is `upright`, which means that it says who stands above;
    and the `nodes`, `edges`, `self_loops`, `weighted`, the `weights` in a word or two, `attributes` and `first_edges`
    (`above`, `below`, `weight`). Where the job fails, the result has as many of these as were known by then.
    """
    file, (reading, rows) = uploads.existing(id), _read_options(options.given(uploads))
    return _start_job(jobs, BackgroundJob("read", partial(try_reading, file, reading, rows)))


@router.post("/uploads/{id}/rank", status_code=202)
def rank_upload(
    backend: BackendDep,
    jobs: JobsDep,
    uploads: UploadsDep,
    id: Segment,
    options: Annotated[UploadOptions, Body(default_factory=UploadOptions)],
    run: Run = DEFAULT_RUN,
) -> Json:
    """Start a job that loads an upload and ranks it. Its `result` is the JSON of `graphrank rank`."""
    file, given = uploads.existing(id), options.given(uploads)
    _check_options(given)
    name = default_name(file) if options.name is None else options.name
    preflight.check_load_and_rank(backend.connection, name, run)
    work = partial(_rank, backend, lambda: backend.db.rank(file, run=run, **given | {"name": name}))
    return _start_job(jobs, BackgroundJob("load", work, name, run))


@router.get("/names")
def dataset_name(backend: BackendDep, name: Annotated[str, Query(description="A name for a new dataset.")]) -> Json:
    """Whether a name is `taken` by a dataset, whether that is `replaceable`, and a `free` name like it."""
    return Json(preflight.name_availability(backend.connection, name))


@router.post("/datasets/{name}/rank", status_code=202)
def rank_dataset(
    backend: BackendDep,
    jobs: JobsDep,
    uploads: UploadsDep,
    name: Name,
    options: Annotated[DatasetOptions, Body(default_factory=DatasetOptions)],
    run: Run = DEFAULT_RUN,
) -> Json:
    """Start a job that ranks a dataset, in place of any run of that name. Its `result` is that of `graphrank rank`."""
    given = options.given(uploads)
    _check_options(given)
    preflight.check_rank(backend.connection, name, run)
    work = partial(_rank, backend, lambda: backend.db.rank(StoredName(name), run=run, **given))
    return _start_job(jobs, BackgroundJob("rank", work, name, run))


@router.post("/datasets/{name}/rank-again", status_code=202)
def rank_again(backend: BackendDep, jobs: JobsDep, name: Name, run: Run = DEFAULT_RUN) -> Json:
    """Start a job that repeats a run with its own settings, conditions and drills, on the graph as it is now."""
    preflight.check_rank_again(backend.connection, name, run)
    work = partial(_rank, backend, lambda: refresh.rank_again(backend.connection, name, run))
    return _start_job(jobs, BackgroundJob("rank", work, name, run))


@router.get("/jobs")
async def every_job(jobs: JobsDep) -> Json:
    """The jobs, the newest first, without their `messages` and `result`."""
    return Json([each.to_brief_dict() for each in jobs.newest_first()])


@router.get("/jobs/{id}")
async def one_job(jobs: JobsDep, id: Segment) -> Json:
    """A job's `id`, `kind` (read, load or rank), `dataset`, `run` and `state`, and whether it is `cancelling`.

    The state is queued, running, done, failed or cancelled. `progress` lists the steps under way (`description`,
    `done`, `total`, `unit`), and `messages` what the command would say (`kind`, `text`). A job that is done has a
    `result`, whose `tree` holds the first 1,000 classes. One that failed has an `error` (`status`, `detail`).
    """
    return Json(jobs.existing(id).to_dict())


@router.delete("/jobs/{id}", status_code=202)
async def cancel_job(jobs: JobsDep, id: Segment) -> Json:
    """Cancel a job, and give it as it is now. It undoes what it wrote; or, if it is too near its end, it finishes."""
    job = jobs.existing(id)
    jobs.cancel(job)
    return Json(job.to_dict(), 202)


def _start_job(jobs: Jobs, job: BackgroundJob) -> Json:
    return Json(jobs.start(job).to_dict(), 202, {"Location": f"/api/jobs/{job.id}"})


def _read_options(given: dict[str, Any]) -> tuple[ReadOptions, RowOptions | None]:
    rows = RowOptions.of(given.get("keep_rows", False), given.get("day_first"))
    return ReadOptions(**api.options_in(ReadOptions, given)), rows


def _check_options(given: dict[str, Any]) -> None:
    """Raise an error for a bad option now, so that the request fails and no job starts."""
    _read_options(given)
    Settings(**api.options_in(Settings, given))


def _rank(backend: Backend, rank: Callable[[], "Ranking"], result: dict[str, Any]) -> None:
    with backend.watching_connection():
        answer = rank().to_dict()
    result.update(answer, tree=answer["tree"][:MOST_ITEMS])
