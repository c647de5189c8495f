"""GEXF, Gephi's format. Nested nodes are nodes like any other, and a dynamic graph is read with all its edges."""

from dataclasses import replace
from typing import Any

from graphrank import progress
from graphrank.formats.assembly.parsed import ParsedFile
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.readers.markup import XmlReader
from graphrank.formats.readers.records import Records
from graphrank.formats.sources.text import Text


def read(text: Text, options: ReadOptions) -> ParsedFile:
    file = _Gexf(text)
    file.parse()
    own = {node: label for node, label in file.labels.items() if label != node}
    labels_repeat_attribute = file.exported and any(
        all(file.records.nodes[node].get(name) == label for node, label in own.items())
        for name in file.records.nodes.get(next(iter(own), ""), ())
    )
    if own and not labels_repeat_attribute:
        for node, label in file.labels.items():
            file.records.nodes[node].setdefault("label", label)
    if file.has_dynamic_values:
        progress.warn(f"{text.name} has values that change over time. The last one given was kept for each.")
    fields = {*file.records.fields, *file.edge_defaults}
    has_default_weight = not file.exported and ("weight" in fields or not fields)  # else another field may be meant
    edge_defaults = {"weight": "1", **file.edge_defaults} if has_default_weight else file.edge_defaults
    undirected_reason = 'its edges are not of the type "directed"'
    parsed = file.records.parsed("GEXF", undirected_reason, file.node_defaults, edge_defaults)
    return replace(parsed, exported=file.exported)


class _Gexf(XmlReader):
    root = "gexf"

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.records = Records(text)
        self.labels: dict[str, str] = {}
        self.node_defaults: dict[str, Any] = {}
        self.edge_defaults: dict[str, str] = {}
        self.has_dynamic_values = False
        self._declared: dict[tuple[str, str], tuple[str, str]] = {}  # (class, id) → (title, type)
        self._class = "node"
        self._attribute = ("", "")
        self._edge_type = "undirected"
        self._nodes: list[dict[str, Any]] = []
        self._edge = 0
        self._seen: set[str] = set()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "attvalue":
            self._set_value(attributes.get("for") or attributes.get("id", ""), attributes.get("value", ""))
        elif tag == "edge":
            self._add_edge(attributes)
        elif tag == "node":
            self._seen.clear()
            self._nodes.append(self.records.add_node(self.line, attributes.get("id")))
            if attributes.get("label"):
                self.labels[attributes["id"]] = attributes["label"]
        elif tag == "graph":
            self._edge_type = attributes.get("defaultedgetype", "undirected")
        elif tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute":
            key = attributes.get("id", "")
            title = attributes.get("title") or key
            title = "weight" if self._class == "edge" and title.lower() == "weight" else title
            self._attribute = self._declared[self._class, key] = (title, attributes.get("type", "").lower())

    def end(self, tag: str, content: str) -> None:
        if tag == "node":
            self._nodes.pop()
        elif tag == "default" and content.strip():
            title, kind = self._attribute
            if self._class == "node":
                self.node_defaults[title] = self.typed(content, kind)
            elif self._class == "edge":
                self.edge_defaults[title] = content.strip()

    def _add_edge(self, attributes: dict[str, str]) -> None:
        self._seen.clear()
        kind = attributes.get("type", self._edge_type).strip().lower()
        ends = attributes.get("source"), attributes.get("target")
        self._edge = self.records.add_edge(self.line, *ends, directed=kind != "undirected")
        if kind in ("mutual", "double"):
            self.records.mutual.append(self._edge)
        if "weight" in attributes:
            self.records.fields["weight"][self._edge] = attributes["weight"].strip()

    def _set_value(self, key: str, value: str) -> None:
        owner = next((tag for tag in reversed(self.path) if tag in ("node", "edge")), "")
        title, kind = self._declared.get((owner, key), (key, ""))
        self.has_dynamic_values |= key in self._seen
        self._seen.add(key)
        if owner == "node":
            self._nodes[-1][title] = self.typed(value, kind)
        elif owner == "edge":
            self.records.fields[title][self._edge] = value.strip()
