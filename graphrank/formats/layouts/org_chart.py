"""Tables with a row for each node, which names its parent: org charts, taxonomies, threads of replies."""

from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.arrays import BoolArray
from graphrank._util.plurals import counted
from graphrank.core.naming import name_parts
from graphrank.formats.assembly.attributes import table_attributes
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.end_names import NULL_WORDS, is_dangling, is_null_reference, without_totals
from graphrank.formats.layouts.sides import MAX_COLUMNS, name_columns, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.tabular import Table, TextColumn


def is_header(cells: list[str]) -> bool:
    """Whether a row has names such as "Name, Title, Manager"."""
    return any(map(header_words.is_parent, cells[:MAX_COLUMNS])) and any(map(_may_be_key, cells[:MAX_COLUMNS]))


def try_parse(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Return the nodes, their attributes, and an edge between each and its parent."""
    if not any(map(header_words.mentions_parent, table.header[:MAX_COLUMNS])):
        return None
    if (found := _columns(table, options) or _columns(table := _with_full_name(table), options)) is None:
        return None
    key, parent = found
    table = without_totals(table, key, parent)
    codes = table.columns[key].coded().codes
    is_root, blank = _is_root(table, key, parent), table.columns[key].is_blank()
    is_key = np.bincount(codes).max(initial=0) < 2
    is_chart = not blank.any() and (is_root.any() or is_key)
    if not is_chart and (options.names_columns or header_words.likely_ends(table) in ((key, parent), (parent, key))):
        return None
    if blank.any():
        raise table.error(
            int(np.argmax(blank)), f"the row has no id in column {table.title(key)}. Fill it in, or remove the row."
        )
    _, first_rows, node_of_row = np.unique(codes, return_index=True, return_inverse=True)
    ends = (parent, key) if options.source is not None and table.position(options.source) == parent else (key, parent)
    parsed = edge_list(table.take(np.flatnonzero(~is_root)), ends)
    if is_key and is_root.any() and not options.reads_weights:  # a value is then the node's own, as in a treemap
        parsed = replace(parsed, weight=None)
    weight = parsed.weight if options.weight is None else table.position(options.weight)
    taken = (key, parent, weight)
    others = [column for column, name in enumerate(table.header) if column not in taken and (name or column)]
    if not is_key:  # an attribute is the same in all rows of a node
        cells = {column: table.columns[column].coded().codes for column in others}
        others = [column for column in others if (cells[column][first_rows][node_of_row] == cells[column]).all()]
    if len(orphans := np.flatnonzero(is_dangling(table, key, parent) & ~is_root)):
        if not is_root.any() and name_columns(table.header, ends):  # pairs with the names of both ends
            return None
        # In a plain list of pairs, those at the top have no row.
        (progress.warn if is_root.any() or others else progress.note)(
            f"{table.where(orphans[0])}: {shown(table.columns[parent].cell(orphans[0]))} in column "
            f"{table.title(parent)} has no row of its own, and was added as a node. "
            f"Such a parent is in {counted(len(orphans), 'row')}."
        )
    return replace(
        parsed,
        kind="a table of nodes and their parents",
        fixed_direction=not options.names_columns,
        nodes=table.columns[key].take(first_rows),
        attributes=table_attributes(table, others, first_rows, options.decimal),
        used=frozenset(others),
        left_out=(f"{counted(int(is_root.sum()), 'row')} without a parent",),
    )


def _with_full_name(table: Table) -> Table:
    """Add a column that joins a first and a last name, to which a column of parents may refer."""
    if not (parts := name_parts(table.header)):
        return table
    first, last = (table.columns[table.header.index(part)] for part in parts)
    names = TextColumn([f"{first.cell(row)} {last.cell(row)}".strip() for row in range(len(table))])
    return replace(table, header=[*table.header, "full_name"], columns=[*table.columns, names])


def _is_root(table: Table, key: int, parent: int) -> BoolArray:
    """Return which rows have no parent. 0 and -1 mean none, but in a parent-child list a 0 with children is a node."""
    is_root = is_null_reference(table, key, parent, ("0", "-1"))
    lists_children = header_words.implied_level(table.header[key]) < 0
    return is_null_reference(table, key, parent, ("-1",)) if lists_children and is_root.sum() > 1 else is_root


def _columns(table: Table, options: ReadOptions) -> tuple[int, int] | None:
    """Return the columns of the nodes and of their parents."""
    header = table.header[:MAX_COLUMNS]
    source, target = (None if end is None else table.position(end) for end in (options.source, options.target))
    parents = [column for column, name in enumerate(header) if header_words.mentions_parent(name)]
    if source is not None and target is not None and source != target:
        return (source, target) if target in parents else (target, source) if source in parents else None
    if source is not None or (target is None and header_words.end_columns(header) is not None):
        return None
    parents = [column for column in parents if target in (None, column)]
    certain = [column for column in parents if header_words.is_parent(header[column])]
    usual = header_words.likely_ends(table) if certain and header_words.usual_ends(header) else None
    named = next((ends for ends in (usual, usual[::-1]) if ends[1] in certain), None) if usual else None
    if named and (len(header) == 2 or _share_of_known_parents(table, *named)):
        return named
    for parent in sorted((certain or parents)[:5], key=lambda column: "id" not in words(header[column])):
        if (key := _referenced_column(table, parent)) is not None:
            return key, parent
    return named


def _is_named_after(parent: str, name: str) -> bool:
    """Whether a column of parents is named after another column, as supervisor_badge is after badge."""
    rest = set(words(parent)) - header_words.words_for("parent", "qualifier") - {"reports", "to"}
    return bool(rest) and rest <= set(words(name)) and not header_words.mentions_parent(name)


def _referenced_column(table: Table, parent: int) -> int | None:
    """Return the column whose values a column of parents refers to, if there is clearly one."""
    is_parent = header_words.is_parent(table.header[parent])
    keys = [
        key
        for key, name in enumerate(table.header[:MAX_COLUMNS])
        if name and not header_words.is_parent(name)
        if (_may_be_key(name) or key < 2 if is_parent else _is_named_after(table.header[parent], name))
    ]
    keys = [key for key in keys[:20] if is_parent or len(_values(table, key)) == len(table)]
    scores = {key: _score_key(table, key, parent) for key in keys}
    best = [key for key, score in scores.items() if score == max(scores.values()) and score[0] >= 0.5]
    return best[0] if len(best) == 1 else None


def _score_key(table: Table, key: int, parent: int) -> tuple[float, ...]:
    """Score a column as the id column. Row numbers can contain every parent too, but make nodes their own parents."""
    rows = zip(table.columns[key].head(), table.columns[parent].head(), strict=True)
    own_parents = sum((as_integer(node) or node) == (as_integer(above) or above) for node, above in rows)
    name = table.header[key]
    by_name = _is_named_after(table.header[parent], name), _may_be_key(name), words(name) == ("id",) or key == 0
    return _share_of_known_parents(table, key, parent), len(_values(table, key)), -own_parents, *by_name


def _may_be_key(name: str) -> bool:
    return not header_words.is_parent(name) and (header_words.is_role(name) or header_words.is_key(name))


def _values(table: Table, column: int) -> set[str]:
    values = table.columns[column].coded().values
    return {as_integer(value) or value for value in values if value.casefold() not in NULL_WORDS}


def _share_of_known_parents(table: Table, key: int, parent: int) -> float:
    """Return the share of the parents that have a row, ignoring the placeholders 0 and -1."""
    nodes = _values(table, key)
    parents = _values(table, parent) - ({"0", "-1"} - nodes)
    return len(parents & nodes) / max(len(parents), 1)
