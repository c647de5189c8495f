"""DOT's statements, carried out as Graphviz does: a default holds for what is first named after it, in its scope."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.escapes import shown
from graphrank.formats.sources.text import Text

_ID, _END = "an id", "the end"
_KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})
_LETTER = "A-Za-z_\x80-\U0010ffff"
_NUMERAL = r"-?(?:[0-9]++(?:\.[0-9]*+)?+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
_TOKEN = re.compile(
    rf"""(?:\s++|(?://|[#])[^\n]*+|/\*.*?\*/)*+(?:
        (?P<mark>->|--|[{{}}\[\];,=:+])
        | (?P<bare>(?>[{_LETTER}][{_LETTER}0-9]*+|{_NUMERAL}))(?![{_LETTER}.]|-[^->])
        | (?P<quoted>"(?:[^"\\]++|\\.)*+")
        | (?P<html><)
        | (?P<end>\Z)
        | (?P<stray>[^\s;,\[\]{{}}=]++)
    )""",
    re.VERBOSE | re.DOTALL,
)
_ANGLE = re.compile("[<>]")

Attributes = dict[str, str]


class Html(str):
    """A string that was written between angle brackets."""

    __slots__ = ()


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
class DotGraph(Scope):
    """One graph. Nodes and edges may share one dict of attributes, so a change makes a new one."""

    name: str = ""
    directed: bool = True
    strict: bool = False
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    edge_numbers: dict[tuple[str, ...], int] = field(default_factory=dict)


class _Tokens:
    """The token at hand. Its `kind` is _ID, _END, a keyword in lower case, or the punctuation itself."""

    def __init__(self, text: Text) -> None:
        self.text, self._source = text, text.data.decode()
        self._start = self._end = self._counted_to = 0
        self._line = 1
        self.kind = self.value = ""
        self.advance()

    @property
    def line(self) -> int:
        self._line += self._source.count("\n", self._counted_to, self._start)
        self._counted_to = self._start
        return self._line

    def advance(self) -> None:
        token = _TOKEN.match(self._source, self._end)
        assert token is not None and token.lastgroup is not None  # noqa: PT018 (any character starts some token)
        if (group := token.lastgroup) == "end":
            self.kind = _END
            return
        self.kind, self.value = _ID, token[group]
        self._start, self._end = token.span(group)
        if group == "mark":
            self.kind = self.value
        elif group == "bare":
            self.value = self.value.rstrip()  # a no-break space counts as a letter
            if (word := self.value.lower()) in _KEYWORDS:
                self.kind = word
        elif group == "quoted":
            self.value = self.value[1:-1]
            if "\\" in self.value:
                self.value = re.sub(r'(\\\\)|\\(")|\\\n', r"\1\2", self.value)
        elif group == "html":
            self.value = self._html()
        elif self.value.startswith(('"', "/*")):
            raise self.never_closed(self.line, "the quote" if self.value[0] == '"' else "the comment")
        else:
            raise self.text.error(self.line, f"{shown(self.value)} is not an id in DOT. Put it in double quotes.")

    def accept(self, kind: str) -> bool:
        """Pass over the token if it is of this kind, and say whether it was."""
        if found := self.kind == kind:
            self.advance()
        return found

    def take_id(self) -> str:
        """Return an id, which may be several strings joined by +."""
        parts = []
        while self.kind == _ID:
            parts.append(self.value)
            self.advance()
            if not self.accept("+"):
                return parts[0] if len(parts) == 1 else "".join(parts)
        raise self.unexpected(_ID)

    def take_attributes(self) -> Attributes:
        attributes = {}
        while self.accept("["):
            while not self.accept("]"):
                name = self.take_id()
                attributes[name] = self.take_id() if self.accept("=") else "true"
                if self.kind in (",", ";"):
                    self.advance()
        return attributes

    def unexpected(self, wanted: str) -> InputError:
        if self.kind == _END:
            return self.text.error(self.line, f"the file ends before {wanted}, so it may be cut short. Copy it again.")
        advice = "Put a keyword in double quotes to use it as an id" if self.kind in _KEYWORDS else "Check the syntax"
        return self.text.error(self.line, f"DOT needs {wanted} here, not {shown(self.value)}. {advice}.")

    def never_closed(self, line: int, what: str) -> InputError:
        return self.text.error(line, f"{what} is never closed, so the file may be cut short. Copy it again.")

    def _html(self) -> Html:
        depth = 0
        for angle in _ANGLE.finditer(self._source, self._start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._end = angle.end()
                return Html(self._source[self._start + 1 : angle.start()])
        raise self.never_closed(self.line, '"<"')


class Parser(_Tokens):
    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self._graph = DotGraph()
        self._scopes: list[Scope] = []
        self._defaults = Scope().defaults
        self._edge_count = self._cell_count = 0

    def graphs(self) -> list[DotGraph]:
        graphs = []
        while self.kind != _END:
            strict = self.accept("strict")
            if not (directed := self.accept("digraph")) and not self.accept("graph"):
                raise self.unexpected('"digraph"')
            self._graph = DotGraph(name=self.take_id() if self.kind == _ID else "", directed=directed, strict=strict)
            self._body(self._graph)
            graphs.append(self._graph)
            self.accept(";")
        return graphs

    def _body(self, scope: Scope) -> None:
        line, outer = self.line, self._defaults
        if len(self._scopes) == limits.NESTING:
            raise self.text.error(line, f"subgraphs are nested more than {limits.NESTING} deep, which is the limit.")
        if not self.accept("{"):
            raise self.unexpected('"{"')
        self._scopes.append(scope)
        self._defaults = {kind: self._merged(outer[kind], own) for kind, own in scope.defaults.items()}
        while not self.accept("}"):
            if self.kind == _END:
                raise self.never_closed(line, '"{"')
            if self.kind in ("graph", "node", "edge"):
                self._set_defaults(scope)
            elif not self.accept(";"):
                self._statement(scope)
        self._scopes.pop()
        self._defaults = outer

    def _set_defaults(self, scope: Scope) -> None:
        kind, line = self.kind, self.line
        self.advance()
        if self.kind != "[":
            raise self.text.error(line, f'"{kind}" is a keyword of DOT. Put it in double quotes to name a node.')
        attributes = self.take_attributes()
        scope.defaults.get(kind, scope.attributes).update(attributes)
        if kind != "graph":
            self._defaults[kind] = self._merged(self._defaults[kind], attributes)

    def _statement(self, scope: Scope) -> None:
        line = self.line
        first = self.take_id() if self.kind == _ID else None
        if first is not None and self.accept("="):
            scope.attributes[first] = self.take_id()
            return
        ends = [self._edge_end() if first is None else self._nodes(first)]
        while self.kind in ("->", "--"):
            if (self.kind == "->") != self._graph.directed:
                advice = 'Write "->"' if self._graph.directed else 'Begin the file with "digraph"'
                raise self.text.error(self.line, f'this kind of graph has no "{self.kind}" edges. {advice}.')
            self.advance()
            ends.append(self._edge_end())
        attributes = self.take_attributes()
        for tails, heads in pairwise(ends):
            self._add_edges(line, tails, heads, attributes)
        if len(ends) == 1 and first is not None:
            for node in ends[0]:
                self._graph.nodes[node] = self._merged(self._graph.nodes[node], attributes)

    def _edge_end(self) -> Collection[str]:
        """Read what may stand at an edge's end, and return its nodes."""
        if self.kind not in ("subgraph", "{"):
            return self._nodes(self.take_id())
        scope = Scope()
        if self.accept("subgraph") and self.kind == _ID:
            scope = self._scopes[-1].subgraphs.setdefault(self.take_id(), scope)
        self._body(scope)
        return scope.members

    def _nodes(self, first: str) -> list[str]:
        """Read on from a node's id, past its port, and through any others that follow it after commas."""
        nodes = [self._add_node(first)]
        while (mark := self.kind) in (":", ","):
            self.advance()
            name = self.take_id()
            if mark == ",":
                nodes.append(self._add_node(name))
        return nodes

    def _add_node(self, node: str) -> str:
        if not node:
            raise self.text.error(self.line, "the node has no id. Give it one.")
        self._graph.nodes.setdefault(node, self._defaults["node"])
        if len(self._scopes) > 1 and node not in self._scopes[-1].members:
            self._count_cells(len(self._scopes))
            for scope in self._scopes[1:]:
                scope.members[node] = None
        return node

    def _add_edges(self, line: int, tails: Collection[str], heads: Collection[str], own: Attributes) -> None:
        """Join each tail to each head. In a strict graph, or under the same key, a repeat is the same edge."""
        if not (count := len(tails) * len(heads)):
            return
        self._edge_count += count
        if self._edge_count > limits.UNLISTED_NODES + len(self.text.data):
            fault = f"edges between groups of nodes come to {self._edge_count:,}, past the limit for a file this short"
            raise self.text.error(line, f"{fault}. Save them as a list of edges.")
        graph, attributes = self._graph, self._merged(self._defaults["edge"], own)
        for tail, head in product(tails, heads):
            number = len(graph.edges)
            if graph.strict or "key" in own:
                ends = (tail, head) if graph.directed else sorted((tail, head))
                number = graph.edge_numbers.setdefault((*ends, "" if graph.strict else own["key"]), number)
            if number == len(graph.edges):
                graph.edges.append(Edge(line, tail, head, attributes))
            elif own:  # a fault in an attribute is on the line that set it
                edge = graph.edges[number]
                graph.edges[number] = edge._replace(line=line, attributes=self._merged(edge.attributes, own))

    def _merged(self, old: Attributes, new: Attributes) -> Attributes:
        if not new:
            return old
        self._count_cells(len(old) + len(new))
        return old | new

    def _count_cells(self, count: int) -> None:
        self._cell_count += count
        limits.check_attribute_cells(self.text.name, self._cell_count, len(self.text.data))
