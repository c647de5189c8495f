"""Find out whether a graph has changed since a run ranked it.

The graph is read and compared by fingerprint, unless the database's bookmark shows that nothing was written since the
last check. A large graph is read only on request, or if its counts have changed.

The latest check of each run is kept in the cache folder, because a reader may not write to the database, and any write
there would move the bookmark.
"""

from __future__ import annotations

import hashlib
import json
import shutil
import threading
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from weakref import WeakSet

from graphrank import progress
from graphrank._util.folders import cache_folder
from graphrank.core.naming import NO_NAMES
from graphrank.core.ranking import Ranking, Summary
from graphrank.core.settings import DEFAULT_RUN
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.bolt.cypher_text import quoted
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.graph.extraction import Extract, extract
from graphrank.db.store.graph.fingerprints import ClassFingerprints, Hashes
from graphrank.db.store.migrations.from_graph import with_fingerprints
from graphrank.db.store.results.runs import StoredRun
from graphrank.errors import GraphRankError, InputError

S = TypeVar("S", bound=Summary)

MAX_EDGES_CHECKED = 1_000_000
"""Reading this many edges takes about a second. A command that shows a larger run does not wait for a check."""

CHECKED_IN_BACKGROUND = WeakSet[Connection]()
"""The connections of a service, which lives long enough to check a large graph for later requests."""

_read_locks = defaultdict[Path, threading.Lock](threading.Lock)


_unsaved: dict[Path, str] = {}
"""The checks that could not be written to the cache folder, kept for the life of this process."""


class Check(NamedTuple):
    """Whether a run is outdated.

    Attributes:
        stale: None if that is not known.
        checked_at: When the run was last compared with its graph, if that is on record.
        bookmark: The state of the database that was compared.
    """

    stale: bool | None
    checked_at: str | None = None
    bookmark: str | None = None

    def to_dict(self) -> dict[str, bool | str | None]:
        """Return the keys that a ranking's JSON has for this."""
        return {"stale": self.stale, **({"checked_at": self.checked_at} if self.stale is None else {})}


def any_stale(checks: Iterable[Check]) -> bool | None:
    """Return whether any of some runs is outdated, or None if that is not known."""
    answers = {check.stale for check in checks}
    return True in answers or (None if None in answers else False)


class CheckFile:
    """The cached result of a run's latest check. It is valid until the run ranks another graph; drills keep it."""

    def __init__(self, connection: Connection, dataset: StoredDataset, run: StoredRun) -> None:
        self.path = _folder(connection.uri) / _digest(connection.database, dataset.name, run.name)
        graph = run.properties.get("fingerprint", run.properties.get("written_at"))
        self._subject = _digest(dataset.created_at, graph, run.selection, run.settings.unweighted)

    def read(self) -> Check:
        try:
            return Check(*json.loads(_unsaved.get(self.path) or self.path.read_bytes())[self._subject])
        except (OSError, ValueError, KeyError, TypeError):  # a file that is missing or half written is no check
            return Check(None)

    def write(self, check: Check) -> None:
        _unsaved[self.path] = text = json.dumps({self._subject: check})
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.write_text(text, "utf-8")
        except OSError:
            return
        _unsaved.pop(self.path, None)


def forget_checks(uri: str) -> None:
    """Delete a server's cached checks after a restore, because the restored database reuses old bookmarks."""
    shutil.rmtree(_folder(uri), ignore_errors=True)


def _folder(uri: str) -> Path:
    return cache_folder() / "checks" / _digest(uri)


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


class Counts(NamedTuple):
    """A dataset's nodes, and the relationships of its types that leave and enter them, from Neo4j's count store.

    These need no scan, but include relationships whose other end is outside the dataset.
    """

    nodes: int
    leaving: int
    entering: int

    @classmethod
    def of(cls, connection: Connection, dataset: StoredDataset) -> Counts:
        member, edge = f"(:{quoted(dataset.member_label)})", f"-[:{dataset.type_pattern}]->"
        cypher = f"RETURN COUNT {{ {member} }}, COUNT {{ {member}{edge}() }}, COUNT {{ (){edge}{member} }}"
        return cls(*connection.read(cypher)[0])


class Checker:
    """Checks the runs of one dataset. Create it before reading the graph, so that its bookmark precedes the read."""

    def __init__(self, connection: Connection, dataset: StoredDataset) -> None:
        self._connection, self._dataset = connection, dataset
        self._bookmark = connection.bookmark()
        self._extracts: dict[object, Extract] = {}

    def check(self, run: StoredRun, *, thorough: bool = False) -> Check:
        """Return whether a run is outdated. Unless `thorough`, the answer for a large graph may be unknown."""
        if run.outdated:
            return Check(True)
        file = self._file(run)
        last = file.read()
        if self._is_still_valid(last, run):
            return last
        if thorough or self._is_small(run) or (not last.stale and self._counts_differ(run)):
            return self._read_and_compare(run)
        if self._connection in CHECKED_IN_BACKGROUND and not _read_locks[file.path].locked():
            threading.Thread(target=self._check_in_background, args=(run,), daemon=True).start()
        return last if last.stale else Check(None, last.checked_at)

    def checked(self, summary: S, run: StoredRun, *, thorough: bool = False) -> S:
        """Return a run's summary with the outcome of a check."""
        stale, checked_at, _ = self.check(run, thorough=thorough)
        return replace(summary, stale=stale, checked_at=checked_at if stale is None else None)

    def compare(self, run: StoredRun, found: Extract | None) -> bool:
        """Return whether a run is outdated, and cache the answer. `found` is its graph, or None if unreadable."""
        stale = run.outdated or found is None or self._differs(run, found)
        self._file(run).write(Check(stale, _now(), self._bookmark))
        return stale

    def check_new_run(self, run: StoredRun, *, others_wrote: bool) -> bool:
        """Return whether a run that was just stored is outdated. The graph is read only if it may have changed."""
        if run.outdated or (others_wrote and self._is_small(run)) or self._counts_differ(run):
            return bool(self.check(run, thorough=True).stale)
        self._file(run).write(Check(False, _now()))
        return False

    def _read_and_compare(self, run: StoredRun) -> Check:
        file = self._file(run)
        with _read_locks[file.path]:  # concurrent requests share one read
            if self._is_still_valid(last := file.read(), run):
                return last
            if run.selection not in self._extracts:
                bare = replace(self._dataset, attributes=[], display_property=NO_NAMES).selecting(run.selection)
                with suppress(InputError):  # the ids and weights were valid when the run was ranked
                    self._extracts[run.selection] = extract(self._connection, bare)
            return Check(self.compare(run, self._extracts.get(run.selection)))

    def _differs(self, run: StoredRun, found: Extract) -> bool:
        stored = with_fingerprints(self._connection, self._dataset, run).properties.get("fingerprint")
        return Hashes.of(self._dataset, found.graph, run.settings).fingerprint() != stored

    def _check_in_background(self, run: StoredRun) -> None:
        with suppress(GraphRankError):  # the next request meets the same failure, and reports it
            self._read_and_compare(run)

    def _file(self, run: StoredRun) -> CheckFile:
        return CheckFile(self._connection, self._dataset, run)

    def _is_still_valid(self, last: Check, run: StoredRun) -> bool:
        return bool(last.bookmark) and last.bookmark == self._bookmark and not run.selection.depends_on_time()

    def _is_small(self, run: StoredRun) -> bool:
        """Whether a check is quick. With a condition on edges, it must look at all the dataset's edges."""
        return bool((self._dataset.edges if run.selection.where_edge else run.properties["edges"]) <= MAX_EDGES_CHECKED)

    def _counts_differ(self, run: StoredRun) -> bool:
        stored = run.properties
        counts = stored.get("members", stored["nodes"]), stored["leaving"], stored["entering"]
        return Counts.of(self._connection, self._dataset) != counts


def graph_record(dataset: StoredDataset, ranking: Ranking, counts: Counts, relationships: int) -> dict[str, Any]:
    """Return the fingerprints and counts that a run stores. `counts` must be taken before the graph is read."""
    hashes = Hashes.of(dataset, ranking.graph, ranking.settings)
    return {
        "fingerprint": hashes.fingerprint(),
        **hashes.by_class(ranking.class_tree, ranking.columns["fine_rank"])._asdict(),
        "leaving": counts.leaving,
        "entering": counts.entering,
        "relationships": relationships,
        "members": counts.nodes if dataset.selection else None,
    }


def class_fingerprints(connection: Connection, run: StoredRun, class_count: int) -> ClassFingerprints:
    return ClassFingerprints(*run.lists(connection, ClassFingerprints._fields, class_count))


def warn(dataset: str, run: str, stale: bool | None, checked_at: str | None = None) -> None:
    """Warn of a run that is outdated, or that is not known to be current."""
    subject = f'The ranking of "{dataset}"' if run == DEFAULT_RUN else f'The run "{run}" of "{dataset}"'
    if stale:
        progress.warn(
            f"{subject} is outdated: its nodes or edges have changed since it was ranked. "
            "Rank it again with refresh, which keeps its settings and drills."
        )
    elif stale is None:
        progress.warn(
            f"{subject} was last checked against its graph {f'at {checked_at}' if checked_at else 'as it was ranked'}, "
            "and the database has been written to since. Use refresh or verify to be sure."
        )


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
