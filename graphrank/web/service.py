"""The application: its routes, behind the gate."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from fastapi import APIRouter, Depends, FastAPI
from fastapi.security import HTTPBearer

from graphrank.db.backend import Backend
from graphrank.version import __version__
from graphrank.web import page_files
from graphrank.web.answers import Json
from graphrank.web.failures import add_error_handlers
from graphrank.web.gate import Gate, LingeringClose
from graphrank.web.jobs import Jobs
from graphrank.web.parameters import RulesDep
from graphrank.web.routes import datasets, jobs, nodes, queries, tools
from graphrank.web.rules import Rules
from graphrank.web.uploads import Uploads

_DESCRIPTION = """
The datasets of one Neo4j, with the JSON of graphrank's commands. A refusal is an object with the message as `detail`.
A long list comes in pages: `X-Total-Count` gives its length, and `Link` the next page.
"""


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    """At the end, cancel the jobs, and then remove the uploads."""
    with closing(Uploads(app.state.rules)) as app.state.uploads, closing(Jobs()) as app.state.jobs:
        yield


def application(backend: Backend, rules: Rules) -> FastAPI:
    # FastAPI's own pages for the description would load their scripts from another host.
    app = FastAPI(
        title="graphrank",
        version=__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        default_response_class=Json,
        lifespan=_lifespan,
    )
    app.state.backend, app.state.rules = backend, rules
    app.state.tool_semaphore = asyncio.Semaphore(tools.MOST_AT_ONCE)
    api = APIRouter(prefix="/api", dependencies=[Depends(HTTPBearer(auto_error=False))])  # only for the description
    api.add_api_route("/service", service, tags=["service"])
    for routes in (datasets, nodes, queries, tools, jobs):
        api.include_router(routes.router)
    app.include_router(api)
    app.include_router(page_files.router)
    add_error_handlers(app)
    app.add_middleware(Gate, rules=rules)
    app.add_middleware(LingeringClose)
    return app


async def service(rules: RulesDep) -> Json:
    """The `version`, whether it is `read_only`, and the limits: `upload_bytes`, `query_seconds` and `query_rows`."""
    shown = ("read_only", "upload_bytes", "query_seconds", "query_rows")
    return Json({"version": __version__, **{name: getattr(rules, name) for name in shown}})
