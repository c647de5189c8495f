"""The status for each kind of error. The message is the one that the command gives."""

from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError

from graphrank.db.backend import RETRY_SECONDS
from graphrank.db.commands.limited_query import TooManyQueriesError
from graphrank.errors import (
    AccessDeniedError,
    ConnectionLostError,
    DatabaseError,
    GraphRankError,
    InputError,
    NotFoundError,
    ServerError,
)
from graphrank.web.answers import Json, refusal

STATUSES: dict[type[GraphRankError], int] = {
    NotFoundError: 404,
    InputError: 400,
    TooManyQueriesError: 429,
    ConnectionLostError: 503,
    AccessDeniedError: 403,
    ServerError: 502,
    DatabaseError: 409,  # the dataset or run is incomplete or damaged
    GraphRankError: 500,
}
"""The first kind that fits counts."""


def status_of(error: BaseException) -> int:
    return next((status for kind, status in STATUSES.items() if isinstance(error, kind)), 500)


def message_of(error: Exception) -> str:
    """The advice for a lost database is for whoever runs a command, and names a folder on the server."""
    if not isinstance(error, GraphRankError):
        return f"Unexpected {type(error).__name__}. The terminal of graphrank serve has the details."
    if not isinstance(error, ConnectionLostError):
        return str(error)
    cause = str(error).partition(". ")[0].rstrip(".")
    return f"{cause}. The service connects again by itself, so try again in a moment."


def answer_failures(app: FastAPI) -> None:
    @app.exception_handler(GraphRankError)
    async def known(request: Request, error: GraphRankError) -> Json:
        if not isinstance(error, ConnectionLostError):
            return refusal(status_of(error), str(error))
        request.app.state.backend.lost(error)
        return refusal(503, message_of(error), {"Retry-After": str(RETRY_SECONDS)})

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Json:
        faults = (f"{'.'.join(map(str, each['loc'][1:] or each['loc']))}: {each['msg']}" for each in error.errors())
        remedy = " Send JSON, with the header Content-Type: application/json." * isinstance(error.body, bytes)
        return refusal(422, f"The request is not as /openapi.json describes it. {'; '.join(faults)}.{remedy}")

    @app.exception_handler(404)
    @app.exception_handler(405)
    async def no_route(request: Request, error: HTTPException) -> Json:
        message = f"There is no {request.method} {request.scope['path']}. /openapi.json lists the routes."
        return refusal(error.status_code, message, error.headers)

    @app.exception_handler(Exception)
    async def unexpected(request: Request, error: Exception) -> Json:
        return refusal(500, message_of(error))
