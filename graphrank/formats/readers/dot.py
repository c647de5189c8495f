"""Graphviz's DOT. The network is the one that the drawing shows: edges follow their arrowheads."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from graphrank import progress
from graphrank._util.plurals import counted
from graphrank._util.spelling import option
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import inferred
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import EXPORT_MARK, unescaped, without_entities
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.dot_syntax import Attributes, DotGraph, Html, Parser
from graphrank.formats.readers.records import Records, one_of
from graphrank.formats.sources.text import Text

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


def exported_name(name: str) -> str:
    """Return the name under which Graphviz leaves an attribute alone: a color of "red" is data, not paint."""
    is_taken = _DRAWING.fullmatch(name) or name in ("label", "comment", "root", "") or name.startswith(_DATA_PREFIX)
    return _DATA_PREFIX + name if is_taken else name


def read(text: Text, options: ReadOptions) -> ParsedFile:
    if b'\n[INFO] digraph "' in b"\n" + text.data:  # Maven's own lines are emptied, so the others keep their numbers
        text = replace(text, data=_MAVEN_LINE.sub(rb"\1", text.data))
    graphs = Parser(text).graphs()
    whole = one_of(text, graphs, [each.name for each in graphs], options.part)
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
    _type_attributes(records, {_original(name): value for name, value in graph.attributes.items() if exported})
    _add_edges(records, graph, options, _original if exported else str)
    parsed = records.parsed("DOT", "dir=none" if graph.directed else '"graph", not "digraph"')
    return replace(parsed, exported=exported)


def _without_layout_aids(graph: DotGraph) -> DotGraph:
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


def _is_invisible(attributes: Attributes) -> bool:
    return "invis" in attributes.get("style", "")[:200]  # one long default may be every edge's


def _is_data(name: str, wanted: str | int | None) -> bool:
    """Whether an attribute is kept. One that is for drawing is, if an option names it."""
    return not _DRAWING.fullmatch(name) or name.lower() == str(wanted).lower()


def _add_nodes(records: Records, graph: DotGraph, options: ReadOptions, *, exported: bool) -> None:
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
            values = {_original(name).removeprefix(_DATA_PREFIX): _original(value) for name, value in values.items()}
            records.nodes[_original(node)] = values
        else:
            records.nodes[node] = {name: value for name, value in values.items() if value}


def _plain_label(label: str, node: str, graph: str, shape: str | None) -> str:
    r"""Return a label without its markup, its line breaks and a record's ports. \N is the node, and \G the graph."""
    if isinstance(label, Html):
        label = re.sub("<[^<>]*+>", " ", _INLINE_TAG.sub("", label)).replace("\\N", node)
    else:
        if shape in ("record", "Mrecord"):
            label = re.sub(r"(?s)(\\.)|<[^<>]*+>|[{}|]", lambda mark: mark[1] or " ", label)
        meanings = {"N": node, "G": graph, "n": " ", "l": " ", "r": " "}
        label = re.sub(r"(?s)\\(.)", lambda escape: meanings.get(escape[1], escape[1]), label)
    return " ".join(without_entities(label).split())


def _original(text: str) -> str:
    """Undo the escapes of an export."""
    return unescaped(text.replace("\\\\", "\\"))


def _type_attributes(records: Records, types: Attributes) -> None:
    holders = defaultdict(list)
    for attributes in records.nodes.values():
        for name in attributes:
            holders[name].append(attributes)
    for name, nodes in holders.items():
        cells = list({attributes[name] for attributes in nodes})
        declared = types.get(TYPE_PREFIX + name, "str" if name == "label" else "")
        try:
            values = [_TYPES[declared](cell) if cell else None for cell in map(str, cells)]
        except (KeyError, ValueError):  # no type is declared, or the export was edited
            values = inferred(list(map(str, cells)), decimal=".")
        typed = dict(zip(cells, values, strict=True))
        for attributes in nodes:
            attributes[name] = typed[attributes[name]]


def _add_edges(records: Records, graph: DotGraph, options: ReadOptions, spelled: Callable[[str], str]) -> None:
    ids = {node: spelled(node) for node in graph.nodes}
    usual = "forward" if graph.directed else "none"
    turned = 0
    for line, tail, head, attributes in graph.edges:
        direction = usual if options.directed else attributes.get("dir") or usual
        source, target = (head, tail) if direction == "back" else (tail, head)
        turned += direction == "back"
        edge = records.add_edge(line, ids[source], ids[target], directed=direction != "none")
        if direction == "both":
            records.mutual.append(edge)
        for name, value in attributes.items():
            if value and name != "key" and _is_data(name, options.weight):
                records.fields[name][edge] = value
    for values in records.fields.values():
        bare = {value: value.strip() for value in set(values.values())}  # one long default may be every edge's
        values.update({edge: bare[value] for edge, value in values.items()})
    if turned:
        progress.note(
            f"{records.text.name} has {counted(turned, 'edge')} with dir=back. Each was read as its arrow points; "
            f"use {option('directed', True)} to take them as they are written."
        )
