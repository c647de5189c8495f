"""Sanity checks on a guessed layout: whether the ids are plausible, and whether the right columns were chosen."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.guess_errors import ASK_FOR_DOT, BRANCH, GuessError, Remedy, column_name, sample
from graphrank.formats.layouts import header_words, matches
from graphrank.formats.layouts.header_words import pairs_for, words_for
from graphrank.formats.layouts.sides import Pair, pairs_in, words
from graphrank.formats.read_options import ReadOptions, option_literal
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING, is_date, is_number
from graphrank.formats.tables.tabular import Table

_MIN_ROWS = 20
_MAX_COLUMNS = 50
_SAMPLED_ROWS = 200
_JSON = re.compile(r"""\{\s*(["'].*)?\}|\[\s*(["'{\[].*[\"'}\]]|[-\d.]+(,\s*[-\d.]+)*)?\s*\]""", re.DOTALL)
_VERSION_BOUND = re.compile(r"^[\w.-]+ ?\(?[<>~!]= ?\d+(\.|\)|$)")
_COORDINATES = re.compile(r"\[[-\d., ]+\]")
_AMOUNT = re.compile(f"(?<![a-z])({'|'.join(header_words.words_for('amount'))})(?![a-z])")
_TRY_THIRD_COLUMN = Remedy("it stands between the two ends", {"target": 3})
_TRY_ADJACENCY = Remedy("each row lists a node's neighbours", {"format": "adjacency"})


def check_guesses(parsed: ParsedFile, graph: Graph, options: ReadOptions, weight: int | None) -> None:
    """Check the guessed columns, and point out unused ones. `weight` is the column that was used for weights."""
    table = parsed.table
    used = {*parsed.ends, *parsed.used, weight}
    unused = [column for column in range(min(len(table.columns), _MAX_COLUMNS)) if column not in used]
    if not options.names_columns:
        check_ends(parsed, graph, options)
    if parsed.ends_are_chosen and graph.edge_count >= _MIN_ROWS and not _has_inner_node(graph):
        progress.warn(f"No node of {table.name} is both a source and a target, so it has just two classes.")
    may_be_ends = unused if parsed.ends_are_chosen and None in (options.source, options.target) else []
    if (ids := next((each for each in may_be_ends if _holds_nodes(parsed, graph, each)), None)) is not None:
        title = table.title(ids)
        (progress.note if options.format == "edges" else progress.warn)(
            f"Column {title} of {table.name} holds nodes, and was not used. If it is an end of the edges, use "
            f"{option_literal('target', title)} or {option_literal('source', title)}; "
            f"if {_TRY_ADJACENCY.condition}, use {option('format', 'adjacency')}."
        )
    if weight is None and parsed.weights is None and not (options.unweighted or options.count_rows):
        titles = (table.title(column) for column in unused if column != ids and _looks_like_weights(table, column))
        if title := next(titles, ""):
            progress.note(
                f"The numbers in column {title} were not used. "
                f"If they are weights, use {option_literal('weight', title)}."
            )


def check_ends(parsed: ParsedFile, graph: Graph, options: ReadOptions) -> None:
    """Raise if the ids are syntax fragments, or the end columns are a contest's sides or have no node in common."""
    table = parsed.table
    if not len(table) or not (parsed.ends_are_chosen or parsed.undeclared_ids):
        return
    has_end_columns = parsed.ends_are_chosen and parsed.layout_note != ""
    are_named = parsed.fixed_direction or (has_end_columns and _header_names_ends(parsed))
    _check_ids(parsed, are_named=are_named)
    if not has_end_columns or parsed.fixed_direction:
        return
    if options.format != "edges" and header_words.end_columns(table.header) is None:
        _check_sides(parsed, options)
    if parsed.nodes is not None or are_named or _has_inner_node(graph):
        return
    is_many_to_many = max(len(np.unique(end)) for end in (graph.sources, graph.targets)) < graph.edge_count
    is_wider = _has_other_columns(parsed, options, any_numbers=is_many_to_many and any(table.header))
    if is_wider and (len(table) > 2 or any(_alternative_ends(table))):
        source, target = map(table.title, parsed.ends)
        raise GuessError(
            f"{table.name}: columns {source} and {target} share no value, so they are unlikely to be the ends of "
            'edges. A header that calls two columns "source" and "target" makes them the ends.',
            _alternative_ends(table),
        )


def _check_sides(parsed: ParsedFile, options: ReadOptions) -> None:
    """Refuse contests that were read as edges, which would put the second side above the first, whoever won."""
    table = parsed.table
    names = [set(words(name)) - words_for("key") for name in table.header]
    orders = (parsed.ends, parsed.ends[::-1])
    games = [end for end, other in orders if names[end] <= words_for("game") and names[end] - names[other]]
    if games and any(name & words_for("winner", "outcome", "score", "place") for name in names):
        raise GuessError(
            f"{table.name}: column {table.title(games[0])} names contests, and not their sides. Write a row for each "
            'two sides that met, with the columns "winner" and "loser".'
        )
    marked = [pair for pair in pairs_in(table.header) if words_for("no contestant").isdisjoint(pair.rest)]
    rivals = matches.rivals_in(table)
    sides = rivals or next((pair for pair in marked if {*pair.columns} == {*parsed.ends}), Pair(*parsed.ends))
    outcomes = matches.columns_with_outcomes(table, sides)
    scores, others = _score_columns(table, sides), _other_columns(table, sides)
    has_flag = sides.marks[0] != "" and any(_is_flag(table, column) for column in others)
    has_verdict = any(names[column] and names[column] <= words_for("winner", "verdict") for column in others)
    are_rivals = rivals and (rivals.marks in pairs_for("rivals") or _has_other_columns(parsed, options))
    if outcomes or scores or has_flag or has_verdict or are_rivals:
        first, second = map(table.title, sorted(sides.columns))
        raise GuessError(
            f"{table.name}: columns {first} and {second} look like the two sides of a contest, and it is not clear who "
            'won. A header says so with "winner", or with two scores such as "score1" and "score2"; '
            'for plain edges, it calls the two columns "source" and "target".',
            _outcome_remedies(table, sides, outcomes, scores),
        )


def _other_columns(table: Table, sides: Pair) -> list[int]:
    return [column for column in range(len(table.header[:_MAX_COLUMNS])) if column not in sides.columns]


def _is_flag(table: Table, column: int) -> bool:
    """Whether a named column holds 0 and 1, and no weights."""
    name = table.header[column]
    return not _may_be_weight(name) and set(_sampled_cells(table, column)) == {"0", "1"}


def _score_columns(table: Table, sides: Pair) -> list[int]:
    """Return two columns of small numbers that are named like the sides or, without a header, are the only two such."""

    def are_small(column: int) -> bool:
        return all(re.fullmatch(r"\d{1,3}(\.\d+)?", cell) for cell in _sampled_cells(table, column))

    if any(table.header):
        pairs = (pair.columns for pair in pairs_in(table.header) if pair.marks == sides.marks and pair != sides)
        return next(([*pair] for pair in pairs if all(map(are_small, pair))), [])
    small = list(filter(are_small, _other_columns(table, sides)))
    return small if len(small) == 2 and matches.share_names(table, *sides.columns) else []


def _outcome_remedies(table: Table, sides: Pair, outcomes: list[int], scores: list[int]) -> Iterator[Remedy]:
    """Yield options that could name the winner: a column of outcomes, or two columns that look like scores."""
    score_words = tuple(words_for("score"))
    scores = scores or [each for each, name in enumerate(table.header) if "".join(words(name)).endswith(score_words)]
    for ends in ({}, {"source": column_name(table, sides.first), "target": column_name(table, sides.second)}):
        for column in outcomes[:3]:
            yield Remedy(f"column {table.title(column)} says who won", {"winner": column_name(table, column), **ends})
        if len(scores) == 2:
            titles = ",".join(str(column_name(table, each)) for each in scores)
            yield Remedy("the higher score wins", {"scores": titles, **ends})


def _header_names_ends(parsed: ParsedFile) -> bool:
    """Whether the header names the two columns as an edge's ends. Ids such as game_id and team_id are not enough."""
    header = parsed.table.header
    are_keys = any(header[end].casefold().endswith(("id", "name")) for end in parsed.ends)
    return header_words.usual_ends(header) == parsed.ends and (not are_keys or bool(header_words.end_columns(header)))


def _check_ids(parsed: ParsedFile, *, are_named: bool) -> None:
    """Raise if the ids look like JSON or other syntax. One stray bracket is allowed, since a name may have it."""
    ends = sample(parsed.table, _SAMPLED_ROWS, parsed.ends)
    rows = list(zip(*(column.head(len(ends)) for column in ends.columns), strict=True))
    nested = [row for row, cells in enumerate(rows) if any(map(_JSON.fullmatch, cells))]
    if records := [row for row in nested if not all(map(_COORDINATES.fullmatch, rows[row]))]:
        where, cell = ends.where(records[0]), shown(next(filter(_JSON.fullmatch, rows[records[0]])))
        raise GuessError(f"{where}: {cell} is not an id: it is a list or a record. {ASK_FOR_DOT}", [_TRY_ADJACENCY])
    if bound := [(row, cell) for row, cells in enumerate(rows) for cell in cells if _VERSION_BOUND.search(cell)]:
        row, cell = bound[0]
        raise GuessError(f"{ends.where(row)}: {shown(cell)} is not an id: it has a bound on a version. Leave that out.")
    fragments = [row for row, cells in enumerate(rows) if any(map(_is_fragment, cells))]
    if not are_named and (2 * len(fragments) >= len(rows) > 1 or {0, len(rows) - 1} <= {*fragments}):
        where, cell = ends.where(fragments[0]), shown(next(filter(_is_fragment, rows[fragments[0]])))
        raise GuessError(
            f"{where}: {cell} is not an id: it is a piece of some notation. "
            "Write one edge a line, without colons or brackets.",
            [_TRY_THIRD_COLUMN, _TRY_ADJACENCY] if len(parsed.table.columns) == 3 else [_TRY_ADJACENCY],
        )


def _is_fragment(cell: str) -> bool:
    is_unbalanced = any(cell.count(left) != cell.count(right) for left, right in ("()", "[]", "{}"))
    return is_unbalanced or cell.endswith(":") or bool(BRANCH.match(cell) or re.fullmatch("[-=]*[>→]|--?|[*•]", cell))


def _has_other_columns(parsed: ParsedFile, options: ReadOptions, *, any_numbers: bool = False) -> bool:
    """Whether a table has more than its ends, row labels, times, and one column of what may be weights."""
    table = parsed.table
    others = [column for column, name in enumerate(table.header) if column not in parsed.ends and (column or name)]
    others = [column for column in others[:_MAX_COLUMNS] if not _are_times(_sampled_cells(table, column))]
    if len(others) != 1:
        return bool(others)
    name, cells = table.header[others[0]], _sampled_cells(table, others[0])
    is_weight = options.weight is not None or header_words.weight_column([name]) is not None or _may_be_weight(name)
    return not ((any_numbers or is_weight) and 2 * sum(map(is_number, cells)) > len(cells))


def _are_times(cells: list[str]) -> bool:
    return all(is_date(cell) or (cell.isdecimal() and len(cell) > 8) for cell in cells)


def _has_inner_node(graph: Graph) -> bool:
    """Whether some target is a source too."""
    return bool(np.bincount(graph.sources, minlength=graph.node_count).astype(bool)[graph.targets].any())


def _alternative_ends(table: Table) -> Iterator[Remedy]:
    """Yield the pairs of columns that share values: names before numbers, and then those that share the most."""
    columns = range(min(len(table.columns), _MAX_COLUMNS))
    values = [set(_sampled_cells(table, column, 10 * _SAMPLED_ROWS)) for column in columns]
    shared = {(a, b): values[a] & values[b] for a, b in combinations(columns, 2)}
    pairs = [(a, b) for (a, b), both in shared.items() if 5 * len(both) >= len(values[a] | values[b]) > 2]
    pairs = [pair for pair in pairs if not any(map(is_date, shared[pair]))]
    may_be_ids = [not name or header_words.is_role(name) or header_words.is_parent(name) for name in table.header]
    pairs = [(a, b) for a, b in pairs if (may_be_ids[a] and may_be_ids[b]) or not all(map(is_number, shared[a, b]))]
    for pair in sorted(pairs, key=lambda pair: (all(map(is_number, shared[pair])), -len(shared[pair])))[:3]:
        source, target = (column_name(table, column) for column in pair)
        condition = f"the edges go from column {table.title(pair[0])} to {table.title(pair[1])}"
        yield Remedy(condition, {"source": source, "target": target})
        yield from _outcome_remedies(table, Pair(*pair), [], _score_columns(table, Pair(*pair)))


def _sampled_cells(table: Table, column: int, count: int = _SAMPLED_ROWS) -> list[str]:
    return [cell for cell in sample(table, count, [column]).columns[0].head(count) if cell.casefold() not in MISSING]


def _may_be_weight(name: str) -> bool:
    return not name or _AMOUNT.search(name.casefold()) is not None


def _looks_like_weights(table: Table, column: int) -> bool:
    cells = _sampled_cells(table, column) if column and _may_be_weight(table.header[column]) else []
    return not _are_times(cells) and all(map(is_number, cells)) and set(cells) != {"1"}


def _holds_nodes(parsed: ParsedFile, graph: Graph, column: int) -> bool:
    """Whether a column holds node ids. Numbers can match by chance, so their name or distribution must fit too."""
    name, cells = parsed.table.header[column], _sampled_cells(parsed.table, column)
    if not cells or not (column or name) or header_words.is_not_an_end(name):
        return False
    sought = np.array(_integers(cells), np.int64) if graph.ids.dtype.kind == "i" else np.array(cells, object)
    share = int(np.sum(graph.ids.take(np.searchsorted(graph.ids, sought), mode="clip") == sought)) / len(cells)
    if not all(map(is_number, cells)):
        return share >= 0.25
    if name or share < 0.9:
        return share >= 0.9 and (header_words.is_role(name) or header_words.is_parent(name))
    own, targets = _integers(cells), _integers(_sampled_cells(parsed.table, parsed.ends[1]))
    is_varied = min(len(own), len(targets)) >= _MIN_ROWS and 2 * len(set(own)) > len(set(targets))
    return is_varied and bool(2 * np.median(own) >= np.median(targets))


def _integers(cells: list[str]) -> list[int]:
    return [int(plain) for plain in map(as_integer, cells) if plain]
