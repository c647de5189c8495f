"""The GraphRankDataset nodes: which graphs there are, and where in the database each lies."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import UTC, datetime
from enum import StrEnum, auto
from typing import Any

from graphrank._util.spelling import option
from graphrank.core.interpretation import Interpretation
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.store.bolt.batches import Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.names import EDGE_TYPE, check_name, label_for, member_labels
from graphrank.db.store.catalog.selection import Selection
from graphrank.db.store.migrations.properties import FORMAT_VERSION, upgrade_dataset
from graphrank.errors import DatabaseError, InputError, not_found

_OTHERS = """
MATCH (d:GraphRankDataset) WHERE d.name <> $name AND d.member_label IS NOT NULL
RETURN d.name, d.label, d.member_label ORDER BY d.name
"""
_RENAMING = "MATCH (d:GraphRankDataset {state: 'renaming'}) RETURN d.name, d.renaming_to, d.label, d.member_label"
_IN_STATE = "MATCH (d:GraphRankDataset {state: $state}) RETURN properties(d)"
_LISTING = """
MATCH (dataset:GraphRankDataset) WHERE $name IS NULL OR dataset.name = $name
RETURN properties(dataset), COLLECT {
    MATCH (run:GraphRankRun {dataset: dataset.name})
    RETURN run {.name, .state, .largest_component_share, .hierarchy, .classes, .leaf_classes,
                is_whole: run.where_node IS NULL AND run.where_edge IS NULL}
    ORDER BY run.name <> $default, run.name
}
ORDER BY toLower(dataset.name), dataset.name
"""


class DatasetState(StrEnum):
    """A dataset is ready, or else a command is changing it in batches or was interrupted. Neo4j holds the text."""

    READY = auto()
    LOADING = auto()
    REPLACING = auto()
    APPENDING = auto()
    RENAMING = auto()
    DROPPING = auto()


class RunState(StrEnum):
    """A run is ready, or else a command is changing it in batches or was interrupted. Neo4j holds the text."""

    READY = auto()
    WRITING = auto()
    DRILLING = auto()
    DROPPING = auto()


def now() -> str:
    return datetime.now(UTC).isoformat()


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """A named graph in the database.

    Attributes:
        name: Its name.
        label: The label of its nodes.
        source: Where it came from.
        nodes: The number of nodes at the latest load or ranking.
        edges: The number of distinct edges then, without self-loops.
        self_loops: The number of self-loops then.
        weighted: Whether its edges have weights.
        attached: Whether the graph is the user's own, and not a loaded one.
        state: "ready", or what an unfinished command is doing to it.
        largest_component_share: That figure of its default run. This and the next three are None unless that run
            ranks the whole dataset.
        hierarchy: The hierarchy of its default run.
        classes: That run's number of classes.
        leaf_classes: That run's number of leaf classes.
        runs: The names of all its runs.
        stale: Whether any of its runs is outdated. None if a run is too large for a quick check.
        stale_runs: The names of those runs.
        row_properties: If its rows were kept, the properties that their other columns became. Otherwise None.
    """

    name: str
    label: str
    source: str
    nodes: int
    edges: int
    self_loops: int
    weighted: bool
    attached: bool
    state: str
    largest_component_share: float | None
    hierarchy: float | None
    classes: int | None
    leaf_classes: int | None
    runs: list[str]
    stale: bool | None = False
    stale_runs: list[str] = field(default_factory=list)
    row_properties: list[str] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as plain values, as the commands print them in JSON."""
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class StoredDataset:
    """The properties of a GraphRankDataset node. docs/stored-form.md describes them.

    Only `selection` is not stored. It limits reads of the graph to the part that a run ranks.
    """

    name: str
    label: str
    member_label: str
    source: str = ""
    state: str = DatasetState.READY
    attached: bool = False
    types: list[str] = field(default_factory=lambda: [EDGE_TYPE])
    reverse: bool = False
    id_property: str | None = None
    display_property: str | None = None
    weight_property: str | None = None
    attributes: list[str] = field(default_factory=list)
    row_properties: list[str] | None = None
    rows: int | None = None
    spare_attributes: list[str] | None = None
    spare_row_properties: list[str] | None = None
    spare_ranks: list[str] | None = None
    spare_weighted: bool | None = None
    fingerprint: str | None = None
    content_fingerprint: str | None = None
    graphrank_version: str | None = None
    reading: str = "{}"
    keeps_zeros: bool = False
    attribute_digests: list[int] | None = None
    row_digests: list[int] | None = None
    graph_fingerprint: int | None = None
    nodes: int = 0
    edges: int = 0
    self_loops: int = 0
    renaming_to: str | None = None
    renamed_from: str | None = None
    appended: list[str] | None = None
    appending: str | None = None
    appending_source: str | None = None
    appended_edges: int | None = None
    created_at: str = ""
    format_version: int = FORMAT_VERSION
    selection: Selection = field(default_factory=Selection)

    @property
    def type_pattern(self) -> str:
        """Its relationship types in Cypher's syntax, such as `A`|`B`."""
        return "|".join(map(quoted, self.types))

    @property
    def interpretation(self) -> Interpretation:
        """How its first source was read."""
        try:
            return Interpretation.from_json(self.reading)
        except (TypeError, ValueError):
            raise DatabaseError(f'The GraphRankDataset node of "{self.name}" was edited. Remove its reading.') from None

    @property
    def is_ready(self) -> bool:
        return self.state == DatasetState.READY

    @property
    def counts_rows(self) -> bool:
        """Whether repeats add up even while there is no `weight_property`."""
        return self.interpretation.weights != "none"

    @property
    def is_binary(self) -> bool:
        """Whether each pair counts once, however many relationships join it."""
        return self.weight_property is None and not self.counts_rows

    @property
    def digests_of_attributes(self) -> dict[str, int] | None:
        return _by_name(self.attributes, self.attribute_digests)

    @property
    def digests_of_rows(self) -> dict[str, int] | None:
        return _by_name(self.row_properties or [], self.row_digests)

    def selecting(self, selection: Selection) -> StoredDataset:
        return replace(self, selection=selection)

    @property
    def spare_label(self) -> str:
        """The member label that is not in use: that of a replacement being built, or of the graph it replaced."""
        first, second = member_labels(self.label)
        return second if self.member_label == first else first

    def save(self) -> Statement:
        values = {name: getattr(self, name) for name in _stored_fields()}
        return Statement("MERGE (d:GraphRankDataset {name: $all.name}) SET d += $all", {"all": values})

    def update(self, **changes: Any) -> Statement:
        cypher = "MATCH (d:GraphRankDataset {name: $name}) SET d += $changes"
        return Statement(cypher, {"name": self.name, "changes": changes})

    def delete(self) -> Statement:
        return Statement("MATCH (d:GraphRankDataset {name: $name}) DETACH DELETE d", {"name": self.name})


def _by_name(names: list[str], digests: list[int] | None) -> dict[str, int] | None:
    """Return the digest of each column, or None unless all of them are on record."""
    return dict(zip(names, digests or [], strict=True)) if len(digests or []) == len(names) else None


def _stored_fields() -> list[str]:
    return [each.name for each in fields(StoredDataset) if each.name != "selection"]


def find(connection: Connection, name: str) -> StoredDataset | None:
    """Return the dataset with a name, or None if the name is free. Both names of a partial rename are refused."""
    dataset = in_any_state(connection, name)
    if dataset is not None and dataset.state == DatasetState.RENAMING:
        raise incomplete(dataset)
    if dataset is None and (others := [old for old, new, *_ in connection.read(_RENAMING) if new == name]):
        raise InputError(f'"{others[0]}" is being renamed to "{name}". Finish that, or choose another name.')
    return dataset


def in_any_state(connection: Connection, name: str) -> StoredDataset | None:
    """Return a dataset in any state, or None."""
    check_name("dataset", name)
    rows = connection.read("MATCH (d:GraphRankDataset {name: $name}) RETURN properties(d)", name=name)
    return _from_properties(name, rows[0][0]) if rows else None


def usable(connection: Connection) -> dict[str, StoredDataset]:
    """Return by name the datasets that are ready, and that this release can read."""
    found = {}
    for [stored] in connection.read(_IN_STATE, state=DatasetState.READY):
        with suppress(DatabaseError):
            found[stored["name"]] = _from_properties(stored["name"], stored)
    return found


def _from_properties(name: str, stored: dict[str, Any]) -> StoredDataset:
    if type(stored.get("format_version")) is int and stored["format_version"] > FORMAT_VERSION:
        raise DatabaseError(
            f'The dataset "{name}" has format version {stored["format_version"]}, and this graphrank reads up to '
            f"{FORMAT_VERSION}. Upgrade graphrank."
        )
    for key, kind in (("format_version", int), ("label", str), ("member_label", str)):
        if type(stored.get(key)) is not kind:
            raise DatabaseError(f'The GraphRankDataset node of "{name}" was edited. Give it back its {key}.')
    if not isinstance(stored.get("display_property", ""), str):
        stored = {**stored, "display_property": None}
    stored = upgrade_dataset(stored)
    return StoredDataset(**{name: stored[name] for name in _stored_fields() if name in stored})


def existing(connection: Connection, name: str) -> StoredDataset:
    """Return a dataset in any state, or raise an error that lists the existing ones."""
    if dataset := in_any_state(connection, name):
        return dataset
    raise not_found("dataset", name, (each.name for each in listing(connection)))


def ready(connection: Connection, name: str) -> StoredDataset:
    """Return a dataset, or raise an error if it is not ready."""
    dataset = existing(connection, name)
    if not dataset.is_ready:
        raise incomplete(dataset)
    return dataset


def incomplete(dataset: StoredDataset) -> DatabaseError:
    """Return the error for a dataset that is not ready, with its remedy."""
    replacing, source = option("replace", True), dataset.appending_source
    remedies: dict[str, str] = {
        DatasetState.LOADING: "Load it again, or drop it.",
        DatasetState.REPLACING: f"The old graph is kept. Load it again with {replacing}, or drop it.",
        DatasetState.RENAMING: f'Rename it to "{dataset.renaming_to}" again, or drop it.',
        DatasetState.APPENDING: f"Append {source} again as before, load it with {replacing}, or drop it.",
        DatasetState.DROPPING: "Drop it again.",
    }
    doing = "appending to" if dataset.state == DatasetState.APPENDING else dataset.state
    return DatabaseError(
        f'The dataset "{dataset.name}" is incomplete: a command is {doing} it, or was interrupted. '
        + remedies.get(dataset.state, "")
    )


def with_label(connection: Connection, label: str) -> list[str]:
    """Return the names of the datasets that use a label, or are being renamed to it."""
    using = connection.read("MATCH (d:GraphRankDataset {label: $label}) RETURN d.name", label=label)
    renaming = connection.read(_RENAMING)
    reserved = [old for old, new, now, members in renaming if members in member_labels(now) and label_for(new) == label]
    return [name for [name] in using] + reserved


def sharing(connection: Connection, dataset: StoredDataset) -> dict[str, str]:
    """Return the other datasets that have this one's label or any of its nodes: the member label of each, by name."""

    def overlaps(label: str, members: str) -> bool:
        if members in member_labels(label) and dataset.member_label in member_labels(dataset.label):
            return False  # graphrank gives a node only one of its own labels
        return bool(connection.read(f"MATCH (n:{quoted(dataset.member_label)}:{quoted(members)}) RETURN 1 LIMIT 1"))

    others = connection.read(_OTHERS, name=dataset.name)
    return {name: members for name, label, members in others if label == dataset.label or overlaps(label, members)}


def listing(connection: Connection, name: str | None = None) -> list[Dataset]:
    """Return every dataset in the order of their names, or the one with this name. Staleness is not checked here."""
    return [_listing_entry(*row) for row in connection.read(_LISTING, name=name, default=DEFAULT_RUN)]


def _listing_entry(stored: dict[str, Any], runs: list[dict[str, Any]]) -> Dataset:
    default = next((run for run in runs if (run["name"], run["state"]) == (DEFAULT_RUN, RunState.READY)), {})
    pairs = stored.get("edges", 0) + stored.get("self_loops", 0)
    has_repeats = "row_properties" not in stored and stored.get("rows", 0) > pairs
    known = {
        **(default if default.get("is_whole") else {}),  # the figures of a part do not go with the counts of the whole
        **stored,
        "weighted": "weight_property" in stored or has_repeats,
        "attached": stored.get("attached", False),
        "runs": [run["name"] for run in runs],
        "stale": False,
        "stale_runs": [],
    }
    values: dict[str, Any] = {each.name: known.get(each.name) for each in fields(Dataset)}
    return Dataset(**values)
