"""Turn the remaining columns of an edge table into relationship properties, for a load that keeps rows."""

import json
import shlex
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray
from graphrank._util.spelling import spelled
from graphrank.core.rows import WEIGHT, GraphWithRows, RowOptions
from graphrank.formats.assembly.attributes import UniqueNames
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.tables.cell_types import typed_column
from graphrank.formats.tables.tabular import Table


def with_row_columns(
    built: GraphWithRows,
    table: Table,
    used: Collection[int],
    rows: AnyArray | slice,
    decimal: str | None,
    keep: RowOptions | None,
) -> GraphWithRows:
    """Add the columns that are not `used` to the kept rows. A "weight" column that equals their weights is skipped.

    `rows` gives the table row of each kept row.
    """
    if built.rows is None or keep is None:
        return built
    columns = {}
    names = _property_names(table, used)
    with progress.task("Telling the columns' types", len(names)) as task:
        for column, name in names.items():
            stored, values = name, typed_column(table, column, decimal, keep.day_first)[rows]
            task.advance(1)
            reason = "an earlier column has its name" if table.header[column] else "it has no name"
            if name == WEIGHT and built.rows.weights is not None:
                if np.array_equal(values, built.rows.weights):
                    continue
                stored = UniqueNames(names.values()).take(f"{WEIGHT}_in_file")
                reason = f'"{WEIGHT}" holds the weight that is ranked'
            if stored != _header_name(table, column) and any(table.header):
                progress.warn(f"{table.name}: column {column + 1} is stored as {shown(stored)}, since {reason}.")
            columns[stored] = values
    return built._replace(rows=replace(built.rows, columns=columns))


def negative_weight_advice(table: Table, used: Collection[int], column: int) -> str:
    """Return advice on how to rank only the rows whose value in a column is positive."""
    name = _property_names(table, used)[column]
    condition = f"r.{name} > 0" if name.isidentifier() else f"r.`{name.replace('`', '``')}` > 0"
    in_shell = f'"{condition}"' if name.isidentifier() else shlex.quote(condition)
    in_python = [json.dumps(text, ensure_ascii=False) for text in (condition, name)]
    return spelled(
        command="To rank the positive rows alone, use `load --keep-rows --unweighted`, and then "
        f"`rank NAME --where-edge {in_shell} --weight {shlex.quote(name)}`.",
        python="To rank the positive rows alone, use `Database.load` with keep_rows=True and unweighted=True, and then "
        f"`rank(NAME, where_edge={in_python[0]}, weight={in_python[1]})`.",
    )


def _property_names(table: Table, used: Collection[int]) -> dict[int, str]:
    """Return a unique property name for each kept column. Header names take priority over generated ones."""
    own = {column: _header_name(table, column) for column in range(len(table.columns)) if column not in used}
    first = {name: column for column, name in reversed(own.items()) if name}
    free = UniqueNames(first)
    return {
        column: name if first.get(name) == column else free.take(name or f"column_{column + 1}")
        for column, name in own.items()
        if name or any(table.columns[column].head()) or not table.columns[column].is_blank().all()
    }


def _header_name(table: Table, column: int) -> str:
    """Return a column's name without NUL characters, which Neo4j refuses, and without a Neo4j type suffix."""
    name = table.header[column].replace("\0", "")
    if ":" in name and header_words.neo4j_ends(table.header) is not None:
        return header_words.strip_neo4j_type(name) or name.lstrip(":").lower()
    return name
