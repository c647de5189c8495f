"""The runs of every dataset, with the few figures that tell them apart."""

from typing import Any

from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.store.connection import Connection

_RUNS = """
MATCH (run:GraphRankRun) WHERE $dataset IS NULL OR run.dataset = $dataset
RETURN run {.dataset, .name, .state, .drilling, .nodes, .classes, .hierarchy}
ORDER BY toLower(run.dataset), run.dataset, run.name <> $default, run.name
"""


def listed_runs(connection: Connection, dataset: str | None) -> list[dict[str, Any]]:
    """Return those of one dataset, or of all, in any state. A dataset's default run is its first."""
    return [run for [run] in connection.read(_RUNS, dataset=dataset, default=DEFAULT_RUN)]
