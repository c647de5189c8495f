"""Columns of properties, as the parameters of a statement that creates one thing for each `row` of them."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from graphrank._util.arrays import AnyArray
from graphrank.db.store.bolt.cypher_text import quoted


class PropertyLists:
    """Datetimes travel as text, since the driver takes far longer to encode one than the server does to parse it."""

    def __init__(self, columns: Mapping[str, AnyArray]) -> None:
        self._columns = [(name, values, _parser(values)) for name, values in columns.items()]

    def __len__(self) -> int:
        return len(self._columns)

    @property
    def cypher(self) -> str:
        """The map of the properties at `row`."""
        entries = (
            f"{quoted(name)}: {parser}($column{index}[row])" for index, (name, _, parser) in enumerate(self._columns)
        )
        return "{" + ", ".join(entries) + "}"

    def parameters(self, rows: slice | AnyArray) -> dict[str, list[Any]]:
        return {
            f"column{index}": [each and each.isoformat() for each in values[rows]] if parser else values[rows].tolist()
            for index, (_, values, parser) in enumerate(self._columns)
        }


def _parser(values: AnyArray) -> str:
    """Return the Cypher function that reads a column of datetimes, which are all of one kind; or "" for any other."""
    first = next((each for each in values if each is not None), None)
    if not isinstance(first, datetime):
        return ""
    return "localdatetime" if first.tzinfo is None else "datetime"
