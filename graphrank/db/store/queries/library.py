"""The named queries in cypher/: what their headers declare, and their text with a dataset's names filled in."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.catalog.selection import parenthesize
from graphrank.db.store.graph.edges import edge_condition, weight_of

_PACKAGE = Path(__file__).parents[3]
_FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"
"""A wheel has the folder inside the package, and a checkout beside it."""

NAME_COLUMNS = {"id": "name", "source": "source_name", "target": "target_name", "members": "member_names"}
"""For each column in which a query gives ids, the column in which it gives their names."""

SCORE_COLUMNS = ("score", "score_sd")
"""A file gives them as null for a run that has no scores, and graphrank then leaves them out."""

_PARAMETER = re.compile(r"^// \$(\w+) +(.*?)(?: Default: (.+))?$", re.MULTILINE)
_NO_ROWS = re.compile(r"^// No rows: (.+)$", re.MULTILINE)
_DYNAMIC_NAME = re.compile(
    r"""(?P<label>\$\(dataset\.member_label\))
      | (?P<edge>\w+):\$any\(dataset\.types\)
      | (?P<weighted>\w+)\[dataset\.weight_property\]
      | coalesce\((?P<node>\w+)\[dataset\.id_property\],\ elementId\((?P=node)\)\)
      | (?P<named>\w+)\[dataset\.display_property\]
      | (?P<has_names>dataset\.display_property\ <>\ '')
      | (?P<height>\[run\.prefix\ \+\ height\])
      | \[(?P<run>\w+)\.prefix\ \+\ '(?P<property>\w+)'\]""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class NamedQuery:
    """One file of cypher/.

    Attributes:
        summary: its first line.
        parameters: all that it needs. Those in `defaults` can be left out.
        meanings: what each parameter is for.
        no_rows: what an empty answer means.
    """

    name: str
    cypher: str
    summary: str
    parameters: list[str]
    defaults: dict[str, Any]
    meanings: dict[str, str]
    no_rows: str | None

    @classmethod
    def read(cls, file: Path) -> NamedQuery:
        cypher = file.read_text("utf-8")
        declared = _PARAMETER.findall(cypher)
        no_rows = _NO_ROWS.search(cypher)
        return cls(
            name=file.stem,
            cypher=cypher,
            summary=cypher.partition("\n")[0].removeprefix("// "),
            parameters=[name for name, _, _ in declared],
            defaults={name: json.loads(default) for name, _, default in declared if default},
            meanings={name: meaning for name, meaning, _ in declared},
            no_rows=no_rows[1] if no_rows else None,
        )

    @property
    def own_parameters(self) -> list[str]:
        """Those besides the dataset and the run."""
        return [name for name in self.parameters if name not in ("dataset", "run")]

    def specialised(self, dataset: StoredDataset, prefixes: Mapping[str, str], *, scored: bool = False) -> str:
        """Return the same statement with labels, types and properties spelled out, and with the dataset's selection.

        The file looks them up as it runs, so that it serves any dataset. But then Neo4j uses no index, and 5.26 scans
        every node of the database. `prefixes` has the prefix of each run, by its variable in the statement.
        `scored` says whether the run has scores, which then are the nodes' `height` in place of their ranks.
        """

        def static_name(match: re.Match[str]) -> str:
            if match["label"]:
                # The indexes are on the first label, and the second says which nodes count.
                return ":".join(map(quoted, dict.fromkeys([dataset.label, dataset.member_label])))
            if edge := match["edge"]:
                condition = edge_condition(dataset)
                chosen = "" if condition is None else f" WHERE any(r IN [{edge}] WHERE {parenthesize(condition)})"
                return f"{edge}:{dataset.type_pattern}{chosen}"
            if edge := match["weighted"]:
                return weight_of(dataset, edge) or "null"
            if node := match["node"]:
                return f"{node}.{quoted(dataset.id_property)}" if dataset.id_property else f"elementId({node})"
            if node := match["named"]:
                return f"{node}.{quoted(dataset.display_property)}" if dataset.display_property else "null"
            if match["has_names"]:
                return "true" if dataset.display_property else "false"
            run, name = ("run", "score" if scored else "rank") if match["height"] else match.group("run", "property")
            return "." + quoted(prefixes[run] + name)

        return _DYNAMIC_NAME.sub(static_name, self.cypher)


@cache
def named_queries() -> Mapping[str, NamedQuery]:
    """Return every named query, in the order of their names."""
    return {file.stem: NamedQuery.read(file) for file in sorted(_FOLDER.glob("*.cypher"))}
