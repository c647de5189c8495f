"""An edge list's two end columns: which stands above, which columns name them, and which cells name no node."""

import re
from dataclasses import replace

import numpy as np

from graphrank._util.arrays import AnyArray, BoolArray
from graphrank._util.plurals import counted
from graphrank.formats.assembly.parsed import ParsedFile, edge_list
from graphrank.formats.layouts import header_words
from graphrank.formats.layouts.adjacency import LIST_MARK
from graphrank.formats.layouts.header_words import words_for
from graphrank.formats.layouts.sides import MAX_COLUMNS, name_columns, pairs_in, with_ids, words
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING, is_number
from graphrank.formats.tables.tabular import Column, Table, TextColumn

NULL_WORDS = MISSING | {r"\n", "<na>", "nil", "(null)", "(none)", "no manager", "no parent"}
_TOTAL = re.compile(rf"\W*(.{{1,80}}total|{'|'.join(words_for('total'))})\W*(\(\d+\))?", re.IGNORECASE)


def try_parse(table: Table, options: ReadOptions) -> ParsedFile | None:
    """Parse an edge list that has name columns, isolated nodes, or a header that says which end stands above."""
    header, named = table.header, header_words.end_columns(table.header)
    if options.source is not None and options.target is not None:
        candidates = [header_words.table_ends(table, options)]
    elif options.names_columns:
        return None
    elif named is not None:
        candidates = [with_ids(header, named)] if header_words.likely_ends(table) == named else []
        if candidates and (table.columns[named[1]].is_blank().any() or without_totals(table, *named) is not table):
            return edges_between(table, candidates[0], options)
    elif (ranked := _upper_and_lower_columns(table)) is not None:
        return edges_between(table, with_ids(header, ranked), options)
    else:
        candidates = [with_ids(header, (min(pair.columns), max(pair.columns))) for pair in pairs_in(header)]
    return next((edges_between(table, ends, options) for ends in candidates if name_columns(header, ends)), None)


def edges_between(table: Table, ends: tuple[int, int], options: ReadOptions) -> ParsedFile:
    """Return the edges between two columns, oriented by the header. A source without a target is an isolated node."""
    source, target = (header_words.implied_level(table.header[end]) for end in ends)
    fixed_direction = source != target and not options.names_columns
    table = without_totals(table, *ends)
    table = _with_lists_split(table, *ends) if fixed_direction else table
    is_isolated = _lacks_target(table, ends, fixed_direction=fixed_direction)
    edges = table.take(np.flatnonzero(~is_isolated)) if is_isolated.any() else table
    upward = (ends[1], ends[0]) if fixed_direction and source > target else ends
    parsed = replace(edge_list(edges, upward), fixed_direction=fixed_direction)
    if is_isolated.any():
        isolated = table.columns[ends[0]].take(np.flatnonzero(is_isolated))
        parsed = replace(parsed, nodes=isolated, left_out=(f"{counted(len(isolated), 'row')} without a target",))
    if names := name_columns(table.header, ends):
        nodes, attributes = listed_nodes(table, ends)
        parsed = replace(parsed, nodes=nodes, attributes=attributes, used=frozenset(names))
    return parsed


def _with_lists_split(table: Table, key: int, other: int) -> Table:
    """Expand a cell such as "lib; core" into one row for each node, unless ids contain such separators too."""
    if not any(map(LIST_MARK.search, table.columns[other].head())):
        return table
    nodes, (values, codes) = set(table.columns[key].coded().values), table.columns[other].coded()
    lists = [[part.strip(" []'\"") for part in LIST_MARK.split(value)] for value in values]
    if any(map(LIST_MARK.search, nodes)) or not any(len(parts) > 1 and nodes.intersection(parts) for parts in lists):
        return table
    split = table.take(np.repeat(np.arange(len(table)), np.array(list(map(len, lists)))[codes]))
    column = TextColumn([part for code in codes for part in lists[code]])
    return replace(split, columns=[*split.columns[:other], column, *split.columns[other + 1 :]])


def _lacks_target(table: Table, ends: tuple[int, int], *, fixed_direction: bool) -> BoolArray:
    """Return which rows have only a source. A cell like "a;b" in a CSV is excluded, so that it raises later."""
    sources, targets = (table.columns[end] for end in ends)
    may_be_tree = any(table.header) and not header_words.end_columns(table.header) and targets.integers() is None
    are_numbers = may_be_tree and all(map(is_number, sources.head()))  # among words, NA may be a node
    has_nulls = fixed_direction or (are_numbers and _is_tree(table, *ends))
    is_isolated = is_null_reference(table, *ends) if has_nulls else targets.is_blank()
    if is_isolated.any():
        marks = set("\t;,|" if any(table.header) else "\t;,| ").difference(*targets.coded().values)
        is_isolated &= sources.map(lambda cell: bool(cell) and marks.isdisjoint(cell))
    return is_isolated


def _is_tree(table: Table, key: int, parent: int) -> bool:
    """Whether some rows have no parent, and every other row's parent has a row."""
    is_root = is_null_reference(table, key, parent)
    return bool(is_root.any() and (is_root == is_dangling(table, key, parent)).all())


def _upper_and_lower_columns(table: Table) -> tuple[int, int] | None:
    """Return two columns of which one stands above the other, such as predator and prey, or package and depends_on."""
    levels = list(map(header_words.implied_level, table.header[:MAX_COLUMNS]))
    if not any(levels):
        return None
    ends = header_words.likely_ends(table)
    if header_words.usual_ends(table.header) is None and len(levels) > 2:
        marked = levels.index(max(levels) or -1)
        cells = [set(LIST_MARK.split(",".join(column.head()))) - {""} for column in table.columns[:MAX_COLUMNS]]
        others = [column for column, level in enumerate(levels) if level != levels[marked]]
        other = max(others, key=lambda column: (abs(levels[column]), len(cells[column] & cells[marked])), default=0)
        shared = cells[other] & cells[marked]
        are_nodes = not all(map(is_number, shared)) or (levels[marked] > 0 and shared == cells[marked] != set())
        are_nodes = are_nodes or (marked < other and bool(shared) and _is_tree(table, marked, other))
        has_better_ends = (
            ends and cells[ends[0]] & cells[ends[1]] and {marked, other}.isdisjoint(ends if levels[other] else ())
        )
        if (levels[other] or are_nodes) and not has_better_ends:
            ends = min(marked, other), max(marked, other)
    return ends if ends and len({header_words.implied_level(table.header[end]) for end in ends}) > 1 else None


def listed_nodes(table: Table, sides: tuple[int, int]) -> tuple[Column, dict[str, AnyArray]]:
    """Return the ids in two columns and, if the table has them, their names. The last name of an id wins."""
    first, second = table.columns[sides[0]].coded_with([table.columns[sides[1]]])
    is_node = np.array(list(map(bool, first.values)), np.bool_)
    nodes = TextColumn(list(filter(None, first.values)))
    node = np.stack((first.codes, second.codes), axis=1).ravel()
    named = name_columns(table.header, sides)
    for columns in [named] if named else [pair.columns for pair in pairs_in(table.header)[:20]]:
        if not named and (set(columns) == set(sides) or not all(map(is_number, nodes.head()))):
            continue
        first_names, second_names = table.columns[columns[0]].coded_with([table.columns[columns[1]]])
        texts = np.array([text or None for text in first_names.values], object)
        name = np.stack((first_names.codes, second_names.codes), axis=1).ravel()
        given = texts.astype(np.bool_)[name]
        names = np.full(len(first.values), None)
        names[node[given]] = texts[name[given]]
        header = words(table.header[columns[0]])
        if named:
            return nodes, {next((word for word in ("label", "title") if word in header), "name"): names[is_node]}
        # Whatever their titles, two columns hold names if each id has a text of its own, the same in every row.
        if (
            len(texts) == len(nodes)
            and (names[node] == texts[name]).all()
            and not any(map(is_number, first_names.values))
        ):
            shared = [word for word in header if word in words(table.header[columns[1]])]
            return nodes, {"_".join(shared) or "name": names[is_node]}
    return nodes, {}


def without_totals(table: Table, key: int, other: int) -> Table:
    """Leave out the rows that say Total in place of an edge, unless another row has a node of that name.

    They are looked for only if the table starts or ends with one.
    """
    ends = table.columns[key], table.columns[other]
    if len(table) < 2 or not any(
        _TOTAL.fullmatch(column.cell(row)) for column in (*ends, *table.columns[:3]) for row in (0, len(table) - 1)
    ):
        return table
    (values, first), (_, second) = ends[0].coded_with([ends[1]])
    is_total = np.array([_TOTAL.fullmatch(value) is not None for value in values])
    is_empty = np.array([value.casefold() in NULL_WORDS for value in values])
    is_count = np.array(list(map(is_number, values)))
    if np.count_nonzero(is_count[first] | is_count[second]) == 1:  # the only number among names, as in "Total,3"
        is_empty |= is_count
    is_edge = (first != second) & ~is_empty[first] & ~is_empty[second]
    is_total[first[is_edge]] = is_total[second[is_edge]] = False
    is_sum = is_total[first] | is_total[second]
    is_sum[-1] |= is_empty[first[-1]] and is_empty[second[-1]]  # with the word in another column
    skipped = table.skipped + int(is_sum.sum())
    return replace(table.take(np.flatnonzero(~is_sum)), skipped=skipped) if is_sum.any() else table


def is_dangling(table: Table, key: int, other: int) -> BoolArray:
    """Return which rows have a value in column `other` that does not occur in column `key`."""
    nodes, referred = table.columns[key].integers(), table.columns[other].integers()
    if nodes is not None and referred is not None:
        return ~np.isin(referred, nodes)
    known = {as_integer(value) or value for value in table.columns[key].coded().values if value}
    return table.columns[other].map(lambda cell: cell not in known and as_integer(cell) not in known)


def is_null_reference(table: Table, key: int, other: int, numbers: tuple[str, ...] = ()) -> BoolArray:
    """Return which dangling references in column `other` are empty, a word such as NULL, or one of `numbers`."""
    found = table.columns[other].map(
        lambda cell: cell.casefold() in NULL_WORDS or (cell[0] in "-0" and as_integer(cell) in numbers)
    )
    if found.any():
        found &= is_dangling(table, key, other)
    return found
