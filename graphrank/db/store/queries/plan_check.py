"""Check a statement's execution plan, and refuse it if it does anything but read this database's graph.

A read transaction is not enough. It can still fetch a file or an address, call a plugin, and end other transactions.
What is not listed here as harmless is refused.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from graphrank.errors import InputError

HARMLESS_PROCEDURES = (
    "db.labels",
    "db.relationshipTypes",
    "db.propertyKeys",
    "db.schema.visualization",
    "db.schema.nodeTypeProperties",
    "db.schema.relTypeProperties",
)

_READING_OPERATOR = re.compile(
    r"""(Partitioned|Remote)?(Directed|Undirected)?
        ( AllNodesScan | AllRelationshipsScan | (Union|Intersection|Subtraction)?NodeByLabels?Scan
        | (Union)?RelationshipTypes?Scan | (Node|Relationship)By(Element)?IdSeek | Unwind
        | (Multi|AssertingMulti)?(Node|Relationship)(Unique)?Index(Seek|SeekByRange|Scan|ContainsScan|EndsWithScan)
        | (Node|Relationship)(Fulltext|Vector)IndexSearch )
      | Dynamic(LabelNode|(Directed|Undirected)RelationshipType)Lookup | RemoteBatchProperties(WithFilter)?
      | (Node|Relationship)CountFromCountStore | AssertSame(Node|Relationship)
      | (Optional|VarLength|BFSPruningVarLength)?Expand | (Stateful)?ShortestPath | (Bidirectional)?Repeat
      | PathPropagatingBFS | NullifyMetadata | ProjectEndpoints | Triadic(Selection|Build|Filter)
      | (Let)?(SelectOr)?(Anti)?(Semi|Conditional|RollUp)?Apply | Anti | Optional | Argument(Tracker)? | EmptyRow
      | (Node(LeftOuter|RightOuter)?|Value)HashJoin | ValueMergeJoin | CartesianProduct | (Ordered)?(Union|Distinct)
      | (Eager|Ordered)Aggregation | (Partial)?(Sort|Top|Top1WithTies) | (Exhaustive)?Limit | Skip | PreserveOrder
      | Filter | Projection | CacheProperties | Eager | EmptyResult | ProduceResults""",
    re.VERBOSE,
)
_COMMAND = re.compile(r"Show|Terminate|Administration")
_CHANGE_OF_SCHEMA = re.compile(r"(Create|Drop)(Index|Constraint)")
_NESTED_CALL = re.compile(r"(?:\bResolvedCall\(|\bCALL\s+)([^\s({]+)")
_NESTED_LOAD = re.compile(r"\bLOAD\s+CSV\s+(FROM|WITH\s+HEADERS)\b")
_NESTED_USE = re.compile(r"(\{|\bUNION|\bUNION ALL)\s+USE\s")

_LOAD_CSV_REFUSED = "This query has LOAD CSV. Queries here cannot make the database fetch a file or an address."
ADMINISTRATION_REFUSED = "Queries here read the graph. They cannot administer the database, as SHOW and TERMINATE do."
USE_REFUSED = "Queries here read this database alone. Leave out USE."


class WritingQueryError(InputError):
    """A statement that may only read would write."""

    def __init__(self) -> None:
        super().__init__("This query writes, and queries here are read-only.")


def check_plan(plan: Mapping[str, Any] | None, kind: str | None, database: str, plugins: Collection[str]) -> None:
    """Refuse a plan that does more than read. `kind` is "r" for a read, and `plugins` are user-defined functions."""
    if kind in ("w", "rw") or (plan and _CHANGE_OF_SCHEMA.match(plan["operatorType"])):
        raise WritingQueryError
    if not plan:
        raise InputError(ADMINISTRATION_REFUSED)
    for step in _steps(plan):
        operator, _, place = step["operatorType"].partition("@")
        details = str(step.get("args", {}).get("Details", "")).replace("`", "")
        if place.casefold() != database.casefold():
            raise InputError(ADMINISTRATION_REFUSED if _COMMAND.match(operator) else USE_REFUSED)
        _check_operator(operator.partition("(")[0], details)
        _check_expressions(details, plugins)
    if kind != "r":
        raise InputError(ADMINISTRATION_REFUSED)


def max_estimated_rows(plan: Mapping[str, Any]) -> float:
    """Return the planner's largest estimate of rows for any step."""
    return max(float(step.get("args", {}).get("EstimatedRows", 0)) for step in _steps(plan))


def _steps(plan: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    waiting = [plan]
    while waiting:
        yield (step := waiting.pop())
        waiting += step.get("children", [])


def _check_operator(operator: str, details: str) -> None:
    if operator == "ProcedureCall":
        _check_procedure(details)
    elif operator == "LoadCSV":
        raise InputError(_LOAD_CSV_REFUSED)
    elif _COMMAND.match(operator):
        raise InputError(ADMINISTRATION_REFUSED)
    elif not _READING_OPERATOR.fullmatch(operator):
        raise InputError(f"This query needs the step {operator}, which is not known to be harmless, and so is refused.")


def _check_expressions(details: str, plugins: Collection[str]) -> None:
    """Check functions, and subqueries in a CASE or a list, which appear only in the details of another step.

    Neo4j normalises that text: it has no comments or escapes, and has parameters in place of strings.
    """
    for name in plugins:
        if f"{name}(".casefold() in details.casefold():
            raise InputError(f"The function {name} is a plugin's. Queries here can use only those of Cypher itself.")
    nested = details[details.index("{") :] if "{" in details else ""
    if _NESTED_LOAD.search(nested):
        raise InputError(_LOAD_CSV_REFUSED)
    if _NESTED_USE.search(nested):
        raise InputError(USE_REFUSED)
    for call in _NESTED_CALL.findall(nested):
        _check_procedure(call)


def _check_procedure(call: str) -> None:
    name = call.partition("(")[0]
    if name.casefold() not in map(str.casefold, HARMLESS_PROCEDURES):
        raise InputError(f"Queries here cannot call {name}. They can call: {', '.join(HARMLESS_PROCEDURES)}.")
