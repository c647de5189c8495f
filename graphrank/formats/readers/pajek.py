"""Pajek's networks (.net) and projects (.paj). A project's partitions and vectors become node attributes."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import UniqueNames, as_attribute, infer_types
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import decode_entities, shown
from graphrank.formats.read_options import ReadOptions, require_part
from graphrank.formats.readers.records import Records, named_by_labels, select_network
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number, is_zero, number

_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OBJECTS = ("network", "partition", "vector", "permutation", "cluster", "hierarchy")
_SHAPES = frozenset({"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"})
_HEADING = re.compile(r"\*\s*([A-Za-z]+)\s*(.*)")
_RELATION = re.compile(r':\s*(\d+)\s*"?([^"]*)')
_WORD = re.compile(r'"((?:\\"(?!\s|$)|[^"])*)"|(\[[^\[\]]*+\]|\S+)')


@dataclass
class _Section:
    """A line that starts with a star, and the lines under it."""

    keyword: str
    rest: str
    line: int
    lines: list[tuple[int, str]] = field(default_factory=list)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for line, text in self.lines:
            words = [quoted or bare for quoted, bare in _WORD.findall(text)] if '"' in text else text.split()
            yield line, list(map(decode_entities, words)) if "&" in text else words


class _Link(NamedTuple):
    line: int
    source: str
    target: str
    value: str
    relation: str = ""


@dataclass
class _Object:
    """A network, a partition or a vector."""

    kind: str
    title: str
    sections: list[_Section] = field(default_factory=list)


def read(text: Text, options: ReadOptions) -> ParsedFile:
    objects = _objects(text)
    networks = [each for each in objects if each.kind == "network" and each.sections]
    part = options.part if len(networks) > 1 else None
    network = select_network(text, networks, [each.title for each in networks], part)
    records = _records(text, network, options.part if part is None else None)
    parsed = records.parsed("Pajek", "it has *Edges and no *Arcs", edge_defaults={"value": "1"})
    attributes = dict(parsed.attributes)
    names = UniqueNames(attributes)
    for each in (each for each in objects if each.kind in ("partition", "vector")):
        cells = [word for section in each.sections for _, words in section.rows() for word in words]
        if len(cells) == len(records.nodes):
            attributes[names.take(_attribute_name(each))] = as_attribute(infer_types(cells))
    return named_by_labels(replace(parsed, attributes=attributes))


def _objects(text: Text) -> list[_Object]:
    objects: list[_Object] = []
    lines: list[tuple[int, str]] = []
    for line, raw in text.lines():
        if not (content := raw.strip()) or content.startswith(("%", "#", "/*")):
            continue
        if (heading := _HEADING.fullmatch(content)) is None:
            lines.append((line, content))
            continue
        keyword, rest = heading[1].lower(), heading[2]
        if keyword in _OBJECTS:
            objects.append(_Object(keyword, decode_entities(rest.strip('"'))))
            lines = []
            continue
        if keyword != "vertices" and keyword not in _LINKS:
            raise text.error(line, f"Pajek has no section {shown(content)}. Correct it, or remove it.")
        if not objects or (objects[-1].sections if keyword == "vertices" else objects[-1].kind != "network"):
            objects.append(_Object("network", ""))
        objects[-1].sections.append(section := _Section(keyword, rest, line))
        lines = section.lines
    return objects


def _attribute_name(values: _Object) -> str:
    """Return a title without what Pajek adds: a folder, an extension, a count, or the name of the source."""
    name = re.sub(r"(?<!\s)(\s++/\s.*|\s*+\(\d+\)$)", "", values.title).rpartition("\\")[2]
    return re.sub(r"(?i)\.(clu|vec)$", "", name).strip() or values.kind


def _records(text: Text, network: _Object, part: str | int | None) -> Records:
    """Return a network with the links of the relation that `part` names, or else with all."""
    records, first_mode = Records(text), 0
    relations: dict[str, str] = {}
    links: list[tuple[_Link, str, bool]] = []
    for section in network.sections:
        if section.keyword == "vertices":
            records.nodes, first_mode = _vertices(text, section)
            continue
        if heading := _RELATION.match(section.rest):
            relations[heading[1]] = decode_entities(heading[2].strip())
        is_matrix = section.keyword == "matrix"
        for link in _matrix_links(text, section, records.nodes, first_mode) if is_matrix else _links(text, section):
            if relation := link.relation or (heading[1] if heading else ""):
                relations.setdefault(relation, "")
            links.append((link, relation, not section.keyword.startswith("edges")))
    wanted = _chosen_relation(text, relations or {"": network.title}, part)
    labelled = {values["label"]: vertex for vertex, values in records.nodes.items() if values.get("label")}
    are_distinct = len(labelled) == sum(bool(values.get("label")) for values in records.nodes.values())

    def vertex_of(line: int, word: str) -> str:
        if word in records.nodes:
            return word
        vertex = word.lstrip("0") or "0" if word.isdecimal() else labelled.get(word, "") if are_distinct else ""
        if not vertex or (records.nodes and vertex not in records.nodes):
            count = len(records.nodes)
            raise text.error(line, f"{shown(word)} is not one of the {count:,} vertices. Correct it, or their count.")
        return vertex

    for (line, source, target, value, _), relation, directed in links:
        if wanted in (None, relation):
            edge = records.add_edge(line, vertex_of(line, source), vertex_of(line, target), directed=directed)
            records.fields["value"][edge] = value
    return records


def _chosen_relation(text: Text, relations: dict[str, str], part: str | int | None) -> str | None:
    """Return the number of the relation that `part` names. The file numbers its relations itself, in any order."""
    titles = [name or key for key, name in relations.items()]
    if part is not None:
        is_number_in_file = str(part) in relations and str(part) not in titles
        return str(part) if is_number_in_file else [*relations][require_part(part, titles, "relation", text.name)]
    if len(titles) > 1:
        listed = f"{len(titles)} relations ({', '.join(map(shown, titles[:10]))})"
        progress.warn(f"{text.name} has {listed}, which were merged. Choose one with {option('part')}.")
    return None


def _vertices(text: Text, section: _Section) -> tuple[dict[str, dict[str, Any]], int]:
    """Return each vertex's attributes, and in a network of two modes the size of the first."""
    if (counts := re.match(r"([0-9]{1,30})(?!\S)\s*([0-9]{0,30})", section.rest)) is None:
        raise text.error(section.line, "*Vertices must be followed by their number.")
    count, listed = int(counts[1]), Records(text)
    limits.check_declared_nodes(text.where(section.line), count, len(text.data))
    for line, (vertex, *words) in section.rows():
        if not (vertex.isdecimal() and len(vertex) < 19 and int(vertex) <= count):
            raise text.error(line, f"{shown(vertex)} is not a vertex from 1 to {count:,}. Correct it, or the count.")
        listed.add_node(line, str(int(vertex))).update(_vertex_attributes(words))
    first = 0 if "0" in listed.nodes and str(count) not in listed.nodes else 1  # some programs count from 0
    none: dict[str, Any] = {}
    return dict.fromkeys(map(str, range(first, first + count)), none) | listed.nodes, int(counts[2] or 0)


def _links(text: Text, section: _Section) -> Iterator[_Link]:
    for line, words in section.rows():
        if "list" in section.keyword:
            source, *targets = (word.removeprefix("-") for word in words)
            for target, word in zip(targets, words[1:], strict=True):
                yield _Link(line, source, target, "1" if word == target else "-1")
            continue
        relation = words.pop(0)[:-1] if words[0].endswith(":") else ""
        if len(words) < 2:
            raise text.error(line, "the link has no target. Complete it, or remove it.")
        # What follows the ends may be a time, such as [1-3], or how to draw the link, such as c Blue.
        has_value = len(words) > 2 and not words[2].startswith("[") and (len(words) == 3 or is_number(words[2]))
        yield _Link(line, words[0], words[1], words[2] if has_value else "1", relation)


def _matrix_links(text: Text, section: _Section, nodes: Collection[str], first_mode: int) -> Iterator[_Link]:
    """A matrix of two modes has a row for each vertex of the first, and a column for each of the second."""
    count = sum(len(words) for _, words in section.rows())
    if not count and first_mode >= len(nodes):
        return  # the second mode has no vertices
    vertices, has_two_modes = list(nodes), first_mode and count != len(nodes) ** 2
    rows, columns = (vertices[:first_mode], vertices[first_mode:]) if has_two_modes else (vertices, vertices)
    if count != len(rows) * len(columns):
        fault = f"the matrix has {count:,} cells, not {len(rows):,} × {len(columns):,}. Complete it."
        raise text.error(section.line, fault)
    cells = ((line, word) for line, words in section.rows() for word in words)
    for (row, column), (line, cell) in zip(product(rows, columns), cells, strict=True):
        if cell != "0" and not is_zero(cell):
            if not is_number(cell):
                raise text.error(line, f"the cell {shown(cell)} is not a number. Correct it.")
            yield _Link(line, row, column, cell)


def _vertex_attributes(words: list[str]) -> dict[str, Any]:
    """Return a vertex's label, and whatever follows it: coordinates, a shape, and pairs of a name and a value."""
    if not words:
        return {}
    label, *rest = (word for index, word in enumerate(words) if not index or not word.startswith("["))
    attributes: dict[str, Any] = {"label": label.replace('\\"', '"').strip()}
    for axis in "xyz":
        if rest and (coordinate := number(rest[0])) is not None:
            attributes[axis] = float(coordinate)
            del rest[0]
    if rest and rest[0].lower() in _SHAPES:
        attributes["shape"] = rest.pop(0)
    if len(attributes) == 1 and (len(rest) % 2 or any(len(name) > 6 or not name.islower() for name in rest[::2])):
        return {"label": " ".join([attributes["label"], *rest])}  # a label of several words, without its quotes
    pairs = zip(rest[::2], rest[1::2], strict=False)
    return {**{name: value if (parsed := number(value)) is None else parsed for name, value in pairs}, **attributes}
