"""Run a query for someone who may read the graph and do nothing else, within limits."""

from collections.abc import Mapping
from typing import Any

from graphrank.db.commands.query import QueryResult, all_parameters, named_query, run_named
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import ServerMemoryError, ServerTimeoutError, StatementError
from graphrank.db.store.catalog import datasets
from graphrank.db.store.queries.limited_reads import FirstRows as FirstRows
from graphrank.db.store.queries.limited_reads import Limits as Limits
from graphrank.db.store.queries.limited_reads import TooManyQueriesError as TooManyQueriesError
from graphrank.db.store.queries.limited_reads import read_within
from graphrank.db.store.queries.plan_check import WritingQueryError as WritingQueryError
from graphrank.errors import InputError, ServerError

_ASK_LESS = "Ask for less, as with a label or a LIMIT, or run it with graphrank query."


def run_limited(
    connection: Connection, text: str, limits: Limits, *, dataset: str | None, run: str, parameters: Mapping[str, Any]
) -> FirstRows:
    """Return the first rows of what `run_query` gives. A query that exceeds another limit raises InputError."""
    if not text.strip():
        raise InputError("The query is empty. Give Cypher, or the name of a query, such as top.")
    query, given = named_query(text), all_parameters(dataset, run, parameters)
    cut = None

    def read(cypher: str, values: Mapping[str, Any]) -> QueryResult:
        nonlocal cut
        try:
            columns, rows, cut, _ = read_within(connection, cypher, values, limits, trusted=query is not None)
        except ServerError as error:
            if (input_error := _as_input_error(error, limits)) is None:
                raise
            raise input_error from error
        except RecursionError:
            raise InputError("The query has lists or maps that are nested too deeply.") from None
        if cut and not rows:
            raise InputError(f"One row is larger than the limit of {limits.bytes / 1e6:g} MB. {_ASK_LESS}")
        return QueryResult(columns, rows)

    if query is None and dataset is not None:
        datasets.ready(connection, dataset)
    result = read(text, given) if query is None else run_named(connection, query, given, read)
    return FirstRows(result.columns, result.rows, cut, result.stale)


def _as_input_error(error: ServerError, limits: Limits) -> InputError | None:
    """Return an InputError if the query caused the error, and None if the server did."""
    title = error.code.rpartition(".")[2]
    if isinstance(error, ServerTimeoutError):
        return InputError(f"The query took longer than the time limit of {limits.seconds:g} s. {_ASK_LESS}")
    if isinstance(error, ServerMemoryError) or title == "StackOverFlowError":
        return InputError(f"The query needs more memory than Neo4j allows. {_ASK_LESS}")
    if title == "AccessMode":
        return WritingQueryError()
    if isinstance(error, StatementError) or ".Statement." in error.code:
        return InputError(f"Neo4j refused the query: {error}")
    return None
