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
from graphrank.web.answers import Json, error_response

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
"""The first matching class decides the status."""


def status_of(error: BaseException) -> int:
    return next((status for kind, status in STATUSES.items() if isinstance(error, kind)), 500)


def message_of(error: Exception) -> str:
    """Return an error's message for a client. The advice on a lost database is cut, since it names a server folder."""
    if not isinstance(error, GraphRankError):
        return f"Unexpected {type(error).__name__}. The terminal of graphrank serve has the details."
    if not isinstance(error, ConnectionLostError):
        return str(error)
    cause = str(error).partition(". ")[0].rstrip(".")
    return f"{cause}. The service connects again by itself, so try again in a moment."


def add_error_handlers(app: FastAPI) -> None:
    @app.exception_handler(GraphRankError)
    async def known(request: Request, error: GraphRankError) -> Json:
        if not isinstance(error, ConnectionLostError):
            return error_response(status_of(error), str(error))
        request.app.state.backend.start_reconnecting(error)
        return error_response(503, message_of(error), {"Retry-After": str(RETRY_SECONDS)})

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Json:
        faults = (f"{'.'.join(map(str, each['loc'][1:] or each['loc']))}: {each['msg']}" for each in error.errors())
        is_json = not isinstance(error.body, bytes)
        remedy = "" if is_json else " Send JSON, with the header Content-Type: application/json."
        return error_response(422, f"The request is not as /openapi.json describes it. {'; '.join(faults)}.{remedy}")

    @app.exception_handler(404)
    @app.exception_handler(405)
    async def no_route(request: Request, error: HTTPException) -> Json:
        message = f"There is no {request.method} {request.scope['path']}. /openapi.json lists the routes."
        return error_response(error.status_code, message, error.headers)

    @app.exception_handler(Exception)
    async def unexpected(request: Request, error: Exception) -> Json:
        return error_response(500, message_of(error))
