"""Whether a graph has changed since a run ranked it.

The graph is read and compared by fingerprint, unless the database's bookmark shows that nothing was written since the
last check. A large graph is read only on request, or where its counts have changed.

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

MOST_EDGES_READ = 1_000_000
"""Reading so many takes about a second. A command that shows a larger run does not wait for a check."""

CHECKED_IN_BACKGROUND = WeakSet[Connection]()
"""The connections of a service, which lives long enough to check a large graph for later requests."""

_reading = defaultdict[Path, threading.Lock](threading.Lock)


_unsaved: dict[Path, str] = {}
"""What could not be written to the cache folder is still known to this process."""


class Check(NamedTuple):
    """Whether a run is outdated.

    Attributes:
        stale: None where that is not known.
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
    """Return whether any of some runs is outdated, or None where that is not known."""
    answers = {check.stale for check in checks}
    return True in answers or (None if None in answers else False)


class CheckFile:
    """The latest check of one run. It holds for as long as the run ranks the same graph, whatever is drilled."""

    def __init__(self, connection: Connection, dataset: StoredDataset, run: StoredRun) -> None:
        self.path = _folder(connection.uri) / _digest(connection.database, dataset.name, run.name)
        graph = run.properties.get("fingerprint")
        self._subject = _digest(dataset.created_at, graph, run.selection, run.settings.unweighted)

    def read(self) -> Check:
        try:
            return Check(*json.loads(_unsaved.get(self.path) or self.path.read_bytes())[self._subject])
        except (OSError, ValueError, KeyError, TypeError):  # a file that is missing or half written says nothing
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
    """Forget those of a server whose data was restored, since its bookmarks will come round again."""
    shutil.rmtree(_folder(uri), ignore_errors=True)


def _folder(uri: str) -> Path:
    return cache_folder() / "checks" / _digest(uri)


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


class Counts(NamedTuple):
    """What Neo4j knows without a scan: a dataset's nodes, and the relationships of its types that leave and enter them.

    It cannot tell whether the other end of such a relationship is in the dataset too.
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
    """Judges the runs of one dataset. Make it before the graph is read, so that no later write passes for checked."""

    def __init__(self, connection: Connection, dataset: StoredDataset) -> None:
        self._connection, self._dataset = connection, dataset
        self._bookmark = connection.bookmark()
        self._extracts: dict[object, Extract] = {}

    def check(self, run: StoredRun, *, thorough: bool = False) -> Check:
        """Say whether a run is outdated. Unless `thorough`, the answer for a large graph may be that nobody knows."""
        if run.outdated:
            return Check(True)
        file = self._file(run)
        last = file.read()
        if self._still_holds(last, run):
            return last
        if thorough or self._is_small(run) or (not last.stale and self._counts_differ(run)):
            return self._read_and_judge(run)
        if self._connection in CHECKED_IN_BACKGROUND and not _reading[file.path].locked():
            threading.Thread(target=self._check_for_later, args=(run,), daemon=True).start()
        return last if last.stale else Check(None, last.checked_at)

    def checked(self, summary: S, run: StoredRun, *, thorough: bool = False) -> S:
        """Return a run's summary with the outcome of a check."""
        stale, checked_at, _ = self.check(run, thorough=thorough)
        return replace(summary, stale=stale, checked_at=checked_at if stale is None else None)

    def judge(self, run: StoredRun, found: Extract | None) -> bool:
        """Judge a run by the graph that it sees now, which is None where that cannot be read, and remember it."""
        stale = run.outdated or found is None or self._differs(run, found)
        self._file(run).write(Check(stale, _now(), self._bookmark))
        return stale

    def judge_new(self, run: StoredRun, *, others_wrote: bool) -> bool:
        """Judge a run that was just stored. Its graph is read again only where there is cause to doubt it."""
        if run.outdated or (others_wrote and self._is_small(run)) or self._counts_differ(run):
            return bool(self.check(run, thorough=True).stale)
        self._file(run).write(Check(False, _now()))
        return False

    def _read_and_judge(self, run: StoredRun) -> Check:
        file = self._file(run)
        with _reading[file.path]:  # requests that come together wait for one reading
            if self._still_holds(last := file.read(), run):
                return last
            if run.selection not in self._extracts:
                bare = replace(self._dataset, attributes=[], display_property=NO_NAMES).selecting(run.selection)
                with suppress(InputError):  # the ids and weights were valid when the run was ranked
                    self._extracts[run.selection] = extract(self._connection, bare)
            return Check(self.judge(run, self._extracts.get(run.selection)))

    def _differs(self, run: StoredRun, found: Extract) -> bool:
        stored = with_fingerprints(self._connection, self._dataset, run).properties.get("fingerprint")
        return Hashes.of(self._dataset, found.graph, run.settings).fingerprint() != stored

    def _check_for_later(self, run: StoredRun) -> None:
        with suppress(GraphRankError):  # the next request meets the same failure, and reports it
            self._read_and_judge(run)

    def _file(self, run: StoredRun) -> CheckFile:
        return CheckFile(self._connection, self._dataset, run)

    def _still_holds(self, last: Check, run: StoredRun) -> bool:
        return bool(last.bookmark) and last.bookmark == self._bookmark and not run.selection.depends_on_time()

    def _is_small(self, run: StoredRun) -> bool:
        """A condition on edges has to look at all of them."""
        return bool((self._dataset.edges if run.selection.where_edge else run.properties["edges"]) <= MOST_EDGES_READ)

    def _counts_differ(self, run: StoredRun) -> bool:
        then = run.properties
        counts = then.get("members", then["nodes"]), then["leaving"], then["entering"]
        return Counts.of(self._connection, self._dataset) != counts


def record(dataset: StoredDataset, ranking: Ranking, counts: Counts, relationships: int) -> dict[str, Any]:
    """Return the properties by which a run knows its graph. `counts` are from before the graph was read."""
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
