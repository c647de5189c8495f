"""Read, rank and export in memory. Nothing here needs a database."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Annotated, Any

from graphrank import formats
from graphrank._util.spelling import option
from graphrank.core.options import Option, takes_options
from graphrank.core.settings import Settings
from graphrank.errors import InputError
from graphrank.formats import ReadOptions, Source
from graphrank.progress import timed

if TYPE_CHECKING:
    from graphrank.core.graph import Graph
    from graphrank.core.ranking import Ranking
    from graphrank.core.rows import GraphWithRows, RowOptions


@dataclass(frozen=True, kw_only=True)
class RankOptions(ReadOptions, Settings):
    """All the options of `rank`."""

    def __post_init__(self) -> None:
        """Check nothing, since `split_options` checks each of the two groups."""


@dataclass(frozen=True, kw_only=True)
class KeptRows:
    keep_rows: Annotated[bool, Option("Store each row, with its other columns as properties.")] = False
    day_first: Annotated[
        bool | None,
        Option(
            "How to read a date like 03/04/2020.",
            more="True makes it the 3rd of April. Default: told from the other dates in the kept rows.",
            negative_flag="month_first",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Conditions:
    where_node: Annotated[str | None, Option('The nodes n to rank, as in "n.team = 4".', "CYPHER")] = None
    where_edge: Annotated[
        str | None,
        Option('The edges r that count, as in "r.stars > 0".', "CYPHER", "A node that loses its edges stays."),
    ] = None


@takes_options(RankOptions, positional=("exponent", "weight", "max_classes", "depth", "reverse", "refine"))
def rank(data: Any, **options: Any) -> "Ranking":
    """Find a ranking that minimises agony: Σ weight × max(0, rank(u) − rank(v) + 1)^exponent over edges u→v.

    A column is given by its name, in any letter case, or by its number from 1. An option of a file's layout that is
    None is told from the content.

    Args:
        data: A path or "snap:NAME", a Graph, a directed graph of networkx or igraph, a scipy sparse adjacency
            matrix, a table of pandas, polars or Arrow, or pairs: an (m, 2) array or an iterable. An edge u→v says
            that v stands above u.
        **options: The options for ranking and for reading.

    Returns:
        The figures, the classes and each node's place.

    Raises:
        InputError: The data or an option cannot be used as given.
        DownloadError: A SNAP network could not be fetched.

    Examples:
        >>> rank([("a", "b"), ("b", "c"), ("a", "c")]).sizes
        [1, 1, 1]
    """
    reading, settings = split_options(options)
    seconds: dict[str, float] = {}
    with timed(seconds, "read"):
        graph, _, how = read_graph_with_rows(data, reading, None)

    from graphrank.formats.assembly.report import direction_text, weights_text
    from graphrank.methods.pipeline import rank_graph, with_default_align

    ranking = rank_graph(graph, with_default_align(settings, graph), seconds)
    return replace(ranking, weights=weights_text(how, weighted=ranking.weighted), direction=direction_text(how))


@takes_options(ReadOptions)
def read(data: Any, /, **options: Any) -> "Graph":
    """Read a network without ranking it.

    Args:
        data: A file, or anything else that `rank` takes.
        **options: The options for reading.

    Returns:
        The graph, with distinct edges and its node attributes.

    Raises:
        InputError: The data or an option cannot be used as given.
        DownloadError: A SNAP network could not be fetched.
    """
    return read_graph(data, ReadOptions(**options))


def export(
    ranking: "Ranking", file: Source, *, class_path: str | None = None, raw: bool = False, force: bool = False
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


def read_graph(data: Any, options: ReadOptions) -> "Graph":
    return read_graph_with_rows(data, options, None).graph


def read_graph_with_rows(data: Any, options: ReadOptions, keep: "RowOptions | None") -> "GraphWithRows":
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
    """Pick the options for reading and those for ranking out of keyword arguments.

    `unweighted` belongs to both, unless weights are asked for too. Those are then read, and the ranking ignores them.
    """
    settings, reading = Settings(**options_in(Settings, options)), options_in(ReadOptions, options)
    if any(options.get(name) for name in ("weight", "weighted", "count_rows")):
        reading.pop("unweighted", None)
    return ReadOptions(**reading), settings


def options_in(group: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keyword arguments that are fields of a dataclass."""
    return {each.name: options[each.name] for each in fields(group) if each.name in options}


def refuse_stored_options(**options: object) -> None:
    """Raise an error if any of these options is set, since they mean nothing for a graph that is not stored."""
    if given := [name for name, value in options.items() if value not in (None, False)]:
        raise InputError(f"{option(given[0])} is about a stored dataset. Rank the data in Neo4j, or leave it out.")
