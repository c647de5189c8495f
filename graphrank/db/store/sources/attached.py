"""A graph of the user's own, given by a label and relationship types. graphrank writes nothing but ranks on it."""

from graphrank._util.spelling import option
from graphrank.core.graph import Graph
from graphrank.core.naming import USUAL_ATTRIBUTES, normalized_key
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.graph import nodes
from graphrank.db.store.sources.base import GraphSource, Messages


class AttachedSource(GraphSource):
    @property
    def messages(self) -> Messages:
        subject = f'"{self.dataset.name}" is an attached graph'
        return Messages(
            change_ids=f"attach the graph with another {option('id')}, or none",
            change_options="attach it again under another name",
            change_weights=f"attach the graph with another {option('weight')} or with {option('unweighted', True)}",
            replace_refusal=f"{subject}. Choose another {option('name')}, or drop that dataset first.",
            append_refusal=f"{subject}, to which graphrank adds no nodes or edges. Add them with your own Cypher.",
        )

    def name_candidates(self, connection: Connection) -> dict[str, str]:
        has_text, id_property = nodes.sampled_keys(connection, self.dataset), self.dataset.id_property
        keys = [key for key in nodes.without_ranks(has_text) if key != id_property]
        if (id_name := normalized_key(id_property or "")) in USUAL_ATTRIBUTES:
            # The ids are names already, so a person's e-mail address or job title must not take their place.
            better = USUAL_ATTRIBUTES[: USUAL_ATTRIBUTES.index(id_name)]
            return {key: key for key in keys if normalized_key(key) in better}
        return {key: key for key in keys if has_text[key] or normalized_key(key) in USUAL_ATTRIBUTES}

    def counts(self, graph: Graph, relationships: int) -> dict[str, int]:
        rows = {"rows": relationships} if self.dataset.counts_rows else {}
        return super().counts(graph, relationships) | rows
