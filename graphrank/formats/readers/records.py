"""Shared code for the formats that list nodes and edges one by one, such as GML, GraphML and Pajek."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import as_attribute
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.assembly.rows import named_weight
from graphrank.formats.delimited.dialect import DEFAULT_COMMENT_MARKS
from graphrank.formats.escapes import shown
from graphrank.formats.read_options import ReadOptions, require_part
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.tabular import CodedColumn, Table, TextColumn

_Part = TypeVar("_Part")


class Records:
    """Collects the nodes and edges of one network while a file is parsed.

    Attributes:
        nodes: each node's attributes, by its id.
        fields: for each field of the edges, its values by the edge's number.
        undirected, mutual: the numbers of such edges.
    """

    def __init__(self, text: Text, name: str = "") -> None:
        self.text, self.name = text, name
        self.nodes: dict[str, dict[str, Any]] = {}
        self.sources: list[str] = []
        self.targets: list[str] = []
        self.lines: list[int] = []
        self.fields: dict[str, dict[int, str]] = defaultdict(dict)
        self.undirected: list[int] = []
        self.mutual: list[int] = []

    def add_node(self, line: int, node: str | None) -> dict[str, Any]:
        """Add a node, and return its attributes for the caller to fill."""
        if not node:
            raise self.text.error(line, "the node has no id. Give it one.")
        if node in self.nodes:
            raise self.text.error(line, f"an earlier node has the id {shown(node)} too. Give each its own.")
        return self.nodes.setdefault(node, {})

    def add_edge(self, line: int, source: str | None, target: str | None, *, directed: bool = True) -> int:
        """Add an edge, and return its number."""
        if not source or not target:
            raise self.text.error(line, f"the edge has no {'target' if source else 'source'}. Give it one.")
        edge = len(self.lines)
        self.sources.append(source)
        self.targets.append(target)
        self.lines.append(line)
        if not directed:
            self.undirected.append(edge)
        return edge

    def parsed(
        self,
        kind: str,
        undirected_reason: str,
        node_defaults: Mapping[str, Any] | None = None,
        edge_defaults: Mapping[str, str] | None = None,
    ) -> ParsedFile:
        """Return the collected network. The defaults fill in the values that a node or an edge lacks."""
        self._warn_of_unlisted()
        count = len(self.lines)
        edge_defaults = {**dict.fromkeys(self.fields, ""), **(edge_defaults or {})}
        node_defaults = {**{name: None for values in self.nodes.values() for name in values}, **(node_defaults or {})}
        cells = len(edge_defaults) * count + len(node_defaults) * len(self.nodes)
        limits.check_attribute_cells(self.text.name, cells, len(self.text.data))
        fields = [
            [self.fields[name].get(edge, default) for edge in range(count)] for name, default in edge_defaults.items()
        ]
        columns = [TextColumn(column) for column in (self.sources, self.targets, *fields)]
        table = Table(self.text.name, ["source", "target", *edge_defaults], columns, self.lines)
        return ParsedFile(
            kind=kind,
            table=table,
            weight=named_weight(table),
            nodes=TextColumn(list(self.nodes)),
            attributes={
                name: as_attribute([values.get(name, default) for values in self.nodes.values()])
                for name, default in node_defaults.items()
            },
            undirected=np.bincount(np.array(self.undirected, int), minlength=count) > 0,
            undirected_reason=undirected_reason,
            mutual=np.bincount(np.array(self.mutual, int), minlength=count) > 0,
        )

    def _warn_of_unlisted(self) -> None:
        if self.nodes and (unlisted := {*self.sources, *self.targets} - self.nodes.keys()):
            edges = zip(self.lines, self.sources, self.targets, strict=True)
            line, node = next((line, end) for line, *ends in edges for end in ends if end in unlisted)
            progress.warn(
                f"{self.text.where(line)}: the file lists no node {shown(node)}. "
                f"It was added, as was any other that only an edge names: {counted(len(unlisted), 'node')} in all."
            )


def named_by_labels(parsed: ParsedFile) -> ParsedFile:
    """Use the nodes' labels as ids if they are unique. This is for formats whose own ids are just positions."""
    if "label" not in parsed.attributes or parsed.nodes is None:
        return parsed
    numbers, labels = parsed.nodes.head(len(parsed.nodes)), parsed.attributes["label"].tolist()
    label_of = {number: str(label) for number, label in zip(numbers, labels, strict=True) if label not in (None, "")}
    ends = [column.coded() for column in parsed.table.columns[:2]]
    if len(set(label_of.values())) < len(numbers) or any(value not in label_of for end in ends for value in end.values):
        return parsed
    columns = [CodedColumn([label_of[value] for value in end.values], end.codes) for end in ends]
    return replace(
        parsed,
        kind=f"{parsed.kind}, nodes named by their labels",
        table=replace(parsed.table, columns=[*columns, *parsed.table.columns[2:]]),
        nodes=TextColumn(list(label_of.values())),
    )


def select_network(text: Text, parts: Sequence[_Part], titles: Sequence[str], part: str | int | None) -> _Part:
    """Return a file's only network, or the one that `part` names."""
    if not parts:
        raise InputError(f"{text.name} holds no network.")
    if part is not None:
        return parts[require_part(part, titles, "network", text.name)]
    if len(parts) > 1:
        choices = ", ".join(
            f"{number} {shown(title)}" if title else str(number) for number, title in enumerate(titles[:10], 1)
        )
        raise InputError(f"{text.name} holds {len(parts):,} networks ({choices}). Choose one with {option('part')}.")
    return parts[0]


def sample_lines(start: str, options: ReadOptions) -> list[str]:
    """Return the first lines that are not skipped, empty or comments, for format detection."""
    marks = tuple(DEFAULT_COMMENT_MARKS if options.comment is None else options.comment)
    lines = [line for line in start.split("\n")[options.skip :] if line.strip()]
    return [line for line in lines if not line.lstrip().startswith(marks)][:100]
