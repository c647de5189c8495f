"""Graphviz's DOT. The network is the one that the drawing shows: edges follow their arrowheads.

Statements follow Graphviz's semantics: a default applies to whatever is first named after it, in its scope.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import Any, NamedTuple

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.errors import InputError
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import infer_types
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import EXPORT_MARK, decode_entities, shown, unescaped
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.records import Records, select_network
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

_Attributes = dict[str, str]
TYPE_PREFIX = "type_of_"
"""DOT has only strings, so an export gives each attribute's type in an attribute of the graph."""

_DATA_PREFIX = "data_"
_DRAWING = re.compile(
    r"""area|arrow(head|size|tail)|(bg|fill|pen)?color|class|colorscheme|constraint|decorate|dir|distortion|fixedsize
    |(edge|head|label|tail)?(href|target|tooltip|url)|(label)?font(color|name|size)|gradientangle|group|height|id|layer
    |(head|tail)(_lp|clip|label|port)|image(pos|scale)?|label(angle|distance|float|just|loc)|(min)?len|l(head|p|tail)
    |margin|nojustify|ordering|orientation|(pen)?width|peripheries|pin|pos|radius|rects|regular|same(head|tail)|z
    |samplepoints|shape(file)?|showboxes|sides|skew|sortv|style|texlbl|vertices|xlabel|xlp|_[ht]?l?draw_""",
    re.VERBOSE | re.IGNORECASE,
)
_TYPES: dict[str, Callable[[str], Any]] = {"int": int, "float": float, "str": str}
_MAVEN_LINE = re.compile(rb'(?m)^(?:\[INFO\][ \t]++(digraph ".*+|".*" -> ".*+|\}[ \t]*+$)|.*+)')
_INLINE_TAG = re.compile(r"</?(?:[bious]|su[bp]|font)\b[^<>]*+>", re.IGNORECASE)


class _Html(str):
    """A string that was written between angle brackets."""

    __slots__ = ()


class _Edge(NamedTuple):
    line: int
    tail: str
    head: str
    attributes: _Attributes


@dataclass
class _Scope:
    """A graph or a subgraph. A named subgraph may be reopened, and then keeps its earlier contents."""

    attributes: _Attributes = field(default_factory=dict)
    defaults: dict[str, _Attributes] = field(default_factory=lambda: {"node": {}, "edge": {}})
    members: dict[str, None] = field(default_factory=dict)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)


@dataclass
class _DotGraph(_Scope):
    """One graph. Nodes and edges may share a dict of attributes, so those dicts are copied on write."""

    name: str = ""
    directed: bool = True
    strict: bool = False
    nodes: dict[str, _Attributes] = field(default_factory=dict)
    edges: list[_Edge] = field(default_factory=list)
    edge_numbers: dict[tuple[str, ...], int] = field(default_factory=dict)


class _Tokens:
    """A tokenizer. The current token's `kind` is _ID, _END, a keyword in lower case, or the punctuation itself."""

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
        """Consume the token if it is of this kind, and return whether it was."""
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

    def take_attributes(self) -> _Attributes:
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

    def _html(self) -> _Html:
        depth = 0
        for angle in _ANGLE.finditer(self._source, self._start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._end = angle.end()
                return _Html(self._source[self._start + 1 : angle.start()])
        raise self.never_closed(self.line, '"<"')


class _Parser(_Tokens):
    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self._graph = _DotGraph()
        self._scopes: list[_Scope] = []
        self._defaults = _Scope().defaults
        self._edge_count = self._cell_count = 0

    def graphs(self) -> list[_DotGraph]:
        graphs = []
        while self.kind != _END:
            strict = self.accept("strict")
            if not (directed := self.accept("digraph")) and not self.accept("graph"):
                raise self.unexpected('"digraph"')
            self._graph = _DotGraph(name=self.take_id() if self.kind == _ID else "", directed=directed, strict=strict)
            self._body(self._graph)
            graphs.append(self._graph)
            self.accept(";")
        return graphs

    def _body(self, scope: _Scope) -> None:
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

    def _set_defaults(self, scope: _Scope) -> None:
        kind, line = self.kind, self.line
        self.advance()
        if self.kind != "[":
            raise self.text.error(line, f'"{kind}" is a keyword of DOT. Put it in double quotes to name a node.')
        attributes = self.take_attributes()
        scope.defaults.get(kind, scope.attributes).update(attributes)
        if kind != "graph":
            self._defaults[kind] = self._merged(self._defaults[kind], attributes)

    def _statement(self, scope: _Scope) -> None:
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
        scope = _Scope()
        if self.accept("subgraph") and self.kind == _ID:
            scope = self._scopes[-1].subgraphs.setdefault(self.take_id(), scope)
        self._body(scope)
        return scope.members

    def _nodes(self, first: str) -> list[str]:
        """Parse the rest of a node list after its first id: ports, and further nodes after commas."""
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

    def _add_edges(self, line: int, tails: Collection[str], heads: Collection[str], own: _Attributes) -> None:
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
                graph.edges.append(_Edge(line, tail, head, attributes))
            elif own:  # an error in an attribute is reported on the line that set it
                edge = graph.edges[number]
                graph.edges[number] = edge._replace(line=line, attributes=self._merged(edge.attributes, own))

    def _merged(self, old: _Attributes, new: _Attributes) -> _Attributes:
        if not new:
            return old
        self._count_cells(len(old) + len(new))
        return old | new

    def _count_cells(self, count: int) -> None:
        self._cell_count += count
        limits.check_attribute_cells(self.text.name, self._cell_count, len(self.text.data))


def exported_name(name: str) -> str:
    """Prefix an attribute's name if Graphviz would interpret it, as it would a "color" that is just data."""
    is_taken = _DRAWING.fullmatch(name) or name in ("label", "comment", "root", "") or name.startswith(_DATA_PREFIX)
    return _DATA_PREFIX + name if is_taken else name


def read(text: Text, options: ReadOptions) -> ParsedFile:
    if b'\n[INFO] digraph "' in b"\n" + text.data:  # Maven's own lines are emptied, so the others keep their numbers
        text = replace(text, data=_MAVEN_LINE.sub(rb"\1", text.data))
    graphs = _Parser(text).graphs()
    whole = select_network(text, graphs, [each.name for each in graphs], options.part)
    cells = sum(map(len, whole.nodes.values())) + sum(len(edge.attributes) for edge in whole.edges)
    limits.check_attribute_cells(text.name, cells, len(text.data))
    exported = whole.attributes.get("comment") == EXPORT_MARK
    graph = _without_layout_aids(whole)
    if not exported and any(lost := (len(whole.nodes) - len(graph.nodes), len(whole.edges) - len(graph.edges))):
        progress.note(
            f"{text.name}: {counted(lost[0], 'node')} and {counted(lost[1], 'edge')} were left out as invisible or "
            "as a legend."
        )
    records = Records(text)
    _add_nodes(records, graph, options, exported=exported)
    _type_attributes(records, {_unescape(name): value for name, value in graph.attributes.items() if exported})
    _add_edges(records, graph, options, _unescape if exported else str)
    parsed = records.parsed("DOT", "dir=none" if graph.directed else '"graph", not "digraph"')
    return replace(parsed, exported=exported)


def _without_layout_aids(graph: _DotGraph) -> _DotGraph:
    """Drop invisible edges, invisible nodes that are left without any, and a legend that nothing outside it touches."""
    edges = [edge for edge in graph.edges if not _is_invisible(edge.attributes)]
    legends = (scope for name, scope in graph.subgraphs.items() if re.fullmatch("(?i)(cluster_?)?legend", name))
    legend = {node for scope in legends for node in scope.members}
    if len(legend) == len(graph.nodes) or any((edge.tail in legend) != (edge.head in legend) for edge in edges):
        legend = set()
    edges = [edge for edge in edges if edge.tail not in legend]
    if hidden := {node for node, attributes in graph.nodes.items() if _is_invisible(attributes)}:
        hidden.difference_update(end for edge in edges for end in (edge.tail, edge.head))
    nodes = {node: attributes for node, attributes in graph.nodes.items() if node not in hidden and node not in legend}
    return replace(graph, nodes=nodes, edges=edges)


def _is_invisible(attributes: _Attributes) -> bool:
    return "invis" in attributes.get("style", "")[:200]  # a bounded search, as all edges may share one long default


def _is_data(name: str, wanted: str | int | None) -> bool:
    """Whether to keep an attribute. Drawing attributes are dropped unless an option names them."""
    return not _DRAWING.fullmatch(name) or name.lower() == str(wanted).lower()


def _add_nodes(records: Records, graph: _DotGraph, options: ReadOptions, *, exported: bool) -> None:
    characters = 0
    for node, attributes in graph.nodes.items():
        values = {name: value for name, value in attributes.items() if _is_data(name, options.display)}
        label = values.get("label", "")
        characters += len(label) + label.count("\\N") * len(node) + label.count("\\G") * len(graph.name)
        limits.check_attribute_cells(records.text.name, characters, len(records.text.data))
        if exported or label == "\\N":  # an export's labels only repeat its ids or one of its attributes
            values.pop("label", None)
        elif label:
            values["label"] = _plain_label(label, node, graph.name, attributes.get("shape"))
        if exported:
            characters += sum(map(len, values.values()))
            values = {_unescape(name).removeprefix(_DATA_PREFIX): _unescape(value) for name, value in values.items()}
            records.nodes[_unescape(node)] = values
        else:
            records.nodes[node] = {name: value for name, value in values.items() if value}


def _plain_label(label: str, node: str, graph: str, shape: str | None) -> str:
    r"""Return a label without its markup, its line breaks and a record's ports. \N is the node, and \G the graph."""
    if isinstance(label, _Html):
        label = re.sub("<[^<>]*+>", " ", _INLINE_TAG.sub("", label)).replace("\\N", node)
    else:
        if shape in ("record", "Mrecord"):
            label = re.sub(r"(?s)(\\.)|<[^<>]*+>|[{}|]", lambda mark: mark[1] or " ", label)
        meanings = {"N": node, "G": graph, "n": " ", "l": " ", "r": " "}
        label = re.sub(r"(?s)\\(.)", lambda escape: meanings.get(escape[1], escape[1]), label)
    return " ".join(decode_entities(label).split())


def _unescape(text: str) -> str:
    """Undo the escapes of an export."""
    return unescaped(text.replace("\\\\", "\\"))


def _type_attributes(records: Records, types: _Attributes) -> None:
    nodes_with = defaultdict(list)
    for attributes in records.nodes.values():
        for name in attributes:
            nodes_with[name].append(attributes)
    for name, nodes in nodes_with.items():
        cells = list({attributes[name] for attributes in nodes})
        declared = types.get(TYPE_PREFIX + name, "str" if name == "label" else "")
        try:
            values = [_TYPES[declared](cell) if cell else None for cell in map(str, cells)]
        except (KeyError, ValueError):  # no type is declared, or the export was edited
            values = infer_types(list(map(str, cells)), decimal=".")
        typed = dict(zip(cells, values, strict=True))
        for attributes in nodes:
            attributes[name] = typed[attributes[name]]


def _add_edges(records: Records, graph: _DotGraph, options: ReadOptions, decode_id: Callable[[str], str]) -> None:
    ids = {node: decode_id(node) for node in graph.nodes}
    default = "forward" if graph.directed else "none"
    back_edges = 0
    for line, tail, head, attributes in graph.edges:
        direction = default if options.directed else attributes.get("dir") or default
        source, target = (head, tail) if direction == "back" else (tail, head)
        back_edges += direction == "back"
        edge = records.add_edge(line, ids[source], ids[target], directed=direction != "none")
        if direction == "both":
            records.mutual.append(edge)
        for name, value in attributes.items():
            if value and name != "key" and _is_data(name, options.weight):
                records.fields[name][edge] = value
    for values in records.fields.values():
        bare = {value: value.strip() for value in set(values.values())}  # strip once: all edges may share a value
        values.update({edge: bare[value] for edge, value in values.items()})
    if back_edges:
        progress.note(
            f"{records.text.name} has {counted(back_edges, 'edge')} with dir=back. Each was read as its arrow points; "
            f"use {option('directed', True)} to take them as they are written."
        )
