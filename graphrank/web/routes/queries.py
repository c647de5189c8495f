"""Named queries and Cypher: read-only, and within limits."""

import io
import json
from typing import Any, Self

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel, ConfigDict, Field, model_validator

from graphrank import formats
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.backend import Backend
from graphrank.db.commands.limited_query import FirstRows, Limits, WritingQueryError, run_limited
from graphrank.db.commands.query import named_queries
from graphrank.web.answers import Json, attachment
from graphrank.web.parameters import BackendDep, RulesDep
from graphrank.web.rules import MEGABYTE, Rules

router = APIRouter(tags=["queries"])

MOST_BYTES = 10 * MEGABYTE


class QueryRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    text: str = Field(description="Cypher, or the name of a query.")
    parameters: dict[str, Any] | None = Field(None, description="The values of its parameters.")
    dataset: str | None = Field(None, description="`$dataset`. A named query needs it where there are several.")
    run: str | None = Field(None, description="`$run`. Without it, the default run.")

    @model_validator(mode="after")
    def _is_unicode(self) -> Self:
        """Reject a lone surrogate, which JSON can express but which cannot be sent to Neo4j."""
        json.dumps(vars(self), ensure_ascii=False).encode()
        return self


@router.get("/queries")
def queries() -> Json:
    """The named queries: `name`, `parameters` and `description`, as `graphrank query --json` lists them.

    Besides, each has the `defaults` and `meanings` of its parameters, and in `no_rows` what an empty answer means.
    """
    return Json(
        [
            {
                "name": each.name,
                "parameters": each.own_parameters,
                "description": each.summary,
                "defaults": {name: each.defaults[name] for name in each.own_parameters if name in each.defaults},
                "meanings": {name: each.meanings[name] for name in each.own_parameters},
                "no_rows": each.no_rows,
            }
            for each in named_queries().values()
        ]
    )


@router.post("/query")
def query(body: QueryRequest, backend: BackendDep, rules: RulesDep) -> Json:
    """Run a query, and answer an object for each row, as `graphrank query --json` does.

    It cannot write, fetch a file or an address, call a plugin, or administer the database. Where rows are left out,
    the header `X-Truncated` names the limit: `rows`, or `bytes` for 10 MB. A named query of a run that is outdated, or
    not known to be current, has the header `X-Stale`.
    """
    result = _run_query(body, backend, rules)
    return Json([dict(zip(result.columns, row, strict=True)) for row in result.rows], headers=_headers(result))


@router.post("/query/table")
def query_as_table(body: QueryRequest, backend: BackendDep, rules: RulesDep) -> Json:
    """The same as `columns` in their order, which an object need not keep, and `rows` that are arrays."""
    result = _run_query(body, backend, rules)
    return Json({"columns": result.columns, "rows": result.rows}, headers=_headers(result))


@router.post("/query/csv", response_class=Response)
def query_as_csv(body: QueryRequest, backend: BackendDep, rules: RulesDep) -> Response:
    """The same as a CSV file. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    result, stream = _run_query(body, backend, rules), io.StringIO()
    formats.write_csv(result.columns, result.rows, stream)
    response = attachment(stream.getvalue().encode(errors="replace"), "query.csv", "text/csv")
    response.headers.update(_headers(result))
    return response


def _run_query(body: QueryRequest, backend: Backend, rules: Rules) -> FirstRows:
    limits = Limits(rules.query_seconds, rules.query_rows, MOST_BYTES)
    run, parameters = body.run or DEFAULT_RUN, body.parameters or {}
    try:
        return run_limited(backend.connection, body.text, limits, dataset=body.dataset, run=run, parameters=parameters)
    except WritingQueryError as error:
        raise HTTPException(403 if rules.read_only else 400, str(error)) from error


def _headers(result: FirstRows) -> dict[str, str]:
    headers = {"X-Truncated": result.cut} if result.cut else {}
    return headers if result.stale is False else {**headers, "X-Stale": json.dumps(result.stale)}
