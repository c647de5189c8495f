"""Pajek's networks (.net) and projects (.paj). A project's partitions and vectors become node attributes."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.formats import limits
from graphrank.formats.assembly.attributes import FreeNames, as_attribute, inferred
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.escapes import shown, without_entities
from graphrank.formats.read_options import ReadOptions, chosen_part
from graphrank.formats.readers.records import Records, named_by_labels, one_of
from graphrank.formats.sources.text import Text
from graphrank.formats.tables.numerals import is_number, number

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
            yield line, list(map(without_entities, words)) if "&" in text else words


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
    sections = one_of(text, networks, [each.title for each in networks], part).sections
    reader = _NetworkReader(text)
    for section in sections:
        reader.add(section)
    records = reader.records
    if len(reader.relations) > 1 or (options.part is not None and part is None):
        records = reader.of_relation(options.part if part is None else None, networks[0].title)
    parsed = records.parsed("Pajek", "it has *Edges and no *Arcs", edge_defaults={"value": "1"})
    attributes = dict(parsed.attributes)
    names = FreeNames(attributes)
    for each in (each for each in objects if each.kind in ("partition", "vector")):
        cells = [word for section in each.sections for _, words in section.rows() for word in words]
        if len(cells) == len(records.nodes):
            attributes[names.take(_attribute_name(each))] = as_attribute(inferred(cells))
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
            objects.append(_Object(keyword, without_entities(rest.strip('"'))))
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


class _NetworkReader:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.records = Records(text)
        self.relations: dict[str, str] = {}
        self._edge_relations: list[str] = []
        self._relation = ""
        self._first_mode = 0
        self._vertex_of: dict[str, str] = {}

    def add(self, section: _Section) -> None:
        if section.keyword == "vertices":
            self._add_vertices(section)
            return
        relation = _RELATION.match(section.rest)
        self._relation = relation[1] if relation else ""
        if relation:
            self.relations[relation[1]] = without_entities(relation[2].strip())
        if section.keyword == "matrix":
            self._add_matrix(section)
            return
        add: Callable[[int, list[str], bool], None] = self._add_list if "list" in section.keyword else self._add_link
        for line, words in section.rows():
            add(line, words, section.keyword.startswith("arcs"))

    def of_relation(self, part: str | int | None, title: str) -> Records:
        """Return the links of one relation, or all of them with a warning."""
        titles = [name or key for key, name in self.relations.items()]
        if part is None:
            progress.warn(
                f"{self.text.name} has {len(titles)} relations ({', '.join(map(shown, titles[:10]))}), which were "
                f"merged. Choose one with {option('part')}."
            )
            return self.records
        if str(part) in self.relations and str(part) not in titles:
            titles = list(self.relations)  # the file numbers its relations itself, in any order
        position = chosen_part(part, titles or [title], "relation", self.text.name)
        if not titles:
            return self.records
        key, whole = list(self.relations)[position], self.records
        kept, undirected = Records(self.text), set(whole.undirected)
        kept.nodes = whole.nodes
        for edge in (edge for edge, relation in enumerate(self._edge_relations) if relation == key):
            ends = whole.sources[edge], whole.targets[edge]
            number_kept = kept.add_edge(whole.lines[edge], *ends, directed=edge not in undirected)
            kept.fields["value"][number_kept] = whole.fields["value"].get(edge, "1")
        return kept

    def _add_vertices(self, section: _Section) -> None:
        counts = re.match(r"([0-9]{1,30})(?!\S)\s*([0-9]{0,30})", section.rest)
        if counts is None:
            raise self.text.error(section.line, "*Vertices must be followed by their number.")
        count, self._first_mode = int(counts[1]), int(counts[2] or 0)
        limits.check_declared_nodes(self.text.where(section.line), count, len(self.text.data))
        listed = Records(self.text)
        for line, (vertex, *words) in section.rows():
            if not (vertex.isdecimal() and len(vertex) < 19 and int(vertex) <= count):
                raise self.text.error(
                    line, f"{shown(vertex)} is not a vertex from 1 to {count:,}. Correct it, or the count."
                )
            listed.add_node(line, str(int(vertex))).update(_vertex_attributes(words))
        first = 0 if "0" in listed.nodes and str(count) not in listed.nodes else 1  # some programs count from 0
        none: dict[str, Any] = {}
        self.records.nodes = {**dict.fromkeys(map(str, range(first, first + count)), none), **listed.nodes}
        labels = [values.get("label") for values in listed.nodes.values()]
        if len(set(labels)) == len(labels):
            self._vertex_of = {label: vertex for label, vertex in zip(labels, listed.nodes, strict=True) if label}

    def _vertex(self, line: int, word: str) -> str:
        nodes = self.records.nodes
        if word in nodes or (not nodes and word.isdecimal()):
            return word
        vertex = word.lstrip("0") if word.isdecimal() else self._vertex_of.get(word)
        if vertex is None or vertex not in nodes:
            raise self.text.error(
                line, f"{shown(word)} is not one of the {len(nodes):,} vertices. Correct it, or their count."
            )
        return vertex

    def _link(self, line: int, source: str, target: str, directed: bool, value: str, relation: str) -> None:
        edge = self.records.add_edge(line, self._vertex(line, source), self._vertex(line, target), directed=directed)
        self._edge_relations.append(relation)
        if value != "1":
            self.records.fields["value"][edge] = value

    def _add_link(self, line: int, words: list[str], directed: bool) -> None:
        relation = self._relation
        if words[0].endswith(":"):
            relation = words.pop(0)[:-1]
            self.relations.setdefault(relation, "")
        if len(words) < 2:
            raise self.text.error(line, "the link has no target. Complete it, or remove it.")
        # What follows the ends may be a time, such as [1-3], or how to draw the link, such as c Blue.
        has_value = len(words) > 2 and not words[2].startswith("[") and (len(words) == 3 or is_number(words[2]))
        self._link(line, words[0], words[1], directed, words[2] if has_value else "1", relation)

    def _add_list(self, line: int, words: list[str], directed: bool) -> None:
        source = words[0].removeprefix("-")
        self._vertex(line, source)
        for word in words[1:]:
            self._link(line, source, word.removeprefix("-"), directed, "-1" if word[:1] == "-" else "1", self._relation)

    def _add_matrix(self, section: _Section) -> None:
        """A matrix of two modes has a row for each vertex of the first, and a column for each of the second."""
        count = sum(len(words) for _, words in section.rows())
        if not count and self._first_mode >= len(self.records.nodes):
            return  # the second mode has no vertices
        vertices = list(self.records.nodes)
        rows, columns = vertices, vertices
        if self._first_mode and count != len(vertices) ** 2:
            rows, columns = vertices[: self._first_mode], vertices[self._first_mode :]
        if count != len(rows) * len(columns):
            raise self.text.error(
                section.line, f"the matrix has {count:,} cells, not {len(rows):,} × {len(columns):,}. Complete it."
            )
        for position, (line, cell) in enumerate((line, word) for line, words in section.rows() for word in words):
            if cell != "0" and 0 not in (number(cell), number(cell, ",")):
                if not is_number(cell):
                    raise self.text.error(line, f"the cell {shown(cell)} is not a number. Correct it.")
                row, column = divmod(position, len(columns))
                self._link(line, rows[row], columns[column], True, cell, self._relation)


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
