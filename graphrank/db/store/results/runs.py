"""The GraphRankRun nodes: the settings and figures of each ranking."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

from graphrank._util.arrays import INT64_MAX
from graphrank.core.columns import given_columns
from graphrank.core.figures import FIGURE_TYPES, FIGURES
from graphrank.core.ranking import Summary
from graphrank.core.settings import DEFAULT_RUN, Settings
from graphrank.core.tree import ClassTree
from graphrank.db.store.bolt.batches import Statement
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import RunState, StoredDataset, now
from graphrank.db.store.catalog.names import check_name, run_prefix
from graphrank.db.store.catalog.selection import Selection
from graphrank.db.store.migrations.properties import upgrade_run
from graphrank.errors import DatabaseError, InputError, NotFoundError, not_found

BACK_EDGES = ("back_sources", "back_targets", "back_weights")
GRAPH_RECORD = ("fingerprint", "leaving", "entering", "relationships", "members")
"""The properties that show whether the graph is still the one that was ranked."""

_LONG_LISTS = (*BACK_EDGES, "inner_fingerprints", "outer_fingerprints", "value_hashes")
_DIGITS = "_digits"
_RUN = "(run:GraphRankRun {dataset: $dataset, name: $name})"
_NUMBER = (int, float)


def _stored_types(annotation: Any) -> tuple[type, ...]:
    """Return the types that the property of a figure may have. A float that is whole may be an integer."""
    members = get_args(annotation) if isinstance(annotation, UnionType) else [annotation]
    kinds = tuple(get_origin(each) or each for each in members)
    return (*kinds, int) if float in kinds else kinds


_KINDS: dict[str, tuple[type, ...]] = {
    **{name: _stored_types(annotation) for name, annotation in FIGURE_TYPES.items()},
    **dict.fromkeys(("nodes", "classes", "leaf_classes"), (int,)),
    **dict.fromkeys(GRAPH_RECORD, (int, NoneType)),
    "total_weight": _NUMBER,
}


class EditedError(DatabaseError):
    """A run's stored data has been changed by something other than graphrank."""


@dataclass(frozen=True)
class StoredRun:
    """A GraphRankRun node, which need not exist yet. docs/stored-form.md describes its properties."""

    dataset: str
    name: str
    properties: Mapping[str, Any]

    @property
    def prefix(self) -> str:
        return run_prefix(self.name)

    @property
    def state(self) -> str | None:
        return self.properties.get("state")

    @property
    def outdated(self) -> bool:
        """Whether a command that wrote this run saw its graph change. Only ranking it again clears that."""
        return self.properties.get("outdated") is True

    @property
    def node_properties(self) -> list[str]:
        """The node properties that this run has written, or has begun to write."""
        names = self.properties.get("node_properties")
        return [name for name in names if isinstance(name, str)] if isinstance(names, list) else []

    def properties_for(self, settings: Settings) -> list[str]:
        """Return the node properties that this run writes if it has these settings."""
        return [self.prefix + column.name for column in given_columns(settings)]

    @property
    def settings(self) -> Settings:
        names = [each.name for each in fields(Settings)]
        stored = {name: self.properties[name] for name in names if name in self.properties}
        return Settings(**stored)

    @property
    def selection(self) -> Selection:
        return Selection.from_mapping(self.properties)

    @property
    def may_lack_nodes(self) -> bool:
        """Whether the run may have left out some of the dataset's nodes, on which any `rank` is then the user's."""
        return self.outdated or "where_node" in self.properties

    @property
    def advice_for_unranked_node(self) -> str:
        """What to tell a person who asks about a node that the run has not ranked."""
        condition = self.selection.where_node
        return "Rank it again." if condition is None else f"It ranks only the nodes where {condition}."

    def summary(self, dataset: StoredDataset, tree: ClassTree) -> Summary:
        figures: dict[str, Any] = {name: self.properties.get(name) for name in FIGURES}
        return Summary(
            settings=self.settings,
            node_count=self.properties["nodes"],
            dataset=self.dataset,
            run=self.name,
            class_tree=tree,
            label=dataset.label,
            id_property=dataset.id_property or "",
            **self.selection.stored(),
            **figures,
        )

    def check_ready(self) -> None:
        if self.state == RunState.READY:
            self.validate()
            return
        remedy: dict[str, str] = {
            RunState.DRILLING: f"Drill {self.properties.get('drilling')} again",
            RunState.DROPPING: "Drop the run again",
        }
        raise DatabaseError(
            f'The run "{self.name}" of "{self.dataset}" is incomplete: a command is {self.state} it, or was '
            f"interrupted. {remedy.get(str(self.state), 'Rank it again')} to finish the job."
        )

    def mark(self, state: RunState, **more: Any) -> Statement:
        """Mark the run as incomplete."""
        changes = {"state": state, "prefix": self.prefix, "written_at": now(), **more}
        return self._statement(f"MERGE {_RUN} SET run += $changes", changes=changes)

    def mark_outdated(self) -> Statement:
        """Mark the run as outdated until it is ranked again."""
        return self.update(outdated=True)

    def update(self, /, **changes: Any) -> Statement:
        return self._statement(f"MATCH {_RUN} SET run += $changes", changes=changes)

    def save(self, summary: Summary, **more: Any) -> Statement:
        """Store a ranking's settings and figures, and mark the run as ready."""
        values = {
            **Selection.from_mapping(vars(summary)).stored(),
            **asdict(summary.settings),
            **{name: getattr(summary, name) for name in (*FIGURES, "classes", "leaf_classes")},
            **more,
            "nodes": summary.node_count,
            "dataset": self.dataset,
            "name": self.name,
            "prefix": self.prefix,
            "state": RunState.READY,
            "written_at": now(),
        }
        return self._statement(f"MERGE {_RUN} SET run = $values", values=encoded(values))

    def delete(self) -> Statement:
        return self._statement(f"MATCH {_RUN} DETACH DELETE run")

    def lists(self, connection: Connection, names: Sequence[str], length: int | None = None) -> list[list[Any]]:
        """Return lists of numbers, all of one length, which are too long to fetch with the other properties."""
        statement = self._statement(f"MATCH {_RUN} RETURN [key IN $keys | run[key]]", keys=list(names))
        lists = list(connection.read_transaction(statement.run)[0][0])
        for name, values in zip(names, lists, strict=True):
            are_numbers = isinstance(values, list) and {*map(type, values)} <= {*_NUMBER}
            if not are_numbers or len(values) != (length or len(lists[0])):
                raise self._edited(name)
        return lists

    def validate(self) -> None:
        """Raise an EditedError if a property is missing or has the wrong type."""
        for name, kinds in _KINDS.items():
            if type(self.properties.get(name)) not in kinds:
                raise self._edited(name)
        try:
            settings, _ = self.settings, self.selection
        except InputError as error:
            raise self._edited("settings") from error
        if not set(self.properties_for(settings)) <= set(self.node_properties):
            raise self._edited("node_properties")

    def _edited(self, name: str) -> EditedError:
        return EditedError(
            f'The run "{self.name}" of "{self.dataset}" was edited: it has no valid {name}. Rank it again.'
        )

    def _statement(self, cypher: str, **more: Any) -> Statement:
        return Statement(cypher, {"dataset": self.dataset, "name": self.name, **more})


def of_dataset(connection: Connection, dataset: str) -> dict[str, StoredRun]:
    """Return the runs of a dataset, in any state."""
    left_out = ", ".join(f"{name}: null" for name in _LONG_LISTS)
    rows = connection.read(
        f"MATCH (run:GraphRankRun {{dataset: $dataset}}) RETURN run {{.*, {left_out}}} ORDER BY run.name",
        dataset=dataset,
    )
    return {stored["name"]: StoredRun(dataset, stored["name"], upgrade_run(decoded(stored))) for [stored] in rows}


def existing(connection: Connection, dataset: str, name: str) -> StoredRun:
    """Return a run in any state, or raise an error that lists the dataset's runs."""
    check_name("run", name)
    known = of_dataset(connection, dataset)
    if not known:
        raise NotFoundError(f'The dataset "{dataset}" has no run "{name}", nor any other yet. Rank it first.')
    if name not in known:
        raise not_found("run", name, known)
    return known[name]


def existing_or_new(connection: Connection, dataset: str, name: str) -> StoredRun:
    return of_dataset(connection, dataset).get(name) or StoredRun(dataset, name, {})


def ready(connection: Connection, dataset: str, name: str) -> StoredRun:
    """Return a run, or raise an error if it is missing or incomplete."""
    run = existing(connection, dataset, name)
    run.check_ready()
    return run


def encoded(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return properties that Neo4j can hold: an integer beyond 64 bits becomes a float, with its digits beside it."""
    stored: dict[str, Any] = {}
    for name, value in values.items():
        is_list = isinstance(value, list)
        items = value if is_list else [value]
        if items and isinstance(items[0], int) and max(items) > INT64_MAX:
            stored[name] = list(map(float, items)) if is_list else float(value)
            stored[name + _DIGITS] = list(map(str, items)) if is_list else str(value)
        elif value is not None:
            stored[name] = value
    return stored


def decoded(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `encoded`."""
    values = {name: value for name, value in stored.items() if value is not None}
    for name in [name for name in values if name.endswith(_DIGITS)]:
        digits = values.pop(name)
        with suppress(TypeError, ValueError):  # if the digits were edited, the float is used
            values[name.removesuffix(_DIGITS)] = list(map(int, digits)) if isinstance(digits, list) else int(digits)
    return values


_RUNS = """
MATCH (run:GraphRankRun) WHERE $dataset IS NULL OR run.dataset = $dataset
RETURN run {.dataset, .name, .state, .drilling, .nodes, .classes, .hierarchy}
ORDER BY toLower(run.dataset), run.dataset, run.name <> $default, run.name
"""


def listed_runs(connection: Connection, dataset: str | None) -> list[dict[str, Any]]:
    """Return the runs of one dataset or of all, in any state. Each dataset's default run comes first."""
    return [run for [run] in connection.read(_RUNS, dataset=dataset, default=DEFAULT_RUN)]
