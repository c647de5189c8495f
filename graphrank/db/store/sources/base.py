"""What differs between the kinds of dataset: which nodes are its own, how its edges are read, and what a drop removes.

The defaults describe a graph that graphrank did not create: the nodes with the dataset's member label, joined by the
relationships of its types.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from graphrank.core.graph import Graph
from graphrank.core.interpretation import Interpretation
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph import edges, nodes
from graphrank.db.store.graph.edges import Edges
from graphrank.db.store.graph.nodes import Nodes
from graphrank.db.store.writing.writer import Writer


class Messages(NamedTuple):
    """What to tell the user about one dataset, where that depends on its kind.

    Attributes:
        change_ids: How to give it other ids, as the end of a sentence.
        change_options: How to read it with other options, as the end of a sentence.
        change_weights: How to give it other weights, where that is needed before a condition can leave out bad ones.
        replace_refusal: Why a load cannot replace it, or None if it can.
        append_refusal: Why a load cannot append to it, or None if it can.
        edit_warning: The warning that its graph has changed, or None if changes are expected.
    """

    change_ids: str
    change_options: str
    change_weights: str | None = None
    replace_refusal: str | None = None
    append_refusal: str | None = None
    edit_warning: str | None = None


@dataclass(frozen=True)
class GraphSource(ABC):
    """Where the graph of a dataset comes from. Creating one reads nothing."""

    dataset: StoredDataset

    @property
    @abstractmethod
    def messages(self) -> Messages: ...

    # Which nodes are its own

    membership_can_change: ClassVar[bool] = True
    """Whether a node can leave the dataset and come back, with the values of an earlier ranking."""

    def nodes(self, connection: Connection) -> Nodes:
        """Return all nodes of the dataset."""
        return nodes.with_label(connection, self.dataset.member_label)

    def count_foreign_nodes(self, connection: Connection, members: int) -> int:
        """Return how many nodes have the dataset's label, and are not among its `members`."""
        return 0

    @abstractmethod
    def name_candidates(self, connection: Connection) -> dict[str, str]:
        """Return the node properties that could hold names, keyed by what the user calls them."""

    def renamed(self, name: str) -> StoredDataset:
        """Return the dataset as it would be under another name."""
        return replace(self.dataset, name=name)

    # How its edges are read

    @property
    def merges_rows(self) -> bool:
        """Whether repeated rows became one relationship, so that their number and their other columns are lost."""
        return False

    @property
    def interpretation(self) -> Interpretation:
        """The direction and the weights with which its edges were read."""
        weight = self.dataset.weight_property
        return Interpretation(reverse=self.dataset.reverse, weights="values" if weight else "rows", weight=weight)

    def match_edges(self, *, incoming: bool = False) -> str:
        """Return the clause that gives each relationship `r` that leaves a node `n`, or enters it, and its end `m`."""
        relationship = f"-[r:{self.dataset.type_pattern}]-"
        return f"MATCH (n)<{relationship}(m)" if incoming != self.dataset.reverse else f"MATCH (n){relationship}>(m)"

    def match_all_edges(self) -> str:
        """Return the clause that gives each relationship `r` of the dataset, whatever the selection."""
        return f"MATCH (:{quoted(self.dataset.member_label)})-[r:{self.dataset.type_pattern}]->()"

    def read_edges(
        self, connection: Connection, chosen: Nodes, *, incoming: bool = False, more: Sequence[str] = ()
    ) -> Edges:
        """Return the selected edges that leave some nodes, or that enter them, wherever their other ends are.

        `more` are expressions on the relationship `r`, whose values come with each edge. A null comes as False.
        """
        found = edges.read(connection, self.dataset, chosen, self.match_edges(incoming=incoming), more)
        return found._replace(sources=found.targets, targets=found.sources) if incoming else found

    def counts(self, graph: Graph, relationships: int) -> dict[str, int]:
        """Return the counts of its whole graph that the GraphRankDataset node keeps, by their stored names."""
        return {"nodes": graph.node_count, "edges": graph.edge_count, "self_loops": graph.loop_count}

    # What a drop removes

    def describe_drop(self, connection: Connection) -> str:
        """Return what a drop would remove, in words for the question whether to go ahead."""
        return "what graphrank wrote on its graph"

    def check_drop(self, connection: Connection) -> None:  # noqa: B027 (an optional hook)
        """Refuse a drop that would harm another dataset, and warn of the user's data that goes with it."""

    def drop(self, writer: Writer, remove_ranks: Callable[[], None]) -> None:
        """Remove what graphrank wrote on the graph. `remove_ranks` takes all runs' values off the nodes."""
        remove_ranks()

    def delete_leftovers(self, writer: Writer) -> None:  # noqa: B027 (an optional hook)
        """Delete the nodes and edges that graphrank created for the dataset and no longer uses."""
