"""The exact jars of the Neo4j release that the local server runs, and their download into the cache."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from graphrank import progress
from graphrank._util.folders import cache_folder
from graphrank._util.spelling import option, spelled
from graphrank._util.threads import in_threads
from graphrank.db.server.folder import file_lock
from graphrank.errors import DownloadError, InputError

PINNED_JARS = Path(__file__).with_name("jars.txt")
THREADS = 6
ATTEMPTS = 4


class Jar(NamedTuple):
    """One file of a release. `path` is its path in a Maven repository."""

    sha256: str
    size: int
    path: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def matches(self, file: Path) -> bool:
        """Return whether a file exists and holds exactly this jar."""
        if not file.is_file():
            return False
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest() == self.sha256


@dataclass(frozen=True)
class Release:
    """A version of Neo4j Community, with its jars in class path order."""

    version: str
    jars: list[Jar]

    @classmethod
    def chosen(cls) -> Release:
        """Return the pinned release, or the one whose list GRAPHRANK_JAR_LIST names."""
        file = Path(os.environ.get("GRAPHRANK_JAR_LIST") or PINNED_JARS)
        try:
            rows = [line.split() for line in file.read_text().splitlines() if not line.startswith("#")]
            jars = [Jar(sha256, int(size), path) for sha256, size, path in rows]
            [version] = [jar.path.split("/")[3] for jar in jars if jar.path.startswith("org/neo4j/neo4j/")]
        except (OSError, ValueError) as error:
            raise InputError(f"{file} is not a list of jars from scripts/pin_jars.py: {error}") from error
        return cls(version, jars)

    @property
    def is_version_5(self) -> bool:
        return self.version.startswith("5.")

    @property
    def main_class(self) -> str:
        return "org.neo4j.server." + ("CommunityEntryPoint" if self.is_version_5 else "Neo4jCommunity")

    def verified_folder(self) -> Path:
        """Return the folder of the jars, after checking every one and fetching those that are missing or damaged."""
        folder = cache_folder() / f"neo4j-{self.version}"
        if self._missing_jars(folder):
            folder.mkdir(parents=True, exist_ok=True)
            with file_lock(folder / "download.lock", waiting="Waiting for another command's download of Neo4j"):
                self._fetch(self._missing_jars(folder), folder)
        return folder

    def _missing_jars(self, folder: Path) -> list[Jar]:
        return [jar for jar in self.jars if not jar.matches(folder / jar.name)]

    def _fetch(self, jars: list[Jar], folder: Path) -> None:

        for jar in jars:
            if (folder / jar.name).exists():
                progress.warn(f"{folder / jar.name} is damaged, so it will be downloaded again.")
        if jars:
            megabytes = sum(jar.size for jar in jars) / 1e6
            progress.note(f"Downloading Neo4j Community {self.version} (GPL-3, {megabytes:.0f} MB), once, to {folder}")
            download_jars(jars, folder)


def download_jars(jars: Sequence[Jar], folder: Path) -> None:
    """Fetch jars from a Maven repository. A download resumes where it broke off, and must have the pinned SHA-256."""
    from graphrank._util.downloads import AttemptError, Downloader
    from graphrank.db.server.repository import MIRROR_VARIABLE, chosen_repository

    repository = chosen_repository()

    def fetch(jar: Jar) -> None:
        part = folder / f"{jar.name}.part"
        try:
            downloader.fetch(f"{repository.url.rstrip('/')}/{jar.path}", part, jar.size, lambda: _check(jar, part))
        except AttemptError as failure:
            without_db = spelled(command=option("db", False), python="graphrank.rank")
            raise DownloadError(
                f"Could not download {jar.name} from {repository.name}: {failure}. Run the command again to resume, "
                f"set {MIRROR_VARIABLE} to another Maven repository, or rank a file without Neo4j by {without_db}."
            ) from None
        part.replace(folder / jar.name)

    with (
        progress.task("Downloading Neo4j", sum(jar.size for jar in jars), "bytes") as task,
        Downloader(task, ATTEMPTS, resume=True, login=repository.login) as downloader,
    ):
        in_threads(fetch, sorted(jars, key=lambda jar: -jar.size), THREADS, downloader.stop)


def _check(jar: Jar, part: Path) -> None:
    from graphrank._util.downloads import AttemptError

    if part.stat().st_size < jar.size:
        raise AttemptError("the answer was cut short", retry=True)
    if not jar.matches(part):
        part.unlink()
        raise AttemptError("its SHA-256 is not the pinned one", retry=True)
