"""The table of node columns: what a ranking can say about each node.

Storage, its indexes, the exports, `verify`, the report and the help all read this table.
"""

from collections.abc import Callable
from dataclasses import dataclass

from graphrank.core.settings import Settings


@dataclass(frozen=True)
class NodeColumn:
    """One value for each node.

    Attributes:
        kind: int, float or str.
        given: whether a ranking with these settings has the column. It is empty if no method fills it.
        indexed: whether Neo4j gets an index on it.
        reserved: whether an attribute of this name is renamed on reading. If not, the name is the user's, except
            in a ranking that has the column.
    """

    name: str
    kind: type
    help: str
    given: Callable[[Settings], bool] = lambda settings: True
    indexed: bool = False
    reserved: bool = True


def _scored(settings: Settings) -> bool:
    return settings.score


NODE_COLUMNS = (
    NodeColumn("rank", int, "The node's tier, from 1 at the bottom.", indexed=True),
    NodeColumn("rank_max", int, "Its highest rank in any optimal ranking."),
    NodeColumn("class", str, "The path of its leaf class, such as 9.3.", indexed=True),
    NodeColumn("fine_rank", int, "The place of that leaf among all leaves, from 1."),
    NodeColumn(
        "rank_min", int, "Aligned at the top or middle, its lowest optimal rank.", lambda each: each.is_aligned_upward
    ),
    NodeColumn("confidence", float, "After refinement, the probability of its class.", lambda each: each.refine),
    NodeColumn("score", float, "On request, its strength: gaps are log odds.", _scored, indexed=True, reserved=False),
    NodeColumn("score_sd", float, "The standard deviation of that score.", _scored, reserved=False),
)
RESERVED_NAMES = tuple(column.name for column in NODE_COLUMNS if column.reserved)


def given_columns(settings: Settings) -> list[NodeColumn]:
    """Return the columns of a ranking with these settings, which are also what its run owns in Neo4j."""
    return [column for column in NODE_COLUMNS if column.given(settings)]
