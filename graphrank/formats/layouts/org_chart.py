"""Tables with a row for each node, which names its parent: org charts, taxonomies, threads of replies."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from graphrank._util.arrays import BoolArray
from graphrank._util.plurals import counted
from graphrank._util.threads import in_threads
from graphrank.formats.assembly.attributes import table_attributes
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.sides import MOST_COLUMNS, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING
from graphrank.formats.tables.tabular import Table, thread_count

_NO_PARENT = MISSING | {r"\n", "<na>", "nil", "(null)", "(none)"}
_KEY = re.compile(r"(e|emp|employee|user|tax)?(id|name|no|nr|number|key|code|email|login|person|staff)")


def is_header(cells: list[str]) -> bool:
    """Whether a row has names such as "Name, Title, Manager"."""
    return any(map(header_words.is_parent, cells[:MOST_COLUMNS])) and any(map(_may_be_key, cells[:MOST_COLUMNS]))


def recognised(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Return the nodes, their attributes, and an edge between each and its parent."""
    if not any(table.header) or (found := _columns(table, options)) is None:
        return None
    key, parent, parent_is_source = found
    if len(table.columns) == 2 and table.columns[parent].integers() is not None:
        return None
    in_threads(lambda column: table.columns[column].prepare(), [key, parent], thread_count(len(table)))
    is_root = _lacks_parent(table, key, parent)
    is_key = _is_key(table, key)
    blank = table.columns[key].is_blank()
    is_chart = not blank.any() and (is_root.any() or is_key)
    if not is_chart and (options.names_columns or header_words.likely_ends(table) in ((key, parent), (parent, key))):
        return None
    if blank.any():
        raise table.error(
            int(np.argmax(blank)), f"the row has no id in column {table.title(key)}. Fill it in, or remove the row."
        )
    first_rows = np.unique(table.columns[key].coded().codes, return_index=True)[1]
    # Where every row has a parent, the table is also a plain list of edges, and those go from left to right.
    is_turned = parent_is_source and bool(is_root.any()) and not options.names_columns
    ends = (parent, key) if parent_is_source and not is_turned else (key, parent)
    weight = header_words.weight_column(table.header) if options.weight is None else table.position(options.weight)
    others = [
        column
        for column, name in enumerate(table.header)
        if column not in (key, parent, weight) and (name or column) and (is_key or _is_about(table, key, column))
    ]
    return replace(
        edge_list(table.take(np.flatnonzero(~is_root)), ends),
        kind="a table of nodes and their parents",
        upright=is_turned,
        nodes=table.columns[key].take(first_rows),
        attributes=table_attributes(table, others, first_rows, options.decimal),
        used=frozenset(others),
        left_out=(f"{counted(int(is_root.sum()), 'row')} without a parent",),
    )


def _columns(table: Table, options: ReadOptions) -> tuple[int, int, bool] | None:
    """Return the columns of the nodes and of their parents, and whether an edge list would start at the parents."""
    header = table.header[:MOST_COLUMNS]
    source, target = (None if end is None else table.position(end) for end in (options.source, options.target))
    if source is not None and target is not None:
        for key, parent in ((source, target), (target, source)) if source != target else ():
            if header_words.is_parent(table.header[parent]) or _is_tree(table, key, parent):
                return key, parent, parent == source
        return None
    if source is not None or (target is None and header_words.end_columns(header) is not None):
        return None
    parents = [
        column for column, name in enumerate(header) if header_words.is_parent(name) and target in (None, column)
    ]
    usual = header_words.likely_ends(table, guess=False)
    keys = [column for column, name in enumerate(header) if column not in parents and (_may_be_key(name) or column < 2)]
    if usual and (among := [column for column in usual if column in parents]):
        key, parent = usual[among[-1] == usual[0]], among[-1]
        better = None if keys == [key] or _share(table, key, parent) else _best_match(table, keys[:20], [parent])
        return better or (key, parent, parent == usual[0] and target is None)
    if parents:
        return _best_match(table, keys[:20], parents[:5])
    first = int(not header[0])
    if usual is None and len(header) > first + 1:  # such as Nr, Name, Chef
        trees = [column for column in range(first + 1, min(len(header), 30)) if _is_tree(table, first, column)]
        if len(trees) == 1 and (trees[0] == first + 1 or not _share(table, first, first + 1)):
            return first, trees[0], False
    return None


def _best_match(table: Table, keys: list[int], parents: list[int]) -> tuple[int, int, bool] | None:
    """Return the column whose values a column of parents refers to, if there is clearly one. Ids come before names."""
    for parent in sorted(parents, key=lambda column: "id" not in words(table.header[column])):
        fits = {
            key: (share, len(_values(table, key)), *_tie_breakers(table, key, parent))
            for key in keys
            if table.header[key] and (share := _share(table, key, parent)) >= 0.5
        }
        if best := [key for key, fit in fits.items() if fit == max(fits.values())]:
            return (best[0], parent, False) if len(best) == 1 else None
    return None


def _tie_breakers(table: Table, key: int, parent: int) -> tuple[int, bool, bool]:
    """Tell ids from row numbers, which hold every parent too, but make some nodes their own parents."""
    rows = zip(table.columns[key].head(), table.columns[parent].head(), strict=True)
    own_parents = sum((as_integer(node) or node) == (as_integer(above) or above) for node, above in rows)
    name = table.header[key]
    return -own_parents, _may_be_key(name), words(name) == ("id",) or key == 0


def _is_key(table: Table, column: int) -> bool:
    """Whether no two rows have the same cell."""
    if (integers := table.columns[column].integers()) is not None:
        return bool(np.diff(np.sort(integers)).all())
    values, codes = table.columns[column].coded()
    return len(codes) <= len(values) and bool(np.bincount(codes).max(initial=0) <= 1)


def _may_be_key(name: str) -> bool:
    return not header_words.is_parent(name) and (
        header_words.is_role(name) or bool(_KEY.fullmatch("".join(words(name)[-1:])))
    )


def _values(table: Table, column: int) -> set[str]:
    values = table.columns[column].coded().values
    return {as_integer(value) or value for value in values if value.casefold() not in _NO_PARENT}


def _share(table: Table, key: int, parent: int) -> float:
    """Return the share of the parents that are nodes. A 0 or -1 above them all says nothing."""
    nodes = _values(table, key)
    parents = _values(table, parent) - ({"0", "-1"} - nodes)
    return len(parents & nodes) / max(len(parents), 1)


def _is_tree(table: Table, key: int, parent: int) -> bool:
    """Whether the cells alone show nodes and parents: each node has one row, some lack a parent, and all are known."""
    if {key, parent} == set(header_words.end_columns(table.header) or ()) or table.columns[
        parent
    ].integers() is not None:
        return False
    nodes = table.columns[key].head()
    if len(set(nodes)) < len(nodes):
        return False
    are_numbers = all(map(as_integer, nodes))  # among words, NA may be a node
    if not (_lacks_parent(table, key, parent) if are_numbers else table.columns[parent].is_blank()).any():
        return False
    return len(_values(table, key)) == len(table) and _share(table, key, parent) == 1


def _lacks_parent(table: Table, key: int, parent: int) -> BoolArray:
    """Return the rows whose parent is empty, or is a word such as NULL that is no node."""
    if table.columns[parent].integers() is not None:
        return np.zeros(len(table), np.bool_)
    parents = table.columns[parent].coded()
    nobody = set(compress(parents.values, map(_NO_PARENT.__contains__, map(str.casefold, parents.values))))
    if nobody - {""}:
        nobody -= set(table.columns[key].coded().values) - {""}
    return np.isin(parents.codes, [parents.values.index(value) for value in nobody])


def _is_about(table: Table, key: int, column: int) -> bool:
    """Whether all rows of a node agree on a column."""
    nodes, values = table.columns[key].coded(), table.columns[column].coded().codes
    of_node = np.empty(len(nodes.values), np.int32)
    of_node[nodes.codes] = values
    return bool(np.array_equal(of_node[nodes.codes], values))
