"""What a reader made of a source, once the options, the header and the defaults were resolved."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

ColumnKey = str | int
"""A column as an option names it: by its name, or by its number from 1."""


@dataclass(frozen=True, kw_only=True)
class Interpretation:
    """The columns, the direction and the weights that were used. docs/stored-form.md describes each stored field.

    `table` alone is not stored. It holds the cells of each edge's row, where the source has such.
    """

    header: Sequence[str] = ()
    source: ColumnKey | None = None
    target: ColumnKey | None = None
    reverse: bool = False
    upright: bool = False
    weights: Literal["none", "rows", "values"] = "none"
    weight: ColumnKey | None = None
    wins: bool = False
    recorded: bool = True
    id_suffix: str | None = ""
    format: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    table: Any = None

    def to_json(self) -> str:
        return json.dumps({name: value for name, value in vars(self).items() if name != "table"}, default=int)

    @classmethod
    def from_json(cls, text: str) -> Self:
        stored = json.loads(text)
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})

    def with_recorded_reading(self, read: Self) -> Self:
        """Return `read` in place of a reading that was not recorded. A binary graph stays binary."""
        weights = "none" if self.weights == "none" else read.weights
        return replace(read, weights=weights, options={**self.options, **read.options})

    def number(self, column: ColumnKey | None) -> ColumnKey | None:
        """Return a column's number, if the header has it."""
        return self.header.index(column) + 1 if column in self.header else column


def column_key(header: Sequence[str], position: int) -> ColumnKey:
    """Return a column's name, or its number where the name would not find it."""
    name = header[position]
    return name if name and not name.isdecimal() and header.count(name) == 1 else position + 1
