"""DOT's statements, carried out as Graphviz does: a default holds for what is first named after it, in its scope."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from graphrank.formats import limits
from graphrank.formats.readers.dot_tokens import END, ID, Tokens
from graphrank.formats.sources.text import Text

Attributes = dict[str, str]


class Edge(NamedTuple):
    line: int
    tail: str
    head: str
    attributes: Attributes


@dataclass
class Scope:
    """A graph or a subgraph. One with a name may be opened again, and then goes on where it stopped."""

    attributes: Attributes = field(default_factory=dict)
    defaults: dict[str, Attributes] = field(default_factory=lambda: {"node": {}, "edge": {}})
    members: dict[str, None] = field(default_factory=dict)
    subgraphs: dict[str, "Scope"] = field(default_factory=dict)


@dataclass
class DotGraph:
    """One graph. Edges may share one dict of attributes, so a change makes a new one."""

    name: str
    directed: bool
    strict: bool
    root: Scope = field(default_factory=Scope)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)


def parse_graphs(text: Text) -> list[DotGraph]:
    return _Parser(text).graphs()


class _Parser:
    def __init__(self, text: Text) -> None:
        self._text, self._tokens = text, Tokens(text)
        self._graph = DotGraph("", directed=True, strict=False)
        self._scopes: list[Scope] = []
        self._defaults: dict[str, Attributes] = {}
        self._edge_numbers: dict[tuple[str, ...], int] = {}
        self._edge_count = self._cell_count = 0

    def graphs(self) -> list[DotGraph]:
        tokens, graphs = self._tokens, []
        while tokens.kind != END:
            strict = tokens.accept("strict")
            if not (directed := tokens.accept("digraph")) and not tokens.accept("graph"):
                raise tokens.unexpected('"digraph"')
            self._graph = DotGraph(tokens.take_id() if tokens.kind == ID else "", directed, strict)
            self._defaults, self._edge_numbers = {"node": {}, "edge": {}}, {}
            self._body(self._graph.root)
            graphs.append(self._graph)
            tokens.accept(";")
        return graphs

    def _body(self, scope: Scope) -> None:
        tokens, line, outer = self._tokens, self._tokens.line, self._defaults
        if len(self._scopes) == limits.NESTING:
            raise self._text.error(line, f"subgraphs are nested more than {limits.NESTING} deep, which is the limit.")
        tokens.expect("{")
        self._scopes.append(scope)
        self._defaults = {kind: self._merged(outer[kind], own) for kind, own in scope.defaults.items()}
        while not tokens.accept("}"):
            if tokens.kind == END:
                raise tokens.never_closed(line, '"{"')
            if not tokens.accept(";"):
                self._statement(scope)
        self._scopes.pop()
        self._defaults = outer

    def _statement(self, scope: Scope) -> None:
        tokens, kind, line = self._tokens, self._tokens.kind, self._tokens.line
        if kind == ID and self._graph.directed and (pair := tokens.take_plain_edge()):
            for node in pair:
                self._add_node(node)
            self._add_edges(line, pair[:1], pair[1:], self._attributes() if tokens.kind == "[" else {})
            return
        if kind in ("graph", "node", "edge"):
            tokens.advance()
            if tokens.kind != "[":
                raise self._text.error(line, f'"{kind}" is a keyword of DOT. Put it in double quotes to name a node.')
            attributes = self._attributes()
            if kind == "graph":
                scope.attributes.update(attributes)
            else:
                scope.defaults[kind].update(attributes)
                self._defaults[kind] = self._merged(self._defaults[kind], attributes)
            return
        first = tokens.take_id() if kind == ID else None
        if first is not None and tokens.accept("="):
            scope.attributes[first] = tokens.take_id()
            return
        ends = [self._end() if first is None else self._nodes(first)]
        while tokens.kind in ("->", "--"):
            if (tokens.kind == "->") != self._graph.directed:
                advice = 'Write "->"' if self._graph.directed else 'Begin the file with "digraph"'
                raise self._text.error(tokens.line, f'this kind of graph has no "{tokens.kind}" edges. {advice}.')
            tokens.advance()
            ends.append(self._end())
        attributes = self._attributes()
        for tails, heads in pairwise(ends):
            self._add_edges(line, tails, heads, attributes)
        if len(ends) == 1 and first is not None:
            for node in ends[0]:
                self._graph.nodes[node] = self._merged(self._graph.nodes[node], attributes)

    def _end(self) -> Collection[str]:
        """Read what may stand at an edge's end, and return its nodes."""
        tokens = self._tokens
        if tokens.kind not in ("subgraph", "{"):
            return self._nodes(tokens.take_id())
        scope = Scope()
        if tokens.accept("subgraph") and tokens.kind == ID:
            scope = self._scopes[-1].subgraphs.setdefault(tokens.take_id(), scope)
        self._body(scope)
        return scope.members

    def _nodes(self, node: str) -> list[str]:
        """Read on from a node's id, past its port, and through any others that follow it after commas."""
        tokens, nodes = self._tokens, []
        while True:
            if not node:
                raise self._text.error(tokens.line, "the node has no id. Give it one.")
            nodes.append(node)
            self._add_node(node)
            while tokens.accept(":"):
                tokens.take_id()
            if not tokens.accept(","):
                return nodes
            node = tokens.take_id()

    def _add_node(self, node: str) -> None:
        self._graph.nodes.setdefault(node, self._defaults["node"])
        if len(self._scopes) > 1 and node not in self._scopes[-1].members:
            self._count_cells(len(self._scopes))
            for scope in self._scopes[1:]:
                scope.members[node] = None

    def _attributes(self) -> Attributes:
        tokens, attributes = self._tokens, {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                name = tokens.take_id()
                attributes[name] = tokens.take_id() if tokens.accept("=") else "true"
                if tokens.kind in (",", ";"):
                    tokens.advance()
        return attributes

    def _add_edges(self, line: int, tails: Collection[str], heads: Collection[str], own: Attributes) -> None:
        """Join each tail to each head. In a strict graph, or under the same key, a repeat is the same edge."""
        if not (count := len(tails) * len(heads)):
            return
        self._edge_count += count
        if self._edge_count > limits.UNLISTED_NODES + len(self._text.data):
            raise self._text.error(
                line,
                f"edges between groups of nodes come to {self._edge_count:,}. The limit is {limits.UNLISTED_NODES:,} "
                "more than the file has room to list. Save them as a list of edges.",
            )
        graph, attributes = self._graph, self._merged(self._defaults["edge"], own)
        for tail, head in product(tails, heads):
            number = len(graph.edges)
            if graph.strict or "key" in own:
                ends = (tail, head) if graph.directed else sorted((tail, head))
                number = self._edge_numbers.setdefault((*ends, "" if graph.strict else own["key"]), number)
            if number == len(graph.edges):
                graph.edges.append(Edge(line, tail, head, attributes))
            else:
                edge = graph.edges[number]
                graph.edges[number] = edge._replace(attributes=self._merged(edge.attributes, own))

    def _merged(self, old: Attributes, new: Attributes) -> Attributes:
        if not new:
            return old
        self._count_cells(len(old) + len(new))
        return old | new

    def _count_cells(self, count: int) -> None:
        self._cell_count += count
        limits.check_attribute_cells(self._text.name, self._cell_count, len(self._text.data))
