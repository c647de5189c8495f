"""The one check of a reading that rests on a guess: are these ids, and are these columns the ends of edges?"""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown
from graphrank.formats.layouts import header_words, matches
from graphrank.formats.layouts.header_words import pairs_for, words_for
from graphrank.formats.layouts.sides import Pair, pairs_in, words
from graphrank.formats.read_options import ReadOptions, set_to
from graphrank.formats.refusals import ASK_FOR_DOT, BRANCH, GuessError, Remedy, column_name, sample
from graphrank.formats.tables.ids import as_integer
from graphrank.formats.tables.numerals import MISSING, is_date, is_number
from graphrank.formats.tables.tabular import Table

_ENOUGH_ROWS = 20
_MOST_COLUMNS = 50
_SAMPLED_ROWS = 200
_JSON = re.compile(r"""\{\s*(["'].*)?\}|\[\s*(["'{\[].*[\"'}\]]|[-\d.]+(,\s*[-\d.]+)*)?\s*\]""", re.DOTALL)
_COORDINATES = re.compile(r"\[[-\d., ]+\]")
_AMOUNT = re.compile(f"(?<![a-z])({'|'.join(header_words.words_for('amount'))})(?![a-z])")
_LISTS = Remedy("each row lists a node's neighbours", {"format": "adjacency"})


def check_guesses(parsed: ParsedFile, graph: Graph, options: ReadOptions, weight: int | None) -> None:
    """Test each guess that a reading rests on. `weight` is the column that was used for weights."""
    table = parsed.table
    unused = [column for column in range(len(table.columns)) if column not in {*parsed.ends, *parsed.used, weight}]
    if not options.names_columns:
        check_ends(parsed, graph, options)
    if parsed.columns_are_free and graph.edge_count >= _ENOUGH_ROWS and not _has_a_path(graph):
        progress.warn(f"No node of {table.name} is both a source and a target, so it has just two classes.")
    if parsed.columns_are_free and (options.source is None or options.target is None):
        unused = _tell_unused_ids(parsed, graph, unused, is_sure=options.format == "edges")
    if weight is None and parsed.weights is None and not (options.unweighted or options.count_rows):
        _hint_at_weights(table, unused)


def check_ends(parsed: ParsedFile, graph: Graph, options: ReadOptions) -> None:
    """Refuse pieces of some notation, the two sides of a contest, and ends in a wider table that share no node."""
    table = parsed.table
    if not len(table) or not (parsed.columns_are_free or parsed.loose_ids):
        return
    are_named = parsed.upright or (parsed.columns_are_free and _are_named(parsed))
    _check_ids(parsed, are_named=are_named)
    if not parsed.columns_are_free or parsed.upright or parsed.reading == "":
        return
    if options.format != "edges" and header_words.end_columns(table.header) is None:
        _check_sides(parsed, options)
    if parsed.nodes is not None or are_named or _has_a_path(graph):
        return
    is_many_to_many = max(len(np.unique(end)) for end in (graph.sources, graph.targets)) < graph.edge_count
    is_wider = _is_wider(parsed, options, any_numbers=is_many_to_many and any(table.header))
    if is_wider and (len(table) > 2 or any(_other_ends(table))):
        source, target = map(table.title, parsed.ends)
        raise GuessError(
            f"{table.name}: columns {source} and {target} share no value, so they are unlikely to be the ends of "
            'edges. A header that calls two columns "source" and "target" makes them the ends.',
            _other_ends(table),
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
    telling = matches.telling_columns(table, sides)
    if telling or (rivals and (rivals.marks in pairs_for("rivals") or _is_wider(parsed, options))):
        first, second = map(table.title, sorted(sides.columns))
        raise GuessError(
            f"{table.name}: columns {first} and {second} look like the two sides of a contest, and it is not clear who "
            'won. A header says so with "winner", or with two scores such as "score1" and "score2"; '
            'for plain edges, it calls the two columns "source" and "target".',
            _deciding_options(table, sides, telling),
        )


def _deciding_options(table: Table, sides: Pair, telling: list[int]) -> Iterator[Remedy]:
    """Yield what may say who won: a column of outcomes, or the only two columns with names like those of scores."""
    named = {"source": column_name(table, sides.first), "target": column_name(table, sides.second)}
    for ends in ({}, named):
        for column in telling[:3]:
            yield Remedy(f"column {table.title(column)} says who won", {"winner": column_name(table, column), **ends})
    score_words = tuple(words_for("score"))
    scores = [each for each, name in enumerate(table.header) if "".join(words(name)).endswith(score_words)]
    if len(scores) == 2:
        yield Remedy("the higher score wins", {"scores": ",".join(str(column_name(table, each)) for each in scores)})


def _are_named(parsed: ParsedFile) -> bool:
    """Whether the header says that these are the ends. Any two columns of ids, such as game_id and team_id, do not."""
    header = parsed.table.header
    if parsed.reading == "" or header_words.end_columns(header) == parsed.ends:
        return parsed.reading != ""
    are_keys = any(header[end].casefold().endswith(("id", "name")) for end in parsed.ends)
    return header_words.usual_ends(header) == parsed.ends and not are_keys


def _check_ids(parsed: ParsedFile, *, are_named: bool) -> None:
    """A name may hold a stray bracket. A notation leaves them in many rows, or in the first and the last."""
    ends = sample(parsed.table, _SAMPLED_ROWS, parsed.ends)
    rows = list(zip(*(column.head(len(ends)) for column in ends.columns), strict=True))

    def refusal(row: int, cell: str, fault: str, *remedies: Remedy) -> GuessError:
        return GuessError(f"{ends.where(row)}: {shown(cell)} is not an id: {fault}", remedies)

    for row, cells in enumerate(rows):
        nested = list(filter(_JSON.fullmatch, cells))
        if nested and not all(map(_COORDINATES.fullmatch, cells)):
            raise refusal(row, nested[0], f"it is a list or a record. {ASK_FOR_DOT}", _LISTS)
    odd = {row: cell for row, cells in enumerate(rows) for cell in cells[::-1] if _is_fragment(cell)}
    if not are_named and (2 * len(odd) >= len(rows) > 1 or {0, len(rows) - 1} <= odd.keys()):
        past_arrow = [Remedy("it stands between the two ends", {"target": 3})]
        fault = "it is a piece of some notation. Write one edge a line, without colons or brackets."
        raise refusal(*next(iter(odd.items())), fault, *(past_arrow if len(parsed.table.columns) == 3 else []), _LISTS)


def _is_fragment(cell: str) -> bool:
    is_unbalanced = any(cell.count(left) != cell.count(right) for left, right in ("()", "[]", "{}"))
    return is_unbalanced or cell.endswith(":") or bool(BRANCH.match(cell) or re.fullmatch("[-=]*[>→]|--", cell))


def _is_wider(parsed: ParsedFile, options: ReadOptions, *, any_numbers: bool = False) -> bool:
    """Whether a table has more than its ends, row labels, times, and one column of what may be weights."""
    table = parsed.table
    others = [column for column, name in enumerate(table.header) if column not in parsed.ends and (column or name)]
    others = [column for column in others[:_MOST_COLUMNS] if not _are_times(_filled(table, column))]
    if len(others) != 1:
        return bool(others)
    name, cells = table.header[others[0]], _filled(table, others[0])
    is_weight = options.weight is not None or header_words.weight_column([name]) is not None or _may_be_weight(name)
    return not ((any_numbers or is_weight) and 2 * sum(map(is_number, cells)) > len(cells))


def _are_times(cells: list[str]) -> bool:
    return all(is_date(cell) or (cell.isdecimal() and len(cell) > 8) for cell in cells)


def _has_a_path(graph: Graph) -> bool:
    """Whether some target is a source too. The first few nearly always show it."""
    return any(
        (graph.sources.take(np.searchsorted(graph.sources, targets), mode="clip") == targets).any()
        for targets in (graph.targets[:1000], graph.targets)
    )


def _other_ends(table: Table) -> Iterator[Remedy]:
    """Yield the pairs of columns that share values: names before numbers, and then those that share the most."""
    values = [set(_filled(table, column, 10 * _SAMPLED_ROWS)) for column in range(len(table.header[:_MOST_COLUMNS]))]
    shared = {(a, b): values[a] & values[b] for a, b in combinations(range(len(values)), 2)}
    pairs = [(a, b) for (a, b), both in shared.items() if 5 * len(both) >= len(values[a] | values[b]) > 2]
    pairs = [pair for pair in pairs if not any(map(is_date, shared[pair]))]
    may_be_ids = [not name or header_words.is_role(name) or header_words.is_parent(name) for name in table.header]
    pairs = [(a, b) for a, b in pairs if (may_be_ids[a] and may_be_ids[b]) or not all(map(is_number, shared[a, b]))]
    for pair in sorted(pairs, key=lambda pair: (all(map(is_number, shared[pair])), -len(shared[pair])))[:3]:
        source, target = (column_name(table, column) for column in pair)
        condition = f"the edges go from column {table.title(pair[0])} to {table.title(pair[1])}"
        yield Remedy(condition, {"source": source, "target": target})


def _filled(table: Table, column: int, count: int = _SAMPLED_ROWS) -> list[str]:
    return [cell for cell in sample(table, count, [column]).columns[0].head(count) if cell.casefold() not in MISSING]


def _may_be_weight(name: str) -> bool:
    return not name or _AMOUNT.search(name.casefold()) is not None


def _hint_at_weights(table: Table, unused: list[int]) -> None:
    for column in unused[:_MOST_COLUMNS]:
        cells = _filled(table, column) if column and _may_be_weight(table.header[column]) else []
        if not _are_times(cells) and all(map(is_number, cells)) and set(cells) != {"1"}:
            title = table.title(column)
            progress.note(
                f"The numbers in column {title} were not used. If they are weights, use {set_to('weight', title)}."
            )
            return


def _tell_unused_ids(parsed: ParsedFile, graph: Graph, unused: list[int], *, is_sure: bool) -> list[int]:
    """Tell of the first unused column that holds ids, in a note if the user `is_sure`. Return the other columns."""
    table = parsed.table
    for column in unused[:_MOST_COLUMNS]:
        name, cells = table.header[column], _filled(table, column)
        if not cells or not (column or name) or header_words.is_not_an_end(name):
            continue
        share = _share_of_nodes(graph, cells)
        if (share >= 0.9 and _are_like_ids(parsed, column)) if all(map(is_number, cells)) else share >= 0.25:
            title = table.title(column)
            (progress.note if is_sure else progress.warn)(
                f"Column {title} of {table.name} holds nodes, and was not used. If it is an end of the edges, use "
                f"{set_to('target', title)} or {set_to('source', title)}; "
                f"if {_LISTS.condition}, use {option('format', 'adjacency')}."
            )
            return [each for each in unused if each != column]
    return unused


def _share_of_nodes(graph: Graph, cells: list[str]) -> float:
    if graph.ids.dtype.kind == "i":
        sought = np.array([int(plain) for plain in map(as_integer, cells) if plain], np.int64)
    else:
        sought = np.array(cells, object)
    found = graph.ids.take(np.searchsorted(graph.ids, sought), mode="clip") == sought
    return np.count_nonzero(found) / len(cells)


def _are_like_ids(parsed: ParsedFile, column: int) -> bool:
    """Whether numbers are named or spread as the targets are. Counts are ids too, by chance, but few and small."""
    if name := parsed.table.header[column]:
        return header_words.is_role(name) or header_words.is_parent(name)
    own, targets = (
        [int(plain) for plain in map(as_integer, _filled(parsed.table, each)) if plain]
        for each in (column, parsed.ends[1])
    )
    if min(len(own), len(targets)) < _ENOUGH_ROWS:
        return False
    return bool(2 * len(set(own)) > len(set(targets)) and 2 * np.median(own) >= np.median(targets))
