"""Which part of a dataset a run ranks, and what its edges weigh there."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any, Self

from graphrank._util.spelling import option
from graphrank.db.store.bolt.driver_errors import StatementError
from graphrank.errors import InputError

_TEXT_OR_COMMENT = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/""", re.DOTALL)
_PROPERTY = re.compile(r"(?<!\br)\.\s*(?:`([^`]+)`|(\w+))")
_CALL_WITHOUT_ARGUMENTS = re.compile(r"\w\(\s*\)")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The conditions and weights of a run. Runs and summaries use the same names. An empty selection is falsy.

    Attributes:
        where_node: The user's Cypher condition on a node `n`.
        where_edge: The user's Cypher condition on a relationship `r`.
        weight_property: The relationship property that is the weight, in place of the dataset's own.
        count_rows: Whether each relationship weighs 1, so that an edge weighs the number of its repeats.
    """

    where_node: str | None = None
    where_edge: str | None = None
    weight_property: str | None = None
    count_rows: bool = False

    def __post_init__(self) -> None:
        for name, example in (("where_node", "n.department = 4"), ("where_edge", "r.rating > 0")):
            condition = getattr(self, name)
            if condition is not None and not (isinstance(condition, str) and condition.strip()):
                raise InputError(f'{option(name)} takes a Cypher condition, such as "{example}", not {condition!r}.')
        if not isinstance(self.weight_property, str | None):
            raise InputError(f"{option('weight')} takes the name of a property, not {self.weight_property!r}.")

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def referenced_properties(self) -> set[str]:
        """Return the node properties that the conditions name."""
        return {quoted or plain for quoted, plain in _PROPERTY.findall(self._code())}

    def depends_on_time(self) -> bool:
        """Whether the selected part can change without a write, as it can if a condition calls date()."""
        return bool(_CALL_WITHOUT_ARGUMENTS.search(self._code()))

    def stored(self) -> dict[str, Any]:
        """Return the fields that are set."""
        return {name: value for name, value in vars(self).items() if value}

    def _code(self) -> str:
        """Return the conditions without their string literals and comments."""
        return "\n".join(_TEXT_OR_COMMENT.sub("''", each or "") for each in (self.where_node, self.where_edge))


def filter_clause(variable: str, condition: str | None) -> str:
    """Return the clause that keeps the rows where a condition holds. The condition sees that one variable alone."""
    if condition is None:
        return ""
    return f"CALL ({variable}) {{ WITH {variable} WHERE {parenthesize(condition)} RETURN true AS kept }}"


def parenthesize(condition: str) -> str:
    """Put a condition in parentheses, on a line of its own, since it may end in a comment."""
    return f"(\n{condition}\n)"


@contextmanager
def report_condition_errors(name: str, condition: str | None) -> Iterator[None]:
    """Report a statement that Neo4j rejects as an error in the user's condition, if there is a condition."""
    try:
        yield
    except StatementError as error:
        if condition is None:
            raise
        subject = "the node is n" if name == "where_node" else "the relationship is r"
        reason = str(error).partition(" (line ")[0].partition("\n")[0].rstrip(".")
        raise InputError(f'Neo4j cannot use {option(name)} "{condition}": {reason}. In it, {subject}.') from error
