"""A graph that graphrank loaded. It created the nodes and edges, and deletes them with the dataset."""

from collections.abc import Callable
from dataclasses import replace

from graphrank import progress
from graphrank._util.spelling import option
from graphrank.core.interpretation import Interpretation
from graphrank.core.naming import USUAL_ATTRIBUTES, normalized_key
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import DatasetState, StoredDataset
from graphrank.db.store.catalog.names import label_for, member_labels
from graphrank.db.store.catalog.sharing import check_nothing_attached
from graphrank.db.store.graph import additions, nodes
from graphrank.db.store.graph.graph_writes import delete_graph
from graphrank.db.store.graph.spare_graph import delete_spare_graph
from graphrank.db.store.graph.values import original_name
from graphrank.db.store.sources.base import GraphSource, Messages
from graphrank.db.store.writing.writer import Writer


class LoadedSource(GraphSource):
    membership_can_change = False

    @property
    def messages(self) -> Messages:
        return Messages(
            change_ids=f"load it again with {option('replace', True)}",
            change_options="load its source again",
            edit_warning=f'"{self.dataset.name}" was edited after it was loaded. This ranks the graph as it is now.',
        )

    def count_foreign_nodes(self, connection: Connection, members: int) -> int:
        return nodes.count(connection, self.dataset.label) - members

    def name_candidates(self, connection: Connection) -> dict[str, str]:
        """Only loaded attributes count, under the names that they had in the file."""
        if not self.dataset.attributes:
            return {}
        has_text = nodes.sampled_keys(connection, self.dataset)
        present = [key for key in self.dataset.attributes if key in has_text]
        keys = {original_name(key): key for key in present}
        keys |= {key: key for key in present if key in keys}
        return {name: key for name, key in keys.items() if has_text[key] or normalized_key(name) in USUAL_ATTRIBUTES}

    def renamed(self, name: str) -> StoredDataset:
        """Its labels follow its name."""
        label, is_second = label_for(name), self.dataset.member_label.endswith("2")
        return replace(self.dataset, name=name, label=label, member_label=member_labels(label)[is_second])

    @property
    def merges_rows(self) -> bool:
        return self.dataset.row_properties is None

    @property
    def interpretation(self) -> Interpretation:
        return self.dataset.interpretation

    def describe_drop(self, connection: Connection) -> str:
        loss = "its nodes, edges and runs"
        if self.dataset.state == DatasetState.RENAMING:  # the additions cannot be counted while the labels are mixed
            return f"{loss}, with whatever was added to them"
        added = additions.of_dataset(connection, self.dataset)
        return f"{loss}, with what was added to them: {added}" if added else loss

    def check_drop(self, connection: Connection) -> None:
        check_nothing_attached(connection, self.dataset)
        if added := additions.of_dataset(connection, self.dataset):
            progress.warn(f'What was added to "{self.dataset.name}" is deleted with it: {added}.')

    def drop(self, writer: Writer, remove_ranks: Callable[[], None]) -> None:
        """The ranks go with the nodes."""
        delete_graph(writer, self.dataset.member_label)
        delete_graph(writer, self.dataset.spare_label)

    def delete_leftovers(self, writer: Writer) -> None:
        delete_spare_graph(writer, self.dataset)
