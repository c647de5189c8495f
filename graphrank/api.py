"""Read, rank and export in memory. Nothing here needs a database."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, ParamSpec, TypedDict, TypeVar, Unpack

from graphrank import formats
from graphrank._util.spelling import option
from graphrank.core.settings import Align, Depth, Settings
from graphrank.errors import InputError
from graphrank.formats import ReadOptions, Source
from graphrank.progress import timed

if TYPE_CHECKING:
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking
    from graphrank.core.rows import GraphWithRows, RowOptions

_READ_OPTIONS = [field.name for field in fields(ReadOptions)]
_SETTINGS = [field.name for field in fields(Settings)]

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class ReadKeywords(TypedDict, total=False):
    """The options of `rank` that say how to read, for an editor to offer wherever they are passed on."""

    weight: str | int | bool | None
    reverse: bool
    weighted: bool
    count_rows: bool
    unweighted: bool
    source: str | int | None
    target: str | int | None
    winner: str | int | None
    loser: str | int | None
    scores: str | Sequence[str | int] | None
    directed: bool
    nodes: Source | None
    node_id: str | int | None
    display: str | None
    format: str | None
    header: bool | None
    skip: int
    delimiter: str | None
    comment: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | int | None
    part: str | int | None


class RankKeywords(ReadKeywords, total=False):
    """All the options of `rank`."""

    exponent: float
    max_classes: int | None
    align: Align | None
    depth: Depth
    refine: bool
    score: bool
    significance: bool
    curve: bool
    count_loops: bool
    seed: int
    flips: int
    threshold: float
    time_limit: float | None


def _naming_unknown_options(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Refuse an unknown keyword with an InputError that lists the known ones, where Python would raise TypeError."""
    known = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        _check_names(keywords, known)
        return function(*arguments, **keywords)

    return checked


@_naming_unknown_options
def rank(
    data: Any,
    exponent: float = 1,
    weight: str | int | bool | None = None,
    max_classes: int | None = None,
    depth: Depth = 1,
    reverse: bool = False,
    refine: bool = False,
    *,
    align: Align | None = None,
    score: bool = False,
    significance: bool = False,
    curve: bool = False,
    unweighted: bool = False,
    count_loops: bool = False,
    seed: int = 0,
    flips: int = 19,
    threshold: float = 4.0,
    time_limit: float | None = None,
    weighted: bool = False,
    count_rows: bool = False,
    source: str | int | None = None,
    target: str | int | None = None,
    winner: str | int | None = None,
    loser: str | int | None = None,
    scores: str | Sequence[str | int] | None = None,
    directed: bool = False,
    nodes: Source | None = None,
    node_id: str | int | None = None,
    display: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    delimiter: str | None = None,
    comment: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    part: str | int | None = None,
) -> Ranking:
    """Find a ranking that minimises agony: Σ weight × max(0, rank(u) − rank(v) + 1)^exponent over edges u→v.

    A column is given by its name, in any letter case, or by its number from 1. An option of a file's layout that is
    None is told from the content.

    Args:
        data: A path or "snap:NAME", a Graph, a directed graph of networkx or igraph, a scipy sparse adjacency
            matrix, a table of pandas, polars or Arrow, or pairs: an (m, 2) array or an iterable. An edge u→v says
            that v stands above u.
        exponent: How steeply a backward edge's cost grows. 1, 2, 3 ... are solved exactly, others above 1 to within
            `error_bound`, and those below 1 by search.
        weight: The column or attribute with the weights. Default: one called weight, value, count or the like, or a
            matrix's cells. A pair weighs the sum of its rows, and a row without a weight weighs 1. True is the same as
            `weighted=True`.
        max_classes: The most classes allowed, at each level.
        depth: Levels of classes, or "auto" to split a class wherever it passes the test against chance.
        reverse: Turn every edge around, for data in which the source dominates.
        refine: Go on from the ranking by agony to fit ordered classes by likelihood.
        align: Which of the optimal rankings with the fewest classes to give: each node at the "bottom" of its range,
            at the "top", or in the "middle". Default: the top for a forest such as an org chart, else the bottom.
        score: Add the node columns `score` and `score_sd`, from which `predict` gives odds. No rank changes.
        significance: Test each ranking against graphs with flipped edges.
        curve: Also find the least agony for every cap on the classes.
        unweighted: Count each pair once, whatever its rows and their weights. A row of weight 0 is still no edge.
        count_loops: Count self-loops in agony and in `edges`.
        seed: The seed of the test, the refinement, the score and the search below exponent 1.
        flips: How many flipped graphs the test ranks.
        threshold: The z that passes the test.
        time_limit: Seconds for the search below exponent 1, and for refinement.
        weighted: Take column 3 as the weights, if no column is named as such.
        count_rows: Weigh a pair by its number of rows, whatever their weights.
        source: The column where edges start.
        target: The column where edges end.
        winner: In a table of contests, the column that holds the winner, or that says which side won.
        loser: The column that holds the loser.
        scores: The two columns with the sides' scores, as a pair or as "A,B". The higher score wins.
        directed: Take the edges of an undirected file as written.
        nodes: A table whose columns become node attributes.
        node_id: The column of that table that holds the ids.
        display: The node attribute by which people know a node. Default: one called name, label or title, else the
            only text attribute that differs for every node.
        format: The file's format, such as "edges", "matrix" or "graphml".
        header: Whether the first row names the columns.
        skip: How many lines to pass over at the top.
        delimiter: One character, or "tab". A space stands for any run of spaces and tabs.
        comment: The characters that start a comment line, or "none".
        decimal: The decimal mark, "." or ",".
        encoding: The text encoding, such as "cp1250".
        sheet: The sheet of a workbook, by name or number.
        part: The file of an archive, or the network of a file that holds several, by name or number.

    Returns:
        The figures, the classes and each node's place.

    Raises:
        InputError: The data or an option cannot be used as given.
        DownloadError: A SNAP network could not be fetched.

    Examples:
        >>> rank([("a", "b"), ("b", "c"), ("a", "c")]).sizes
        [1, 1, 1]
    """
    options = dict(locals())
    del options["data"]
    reading, settings = split_options(options)
    seconds: dict[str, float] = {}
    with timed(seconds, "read"):
        graph, _, how = read_graph_with_rows(data, reading, None)

    from graphrank.formats.assembly.report import direction_text, weights_text
    from graphrank.methods.pipeline import rank_graph, with_default_align

    ranking = rank_graph(graph, with_default_align(settings, graph), seconds)
    return replace(ranking, weights=weights_text(how, weighted=ranking.weighted), direction=direction_text(how))


def read(data: Any, /, **options: Unpack[ReadKeywords]) -> Graph:
    """Read a network without ranking it.

    Args:
        data: A file, or anything else that `rank` takes.
        **options: The options of `rank` that say how to read: `weight`, `reverse`, `unweighted`, and those from
            `weighted` on.

    Returns:
        The graph, with distinct edges and its node attributes.

    Raises:
        InputError: The data or an option cannot be used as given.
        DownloadError: A SNAP network could not be fetched.
    """
    return read_graph(data, read_options(options))


def export(
    ranking: Ranking, file: Source, *, class_path: str | None = None, raw: bool = False, force: bool = False
) -> None:
    """Write the ranks as a table, or the graph with its ranks.

    Args:
        ranking: What `rank` or `Database.ranking` returned.
        file: Its extension names the format: .csv, .tsv, .json, .parquet or .xlsx; or, for the graph,
            .graphml, .gexf, .dot or .node-link.json.
        class_path: Write this class alone.
        raw: Keep an id such as "=1+1" as it is, though a spreadsheet would run it.
        force: Write over a file that is not an earlier output of this kind.

    Raises:
        InputError: The file cannot be written, holds other content, or its format is not known.
        NotFoundError: There is no such class.
    """
    from graphrank.core.ranking import check_ranking

    check_ranking(ranking)
    formats.check_targets(formats.ranking_target(file), force=force)
    formats.write_ranking(ranking, file, class_path=None if class_path is None else str(class_path), raw=raw)


def read_graph(data: Any, options: ReadOptions) -> Graph:
    return read_graph_with_rows(data, options, None).graph


def read_graph_with_rows(data: Any, options: ReadOptions, keep: RowOptions | None) -> GraphWithRows:
    if isinstance(data, str | os.PathLike):
        from graphrank.formats.read import read_with_rows

        built = read_with_rows(data, options, keep)
    else:
        from graphrank.core.naming import with_full_names
        from graphrank.formats.readers.objects import as_graph_with_rows

        built = as_graph_with_rows(data, options, keep)
        if (attributes := with_full_names(built.graph.attributes)) is not built.graph.attributes:
            built = built.with_graph(replace(built.graph, attributes=attributes))
    return built if options.display is None else built.with_graph(built.graph.named_by(options.display))


def split_options(options: Mapping[str, Any]) -> tuple[ReadOptions, Settings]:
    """Sort keyword arguments into those for reading and those for ranking.

    `unweighted` is both, unless weights are asked for too: those are then read, and the ranking ignores them.
    """
    _check_names(options, list(dict.fromkeys(_SETTINGS + _READ_OPTIONS)))
    settings = Settings(**{name: value for name, value in options.items() if name in _SETTINGS})
    reading = {name: value for name, value in options.items() if name in _READ_OPTIONS}
    if any(options.get(name) for name in ("weight", "weighted", "count_rows")):
        reading.pop("unweighted", None)
    return ReadOptions(**reading), settings


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    _check_names(options, _READ_OPTIONS)
    return ReadOptions(**options)


def refuse_stored_options(**options: object) -> None:
    """Refuse those of some options that are set, since they mean nothing for a graph that is not stored."""
    for name in (name for name, value in options.items() if value not in (None, False)):
        raise InputError(f"{option(name)} is about a stored dataset. Rank the data in Neo4j, or leave it out.")


def _check_names(names: Iterable[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f'There is no option "{name}". Choose from: {", ".join(known)}.')
