"""Tables with a row for each node, which names its parent: org charts, taxonomies, threads of replies."""

from dataclasses import replace

import numpy as np

from graphrank import progress
from graphrank._util.arrays import AnyArray, BoolArray
from graphrank._util.plurals import counted
from graphrank.core.naming import name_parts
from graphrank.formats.assembly.attributes import table_attributes
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.empty_ends import NOBODY, has_no_row, is_nobody, without_totals
from graphrank.formats.layouts.sides import MOST_COLUMNS, name_columns, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.tabular import Table, TextColumn


def is_header(cells: list[str]) -> bool:
    """Whether a row has names such as "Name, Title, Manager"."""
    return any(map(header_words.is_parent, cells[:MOST_COLUMNS])) and any(map(_may_be_key, cells[:MOST_COLUMNS]))


def recognised(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Return the nodes, their attributes, and an edge between each and its parent."""
    if not any(table.header):
        return None
    if (found := _columns(table, options) or _columns(table := _with_full_name(table), options)) is None:
        return None
    key, parent = found
    table = without_totals(table, key, parent)
    is_named = header_words.mentions_parent(table.header[parent])
    is_root, is_key = _is_root(table, key, parent, is_named=is_named), _is_key(table, key)
    blank = table.columns[key].is_blank()
    is_chart = not blank.any() and (is_root.any() or is_key)
    if not is_chart and (options.names_columns or header_words.likely_ends(table) in ((key, parent), (parent, key))):
        return None
    if blank.any():
        raise table.error(
            int(np.argmax(blank)), f"the row has no id in column {table.title(key)}. Fill it in, or remove the row."
        )
    first_rows = np.unique(_codes(table, key), return_index=True)[1]
    ends = (parent, key) if options.source is not None and table.position(options.source) == parent else (key, parent)
    parsed = edge_list(table.take(np.flatnonzero(~is_root)), ends)
    if is_key and is_root.any() and not options.reads_weights:  # a value is then the node's own, as in a treemap
        parsed = replace(parsed, weight=None)
    weight = parsed.weight if options.weight is None else table.position(options.weight)
    others = [
        column
        for column, name in enumerate(table.header)
        if column not in (key, parent, weight) and (name or column) and (is_key or _is_about(table, key, column))
    ]
    if len(strays := np.flatnonzero(has_no_row(table, key, parent) & ~is_root)):
        if not is_root.any() and name_columns(table.header, ends):  # pairs with the names of both ends
            return None
        # In a plain list of pairs, those at the top have no row.
        (progress.warn if is_root.any() or others else progress.note)(
            f"{table.where(strays[0])}: {shown(table.columns[parent].cell(strays[0]))} in column {table.title(parent)} "
            f"has no row of its own, and was added as a node. Such a parent is in {counted(len(strays), 'row')}."
        )
    return replace(
        parsed,
        kind="a table of nodes and their parents",
        upright=is_named and not options.names_columns,
        nodes=table.columns[key].take(first_rows),
        attributes=table_attributes(table, others, first_rows, options.decimal),
        used=frozenset(others),
        left_out=(f"{counted(int(is_root.sum()), 'row')} without a parent",),
    )


def _with_full_name(table: Table) -> Table:
    """Add a column that joins a first and a last name, to which a column of parents may refer."""
    if not any(map(header_words.is_parent, table.header[:MOST_COLUMNS])) or not (parts := name_parts(table.header)):
        return table
    first, last = (table.columns[table.header.index(part)] for part in parts)
    names = TextColumn([f"{first.cell(row)} {last.cell(row)}".strip() for row in range(len(table))])
    return replace(table, header=[*table.header, "full_name"], columns=[*table.columns, names])


def _is_root(table: Table, key: int, parent: int, *, is_named: bool) -> BoolArray:
    """A parent of 0 or -1 is nobody. But in a list of parents and children, a 0 with several children is their root."""
    is_root = is_nobody(table, key, parent, ("0", "-1") if is_named else ())
    lists_children = header_words.height(table.header[key]) < 0
    return is_nobody(table, key, parent, ("-1",)) if lists_children and is_root.sum() > 1 else is_root


def _columns(table: Table, options: ReadOptions) -> tuple[int, int] | None:
    """Return the columns of the nodes and of their parents."""
    header = table.header[:MOST_COLUMNS]
    source, target = (None if end is None else table.position(end) for end in (options.source, options.target))
    if source is not None and target is not None:
        for key, parent in ((source, target), (target, source)) if source != target else ():
            if header_words.mentions_parent(table.header[parent]) or _is_tree(table, key, parent):
                return key, parent
        return None
    if source is not None or (target is None and header_words.end_columns(header) is not None):
        return None
    mentions = [column for column, name in enumerate(header) if header_words.mentions_parent(name)]
    parents = [column for column in mentions if header_words.is_parent(header[column]) and target in (None, column)]
    usual = header_words.likely_ends(table, guess=False)
    keys = [column for column, name in enumerate(header) if column not in parents and (_may_be_key(name) or column < 2)]
    for parent in mentions[:5] if not parents else ():
        own = [key for key, name in enumerate(header) if _is_key_of(name, header[parent]) and _is_key(table, key)]
        if target in (None, parent) and (found := _best_match(table, own[:20], [parent])):
            return found
    if usual and (among := [column for column in usual if column in parents]):
        key, parent = usual[among[-1] == usual[0]], among[-1]
        better = None if keys == [key] or _share(table, key, parent) else _best_match(table, keys[:20], [parent])
        return better or (key, parent)
    if parents:
        return _best_match(table, keys[:20], parents[:5])
    first = int(not header[0])
    if usual is None and len(header) > first + 1:  # such as Nr, Name, Chef
        trees = [column for column in range(first + 1, min(len(header), 30)) if _is_tree(table, first, column)]
        if len(trees) == 1 and (trees[0] == first + 1 or not _share(table, first, first + 1)):
            return first, trees[0]
    return None


def _is_key_of(name: str, parent: str) -> bool:
    """Whether a column of parents is named after another column, as supervisor_badge is after badge."""
    rest = set(words(parent)) - header_words.words_for("parent", "qualifier") - {"reports", "to"}
    return bool(rest) and rest <= set(words(name)) and not header_words.mentions_parent(name)


def _best_match(table: Table, keys: list[int], parents: list[int]) -> tuple[int, int] | None:
    """Return the column whose values a column of parents refers to, if there is clearly one. Ids come before names."""
    for parent in sorted(parents, key=lambda column: "id" not in words(table.header[column])):
        fits = {
            key: (share, len(_values(table, key)), *_tie_breakers(table, key, parent))
            for key in keys
            if table.header[key] and (share := _share(table, key, parent)) >= 0.5
        }
        if best := [key for key, fit in fits.items() if fit == max(fits.values())]:
            return (best[0], parent) if len(best) == 1 else None
    return None


def _tie_breakers(table: Table, key: int, parent: int) -> tuple[int, bool, bool, bool]:
    """Tell ids from row numbers, which hold every parent too, but make some nodes their own parents."""
    rows = zip(table.columns[key].head(), table.columns[parent].head(), strict=True)
    own_parents = sum((as_integer(node) or node) == (as_integer(above) or above) for node, above in rows)
    name = table.header[key]
    return -own_parents, _is_key_of(name, table.header[parent]), _may_be_key(name), words(name) == ("id",) or key == 0


def _codes(table: Table, column: int) -> AnyArray:
    """Return a number for each cell, which equal cells share."""
    return table.columns[column].coded().codes if (integers := table.columns[column].integers()) is None else integers


def _is_key(table: Table, column: int) -> bool:
    """Whether no two rows have the same cell."""
    return bool(np.diff(np.sort(_codes(table, column))).all())


def _may_be_key(name: str) -> bool:
    return not header_words.is_parent(name) and (header_words.is_role(name) or header_words.is_key(name))


def _values(table: Table, column: int) -> set[str]:
    values = table.columns[column].coded().values
    return {as_integer(value) or value for value in values if value.casefold() not in NOBODY}


def _share(table: Table, key: int, parent: int) -> float:
    """Return the share of the parents that are nodes. A 0 or -1 above them all says nothing."""
    nodes = _values(table, key)
    parents = _values(table, parent) - ({"0", "-1"} - nodes)
    return len(parents & nodes) / max(len(parents), 1)


def _is_tree(table: Table, key: int, parent: int) -> bool:
    """Whether the cells alone show nodes and parents: each node has one row, some lack a parent, and all are known."""
    are_ends = {key, parent} == set(header_words.end_columns(table.header) or ())
    if are_ends or header_words.height(table.header[parent]) or table.columns[parent].integers() is not None:
        return False
    nodes = table.columns[key].head()
    if len(set(nodes)) < len(nodes):
        return False
    are_numbers = all(map(as_integer, nodes))  # among words, NA may be a node
    if not (is_nobody(table, key, parent) if are_numbers else table.columns[parent].is_blank()).any():
        return False
    return len(_values(table, key)) == len(table) and _share(table, key, parent) == 1


def _is_about(table: Table, key: int, column: int) -> bool:
    """Whether all rows of a node agree on a column."""
    nodes, values = table.columns[key].coded(), table.columns[column].coded().codes
    of_node = np.empty(len(nodes.values), np.int32)
    of_node[nodes.codes] = values
    return bool(np.array_equal(of_node[nodes.codes], values))
