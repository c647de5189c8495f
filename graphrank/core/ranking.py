"""What a ranking returns: its figures and classes (Summary), and each node's place as well (Ranking)."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from graphrank._util.arrays import AnyArray, FloatArray
from graphrank._util.lazy import imported
from graphrank._util.plurals import counted
from graphrank.core.columns import given_columns
from graphrank.core.figures import FIGURES, Figures
from graphrank.core.graph import Graph
from graphrank.core.merging import with_columns
from graphrank.core.naming import join_labels, name_column, node_labels, one_line
from graphrank.core.node_finder import NodeFinder
from graphrank.core.predictions import no_scores_error, probabilities
from graphrank.core.settings import DEFAULT_RUN, Settings
from graphrank.core.tree import MEMBERS_SHOWN, ROOT, ClassRow, ClassTree, path_ranks
from graphrank.errors import InputError

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

SELECTION = ("where_node", "where_edge", "weight_property", "count_rows")
"""The fields of a Summary that say which part of a dataset was ranked, and with which weights."""

_LONGEST_NAME = 50
_NO_MATHJAX_CLASSES = ("tex2jax_ignore", "mathjax_ignore")  # a notebook would typeset text between two $ signs


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summary(Figures):
    """The figures and the classes of a ranking. A figure that does not apply is None.

    Attributes:
        settings: The options that it was ranked with.
        node_count: The number of nodes.
        class_tree: The classes in graphrank's internal form. Use `tree`.
        dataset: The dataset's name, where one was ranked.
        run: The run's name.
        seconds: The time that each stage took.
        label: The label of the nodes in Neo4j, where the ranks are stored.
        id_property: The property that names a node there; "" where the element id does.
        class_path: The class that `tree` is limited to; "" for the whole graph.
        stale: Whether the stored graph has changed since it was ranked. None if it is too large for a quick check.
        checked_at: Where `stale` is None, when the graph was last checked, if that is on record.
        member_names: The names of the nodes that `tree` lists as `members`, by id, for those that have one.
        member_scores: With `score`, the scores of those nodes, by id.
        where_node: The Cypher condition that chose the nodes of a dataset.
        where_edge: The Cypher condition that chose its edges.
        weight_property: The relationship property that was the weight, where the run chose one.
        count_rows: Whether the run weighed each edge of a dataset by its number of relationships.
        weights: A description of the edges' weights. It is None for a ranking that was read back.
        direction: A description of which end of a row stands above. It too is None then.
    """

    settings: Settings
    node_count: int
    class_tree: ClassTree
    dataset: str | None = None
    run: str = DEFAULT_RUN
    seconds: dict[str, float] = field(default_factory=dict)
    label: str | None = None
    id_property: str = "id"
    class_path: str = ROOT
    stale: bool | None = False
    checked_at: str | None = None
    member_names: Mapping[Any, str] = field(default_factory=dict)
    member_scores: Mapping[Any, float] = field(default_factory=dict)
    where_node: str | None = None
    where_edge: str | None = None
    weight_property: str | None = None
    count_rows: bool = False
    weights: str | None = None
    direction: str | None = None

    @property
    def sizes(self) -> list[int]:
        """The size of each class, from rank 1 up."""
        return list(self.class_tree.splits[ROOT].sizes)

    @property
    def classes(self) -> int:
        """The number of classes at the top level."""
        return len(self.class_tree.splits[ROOT].sizes)

    @property
    def leaf_classes(self) -> int:
        """The number of classes without subclasses."""
        return self.class_tree.leaf_count

    @cached_property
    def tree(self) -> pd.DataFrame:
        """One row per class, parents first. `member_names` and `member_scores` go with `members`, if known."""
        import pandas as pd

        table = pd.DataFrame(self.class_tree.rows_from(self.class_path), columns=list(ClassRow._fields)).rename(
            columns={"path": "class"}
        )
        for name, values in self._member_columns().items():
            table[name] = [list(map(values.get, members)) for members in table["members"]]
        return table.astype({"hierarchy": float, "z": float, "p_value": float})

    def to_dict(self) -> dict[str, Any]:
        """Return the figures and the classes as plain values, as the commands print them in JSON."""
        member_columns = self._member_columns()
        return {
            **self._figures(),
            "seconds": dict(self.seconds),
            "tree": [
                row.to_dict() | {name: list(map(values.get, row.members)) for name, values in member_columns.items()}
                for row in self.class_tree.rows_from(self.class_path)
            ],
        }

    def _member_columns(self) -> dict[str, Mapping[Any, Any]]:
        return {name: getattr(self, name) for name in ("member_names", "member_scores") if getattr(self, name)}

    def _figures(self) -> dict[str, Any]:
        return {
            "dataset": self.dataset,
            "run": self.run,
            "nodes": self.node_count,
            "edges": self.edges,
            "self_loops": self.self_loops,
            "weighted": self.weighted,
            **{name: value for name in SELECTION if (value := getattr(self, name))},
            "exponent": self.settings.exponent,
            "max_classes": self.settings.max_classes,
            "align": self.settings.align,
            "agony": self.agony,
            "hierarchy": self.hierarchy,
            "exact": self.exact,
            "stale": self.stale,
            **({"checked_at": self.checked_at} if self.stale is None else {}),
            "classes": self.classes,
            "sizes": self.sizes,
            "pinned": self.pinned,
            "leaf_classes": self.leaf_classes,
            "fine_agony": self.fine_agony,
            "fine_hierarchy": self.fine_hierarchy,
            "largest_component_share": self.largest_component_share,
            **{name: value for name in FIGURES if (value := getattr(self, name)) is not None},
        }

    def __repr__(self) -> str:
        hierarchy = "None" if self.hierarchy is None else f"{self.hierarchy:.4f}"
        return (
            f"<{type(self).__name__}: {counted(self.node_count, 'node')} in {counted(self.classes, 'class')}, "
            f"agony {self.agony}, hierarchy {hierarchy}{self._members_for_repr()}{', outdated' if self.stale else ''}>"
        )

    def _members_for_repr(self) -> str:
        """Return the named members of the top class, or of the class that `tree` is limited to."""
        if not self.member_names:
            return ""
        row = self.class_tree.row(self.class_path or str(self.classes))
        return f", class {row.path}: {one_line(member_texts(self, [row])[row.path])}"

    def _repr_html_(self) -> str:
        """The tables that Jupyter shows: the figures, then the classes from the top down."""
        figures = "".join(
            f"<tr><th>{name}</th><td>{escape(f'{value:.6g}' if isinstance(value, float) else str(value))}</td></tr>"
            for name, value in self._figures().items()
            if value is not None and not isinstance(value, list)
        )
        classes = self.tree[["class", "size", "share", "hierarchy", "subclasses"]]
        if self._member_columns():
            texts = member_texts(self, self.class_tree.rows_from(self.class_path))
            classes = classes.assign(members=list(texts.values()))
        top_down = classes["class"].map(lambda path: [-rank for rank in path_ranks(path)]).sort_values().index
        table = classes.loc[top_down].to_html(
            index=False, max_rows=30, na_rep="", float_format="{:.3f}".format, classes=_NO_MATHJAX_CLASSES
        )
        return f"<table>{figures}</table>{table}"


_FIGURE_ENTRIES = "".join(f"\n    {name}: {each.help}" for name, each in FIGURES.items())
Summary.__doc__ = inspect.cleandoc(Summary.__doc__ or "") + _FIGURE_ENTRIES  # so that `help` describes the figures


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ranking(Summary):
    """A Summary, with the graph that was ranked and the place of each of its nodes.

    Attributes:
        graph: The graph that was ranked.
        columns: The columns of `nodes` that its methods filled, and `fine_rank`, as arrays in the order of `graph.ids`.
    """

    graph: Graph
    columns: Mapping[str, AnyArray]

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """One row per node, indexed by id: rank, rank_max, class, fine_rank, and the columns of any options.

        Alignment at the top or middle adds rank_min, refinement adds confidence, and `score` adds score and score_sd.
        `rank_max` is empty after refinement and below exponent 1.
        """
        import pandas as pd

        table = pd.DataFrame(self.node_columns(), index=pd.Index(self.graph.ids, name="id", tupleize_cols=False))
        return table if "rank_max" in self.columns else table.astype({"rank_max": "Int32"})

    def node_columns(self) -> dict[str, AnyArray]:
        """Return every column of `nodes` as an array, without pandas. An empty one holds None."""
        known = {**self.columns, "class": np.array(self.class_tree.leaves, object)[self.columns["fine_rank"] - 1]}
        names = [column.name for column in given_columns(self.settings)]
        return {name: known[name] if name in known else np.full(self.node_count, None) for name in names}

    def to_networkx(self) -> nx.DiGraph[Any]:
        """Return the graph, with the columns of `nodes` as node attributes."""
        return with_columns(self.graph, self.node_columns()).to_networkx()

    @overload
    def predict(self, a: Any, *, header: bool | None = None) -> FloatArray: ...
    @overload
    def predict(self, a: Any, b: Any) -> float: ...
    def predict(self, a: Any, b: Any = None, *, header: bool | None = None) -> float | FloatArray:
        """Give the probability that `a` stands above `b`: 1 / (1 + exp(score(b) − score(a))).

        Args:
            a: A node's id or name. Without `b`, many pairs: an iterable, an (m, 2) array, a table, or a table's file.
            b: Another node.
            header: Whether a file's first row names the columns. Default: it does unless it holds a node.

        Returns:
            A float for one pair. For many, an array in their order.

        Raises:
            InputError: The ranking was made without `score`, or the pairs cannot be read.
            NotFoundError: No node has that id or name, or several have that name.
        """
        if "score" not in self.columns:
            raise no_scores_error(self.dataset, self.run)
        if b is None:
            pairs = imported("formats.layouts.pair_table:find_pairs")(a, self._finder, header)
            return probabilities(self.columns["score"], pairs)
        pair = np.array([[self._finder.position(a), self._finder.position(b)]])
        return float(probabilities(self.columns["score"], pair)[0])

    @cached_property
    def _finder(self) -> NodeFinder:
        return NodeFinder(self.graph.ids, self.graph.names, self.dataset)


def without_nodes(ranking: Summary) -> Summary:
    """Return only the figures and the classes, so that the graph can be freed."""
    return Summary(**{each.name: getattr(ranking, each.name) for each in fields(Summary)})


def names_of_members(graph: Graph, tree: ClassTree) -> dict[Any, str]:
    """Return the names of the members that a tree lists, by id."""
    if graph.name_attribute is None:
        return {}
    chosen = _member_mask(graph, tree)
    names = name_column(graph.attributes[graph.name_attribute][chosen])
    return {node: name for node, name in zip(graph.ids[chosen].tolist(), names, strict=True) if name is not None}


def scores_of_members(graph: Graph, tree: ClassTree, score: FloatArray | None) -> dict[Any, float]:
    """Return the scores of the members that a tree lists, by id."""
    if score is None:
        return {}
    chosen = _member_mask(graph, tree)
    return dict(zip(graph.ids[chosen].tolist(), score[chosen].tolist(), strict=True))


def _member_mask(graph: Graph, tree: ClassTree) -> AnyArray:
    members = {member for split in tree.splits.values() for member in split.members}
    return np.fromiter((node in members for node in graph.ids.tolist()), np.bool_, graph.node_count)


def member_texts(summary: Summary, rows: Sequence[ClassRow]) -> dict[str, str]:
    """Return, by path, the first members of some classes as text for display."""
    labels = _member_labels(summary, list(dict.fromkeys(member for row in rows for member in row.members)))
    return {
        row.path: join_labels(
            [labels[member] for member in row.members] + (["…"] if row.size > len(row.members) else [])
        )
        for row in rows
    }


def leaders_text(summary: Summary) -> str:
    """Return the nodes with the highest scores as text for display. Each is among the first of its own class."""
    scores = summary.member_scores
    members = [member for member in summary.class_tree.splits[ROOT].members if member in scores]
    leaders = sorted(members, key=lambda member: -scores[member])[:MEMBERS_SHOWN]
    return join_labels(list(_member_labels(summary, leaders).values()))


def _member_labels(summary: Summary, ids: Sequence[Any]) -> dict[Any, str]:
    labels, scores = node_labels(ids, list(map(summary.member_names.get, ids)), _LONGEST_NAME), summary.member_scores
    return {
        node: f"{label} ({scores[node]:z.2f})" if node in scores else label
        for node, label in zip(ids, labels, strict=True)
    }


def check_ranking(value: object) -> None:
    """Raise an error unless the value is a Ranking. A Summary lacks the nodes' ranks."""
    if not isinstance(value, Ranking):
        raise InputError(
            f"This needs a Ranking, not a {type(value).__name__}. "
            "Pass what graphrank.rank(data) or db.ranking(dataset) returns."
        )
