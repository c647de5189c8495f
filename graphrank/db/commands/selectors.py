"""The Cypher that selects the members of a class."""

from graphrank.core.ranking import Summary
from graphrank.core.tree import ROOT
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.names import run_prefix

_PLACEHOLDER_LABEL = "YourLabel"


def cypher_selectors(summary: Summary) -> dict[str, list[str]]:
    """Return, for each kind of class, the query's text before and after the class's path."""
    rank, path = (f"n.{_name(run_prefix(summary.run) + name)}" for name in ("rank", "class"))
    node = f"n.{_name(summary.id_property)}" if summary.id_property else "elementId(n)"
    match = f"MATCH (n:{_name(summary.label or _PLACEHOLDER_LABEL)})\nWHERE "
    result = f"\nRETURN {node} AS id, {path} AS class"
    return {
        "top": [f"{match}{rank} = ", result],
        "leaf": [f"{match}{path} = '", f"'{result}"],
        "branch": [f"{match}{path} STARTS WITH '", f".'{result}"],
    }


def class_cypher(summary: Summary, path: str) -> str:
    """Return the query for the members of a class, or for the size of each class of the whole graph."""
    if path == ROOT:
        rank, fine_rank = (f"n.{_name(run_prefix(summary.run) + name)}" for name in ("rank", "fine_rank"))
        match = f"MATCH (n:{_name(summary.label or _PLACEHOLDER_LABEL)})\nWHERE {fine_rank} IS NOT NULL"
        return f"{match}\nRETURN {rank} AS class, count(*) AS nodes\nORDER BY class DESC"
    row = summary.class_tree.row(path)
    kind = "top" if row.depth == 1 else "branch" if row.subclasses > 1 else "leaf"
    return path.join(cypher_selectors(summary)[kind])


def _name(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else quoted(name)
