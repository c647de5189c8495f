"""GraphML. A graph inside a node, as in yEd's groups, is part of the graph around it."""

from dataclasses import dataclass, replace
from typing import Any

from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.markup import XmlReader
from graphrank.formats.readers.records import Records, select_network
from graphrank.formats.sources.text import Text


@dataclass
class _Key:
    name: str
    domain: str = "all"
    kind: str = "string"
    default: str | None = None


def read(text: Text, options: ReadOptions) -> ParsedFile:
    file = _GraphML(text)
    file.parse()
    records = select_network(text, file.graphs, [graph.name for graph in file.graphs], options.part)
    defaults = [(key, key.default) for key in file.keys.values() if key.default]
    parsed = records.parsed(
        "GraphML",
        'edgedefault="undirected", or directed="false" on each edge',
        {key.name: file.typed(value, key.kind) for key, value in defaults if key.domain in ("node", "all")},
        {key.name: value.strip() for key, value in defaults if key.domain in ("edge", "all")},
    )
    return replace(parsed, exported=file.exported)


class _GraphML(XmlReader):
    root = "graphml"

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.graphs: list[Records] = []
        self.keys: dict[str, _Key] = {}
        self._key = _Key("")
        self._data_depth = 0
        self._directed: list[bool] = []
        self._nodes: list[dict[str, Any]] = []
        self._edge = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._data_depth:
            self._key = _Key("")  # nested elements describe a drawing, and are ignored
        elif tag == "data":
            self._data_depth = len(self.path)
            self._key = self.keys.get(key := attributes.get("key", "")) or _Key(key)
        elif tag == "key":
            self._add_key(attributes)
        elif tag == "graph":
            if not self._directed:
                self.graphs.append(Records(self.text, attributes.get("id", "")))
            self._directed.append(attributes.get("edgedefault", "").strip().lower() != "undirected")
        elif tag in ("node", "edge") and not self._directed:
            raise self.text.error(self.line, f"the {tag} is outside any <graph>. Export the file again.")
        elif tag == "node":
            self._nodes.append(self.graphs[-1].add_node(self.line, attributes.get("id")))
        elif tag == "edge":
            own = attributes.get("directed")
            directed = self._directed[-1] if own is None else own.strip().lower() in ("true", "1")
            ends = attributes.get("source"), attributes.get("target")
            self._edge = self.graphs[-1].add_edge(self.line, *ends, directed=directed)
            if "weight" in attributes:
                self.graphs[-1].fields["weight"][self._edge] = attributes["weight"].strip()
        elif tag == "hyperedge":
            raise self.text.error(self.line, "a hyperedge has no one source and target. Replace it with edges.")

    def end(self, tag: str, content: str) -> None:
        if self._data_depth == len(self.path):
            self._data_depth = 0
            self._set_value(self.path[-2], content)
        elif self._data_depth:
            if tag == "NodeLabel" and content.strip() and self.path[self._data_depth - 2] == "node":
                self._nodes[-1].setdefault("label", content.strip())
        elif tag == "default":
            self._key.default = content
        elif tag == "graph":
            self._directed.pop()
        elif tag == "node":
            self._nodes.pop()

    def _add_key(self, attributes: dict[str, str]) -> None:
        key, domain = attributes.get("id", ""), attributes.get("for", "all")
        name = attributes.get("attr.name") or ("" if "yfiles.type" in attributes else key)
        self._key = self.keys[key] = _Key(name, domain, attributes.get("attr.type", "string").lower())

    def _set_value(self, owner: str, content: str) -> None:
        if owner == "node" and self._key.name:
            self._nodes[-1][self._key.name] = self.typed(content, self._key.kind)
        elif owner == "edge" and self._key.name:
            self.graphs[-1].fields[self._key.name][self._edge] = content.strip()
