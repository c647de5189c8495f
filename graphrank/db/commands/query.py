"""Run a named query, or the user's own Cypher."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from itertools import compress
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

from graphrank import progress
from graphrank._util.spelling import option, spelled
from graphrank.core.naming import name_text
from graphrank.core.settings import DEFAULT_RUN
from graphrank.core.tree import path_ranks
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.driver_errors import StatementError
from graphrank.db.store.catalog import datasets
from graphrank.db.store.catalog.names import is_path
from graphrank.db.store.graph.display import with_display
from graphrank.db.store.graph.node_lookup import find_node
from graphrank.db.store.queries.library import NAME_COLUMNS as NAME_COLUMNS
from graphrank.db.store.queries.library import SCORE_COLUMNS, NamedQuery
from graphrank.db.store.queries.library import named_queries as named_queries
from graphrank.db.store.queries.plain_values import plain
from graphrank.db.store.results import runs, staleness
from graphrank.db.store.results.staleness import any_stale
from graphrank.errors import InputError, NotFoundError, not_found

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, ResultSummary, Session

MAX_ROWS = 2**31 - 1

_RUN_PARAMETERS: tuple[str, ...] = ("run", "other")
_NAME = re.compile(r"[\w-]+")
_CALL_IN_TRANSACTIONS = re.compile(r"\}\s*IN\s+(\S+\s+)?(CONCURRENT\s+)?TRANSACTIONS\b", re.IGNORECASE)


class QueryResult(NamedTuple):
    """A table of plain values: None, booleans, numbers, strings, and lists and dicts of them.

    `stale` says whether a named query used an outdated run. It is None where that is not known.
    """

    columns: list[str]
    rows: list[list[Any]]
    stale: bool | None = False


def named_query(text: str) -> NamedQuery | None:
    """Return the query that one word names. Anything longer is Cypher, and gives None."""
    name = text.strip().removesuffix(".cypher")
    if name and not _NAME.fullmatch(name):
        return None
    if name not in named_queries():
        raise not_found("query", name, named_queries())
    return named_queries()[name]


def run_query(
    connection: Connection,
    text: str,
    *,
    dataset: str | None = None,
    run: str = DEFAULT_RUN,
    write: bool = False,
    parameters: Mapping[str, Any] | None = None,
) -> QueryResult:
    """Run a query by its name, or a statement. `dataset` and `run` become the parameters of those names."""
    given = all_parameters(dataset, run, parameters)
    if query := named_query(text):
        return run_named(connection, query, given, partial(_run_cypher, connection, write=False))
    if dataset is not None:
        datasets.ready(connection, dataset)
    try:
        return _run_cypher(connection, text, given, write=write)
    except StatementError as error:
        raise InputError(_statement_error_message(error)) from error


def all_parameters(dataset: str | None, run: str, others: Mapping[str, Any] | None) -> dict[str, Any]:
    return {"run": run, **({} if dataset is None else {"dataset": dataset}), **(others or {})}


def run_named(
    connection: Connection,
    query: NamedQuery,
    given: Mapping[str, Any],
    read: Callable[[str, Mapping[str, Any]], QueryResult],
) -> QueryResult:
    """Check the parameters, and let `read` run the query's statement for their dataset."""
    values = _checked_parameters(query, given)
    if "dataset" not in values:
        values["dataset"] = _only_dataset(connection)
    dataset = with_display(connection, datasets.ready(connection, values["dataset"]))
    used = {name: runs.ready(connection, dataset.name, values[name]) for name in _RUN_PARAMETERS if name in values}
    prefixes = {name: run.prefix for name, run in used.items()}
    if values.get("class") is not None:
        _check_class(connection, dataset.name, values["run"], values["class"])
    checker = staleness.Checker(connection, dataset)
    checks = {run.name: checker.check(run) for run in used.values()}
    for run_name, check in checks.items():
        staleness.warn(dataset.name, run_name, check.stale, check.checked_at)

    scored = "run" in used and used["run"].settings.score
    part = dataset.selecting(used["run"].selection) if "run" in used else dataset
    cypher = query.specialised(part, prefixes, scored=scored)
    result = read(cypher, values)
    if not result.rows and "id" in values:
        node = str(find_node(connection, dataset, values["id"]))
        result = read(cypher, {**values, "id": node})
        if not result.rows:
            advice = used["run"].advice_for_unranked_node
            raise NotFoundError(f'The run has not ranked the node "{values["id"]}" of "{dataset.name}". {advice}')
    if not result.rows and query.no_rows and values.get("limit") != 0:
        progress.note(query.no_rows)
    return _with_names_as_text(result if scored else _without_scores(result))._replace(stale=any_stale(checks.values()))


def _without_scores(result: QueryResult) -> QueryResult:
    kept = [name not in SCORE_COLUMNS for name in result.columns]
    return QueryResult(list(compress(result.columns, kept)), [list(compress(row, kept)) for row in result.rows])


def _with_names_as_text(result: QueryResult) -> QueryResult:
    """Write names as `Graph.names` has them, whatever type their property holds."""
    for index, column in enumerate(result.columns):
        if column not in NAME_COLUMNS.values():
            continue
        for row in result.rows:
            row[index] = list(map(name_text, row[index])) if column == "member_names" else name_text(row[index])
    return result


def _checked_parameters(query: NamedQuery, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the given values over the defaults: `limit` as a number, and all others as text."""
    values = dict(query.defaults)
    for name, value in given.items():
        if name not in query.parameters:
            raise InputError(
                f'The query {query.name} has no parameter "{name}". It takes: {", ".join(query.parameters)}.'
            )
        if value is not None:
            values[name] = _limit(value) if name == "limit" else _text(name, value)
    for name in query.own_parameters:
        if name not in values:
            raise InputError(f"The query {query.name} needs a value for {name}. Add {_parameter(name)}")
    return values


def _parameter(name: str) -> str:
    return spelled(command=f"--param {name}=VALUE", python=f'parameters={{"{name}": VALUE}}')


def _limit(value: object) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", str(value)):
        raise InputError(f'The limit must be a whole number, 0 or more, not "{value}".')
    return min(int(str(value)), MAX_ROWS)


def _text(name: str, value: object) -> str:
    if not isinstance(value, str | Integral):
        raise InputError(f"Give {name} as a string, not as {value!r}: a number cannot tell 9.1 from 9.10.")
    return str(value)


def _only_dataset(connection: Connection) -> str:
    names = [each.name for each in datasets.listing(connection)]
    if not names:
        first = spelled(command="graphrank rank FILE", python="db.rank(FILE)")
        raise InputError(f"This query needs a dataset, and there is none yet. Make one: {first}")
    if len(names) > 1:
        raise InputError(f"This query needs a dataset. Name one by {option('dataset')}: {', '.join(names)}.")
    return names[0]


def _check_class(connection: Connection, dataset: str, run: str, path: str) -> None:
    cypher = "MATCH (c:GraphRankClass {dataset: $dataset, run: $run}) WHERE c.class IS NOT NULL RETURN c.class"
    paths = [each for [each] in connection.read(cypher, dataset=dataset, run=run) if is_path(each)]
    if path not in paths:
        raise not_found("class", path, sorted(paths, key=path_ranks), limit=60)


def _run_cypher(connection: Connection, cypher: str, parameters: Mapping[str, Any], *, write: bool) -> QueryResult:
    def fetch(runner: ManagedTransaction | Session) -> tuple[QueryResult, ResultSummary]:
        try:
            answer = runner.run(cypher, dict(parameters))
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"The query or one of its parameters cannot be sent to Neo4j: {error}") from error
        rows = [[plain(value) for value in record] for record in answer]
        return QueryResult(list(answer.keys()), rows), answer.consume()

    if _CALL_IN_TRANSACTIONS.search(cypher):
        with connection.session(write=write) as session:
            result, summary = fetch(session)
    else:
        result, summary = connection.write_transaction(fetch) if write else connection.read_transaction(fetch)
    _report_effects(summary)
    return result


def _report_effects(summary: ResultSummary) -> None:
    counts = {name: count for name, count in vars(summary.counters).items() if count and not name.startswith("_")}
    if counts:
        progress.note(", ".join(f"{name.replace('_', ' ')}: {count:,}" for name, count in counts.items()).capitalize())
    if plan := summary.profile or summary.plan:
        progress.note(plan["args"].get("string-representation", ""))


def _statement_error_message(error: StatementError) -> str:
    match error.code.rpartition(".")[2]:
        case "AccessMode":
            return f"This query writes, and queries are read-only unless you add {option('write', True)}."
        case "ParameterMissing":
            return f"{error}. Give each by {_parameter('NAME')}"
        case _:
            return f"Neo4j refused the query: {error}"
