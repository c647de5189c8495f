"""The latest check of each run against its graph.

It is kept in the cache folder: a reader may not write to the database, and any write there would move the bookmark.
"""

import hashlib
import json
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from graphrank._util.folders import cache_folder
from graphrank.db.store.bolt.connection import Connection
from graphrank.db.store.catalog.datasets import StoredDataset
from graphrank.db.store.results.runs import StoredRun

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
        graph = run.properties.get("fingerprint", run.properties.get("written_at"))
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
