"""Start, stop and inspect the local server."""

import errno
import os
import re
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import psutil

from graphrank import progress
from graphrank._util.folders import cache_folder, home_folder, is_on_full_disk, user_path
from graphrank.db.server import process, staging
from graphrank.db.server.folder import USERNAME, ServerFolder, ServerState, file_lock
from graphrank.db.server.memory import HEAP, PAGE_CACHE
from graphrank.db.server.release import Release
from graphrank.errors import DatabaseError, InputError

LOOPBACK = "127.0.0.1"
START_SECONDS = 600
FULL_DISK_STOP_SECONDS = 2
"""With no room for its last checkpoint, Neo4j never finishes stopping."""

_SETTINGS = {
    "server.default_listen_address": LOOPBACK,
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "server.bolt.telemetry.enabled": "false",
    "client.allow_telemetry": "false",
    # By default, LOAD CSV could read the whole folder, with the password in it.
    "server.directories.import": "import",
    # No online backup or cluster member reads old transaction logs, so they would only fill the disk.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
}
# Later releases announce themselves to the local network. Neo4j 5 does not, and refuses settings that it does not know.
_SETTINGS_AFTER_5 = {"server.fleet_discovery.enabled": "false", "dbms.fleet_manager.enabled": "false"}


@dataclass(frozen=True, kw_only=True)
class ServerStatus:
    """Whether the local server runs, and how to reach it. `uri` and `password` are None before its first start."""

    running: bool
    uri: str | None
    username: str
    password: str | None = field(repr=False)
    pid: int | None
    home: Path

    def to_dict(self, *, show_password: bool = False) -> dict[str, Any]:
        """Return the object that `db status --json` prints."""
        shown = {"running": self.running, "uri": self.uri, "username": self.username, "pid": self.pid}
        return {**shown, "home": str(self.home), **({"password": self.password} if show_password else {})}


class LocalServer:
    """The Neo4j server of one graphrank home. Any number of commands and threads may use it at once."""

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self.home = home_folder() if home is None else user_path(home).resolve()
        self._folder = ServerFolder((self.home / "server").resolve())

    def start(self, heap: str | None = None, page_cache: str | None = None) -> ServerStatus:
        """Return once the server takes connections, starting it if need be.

        Sizes are written like 512m or 4g. They are remembered for later starts, until "auto" is given.
        """
        sizes: dict[str, Any] = {}
        if heap is not None:
            sizes["heap"] = HEAP.parse(heap)
        if page_cache is not None:
            sizes["page_cache"] = PAGE_CACHE.parse(page_cache)

        with self._locked():
            saved = self._folder.read_state()
            wanted = replace(saved, **sizes)
            server = process.find(self._folder)
            if server and (port := _wait_for_port(server, self._folder)):
                if wanted != saved:
                    raise InputError("The local Neo4j is running with other sizes. First run: graphrank db stop")
                return self._status(server, port)
            return self._launch(wanted)

    def stop(self) -> bool:
        """Stop the server, and return whether it was running."""
        if not self._folder.path.exists():
            return False
        with self._locked():
            server = process.find(self._folder)
            if server:
                timeout = FULL_DISK_STOP_SECONDS if is_on_full_disk(self._folder.path) else process.STOP_SECONDS
                with progress.task("Stopping Neo4j"):
                    process.terminate(server, timeout=timeout)
            return server is not None

    def status(self) -> ServerStatus:
        """Return the server's state, without starting or writing anything."""
        with self._translate_os_errors():
            server = process.find(self._folder)
            return self._status(server, (server and process.listening_port(server)) or self._folder.read_state().port)

    def _status(self, server: psutil.Process | None, port: int | None) -> ServerStatus:
        return ServerStatus(
            running=server is not None,
            uri=f"bolt://{LOOPBACK}:{port}" if port else None,
            username=USERNAME,
            password=self._folder.password(),
            pid=server.pid if server else None,
            home=self.home,
        )

    def _launch(self, wanted: ServerState) -> ServerStatus:
        release = Release.chosen()
        heap, page_cache = HEAP.megabytes(wanted.heap), PAGE_CACHE.megabytes(wanted.page_cache)
        self._check_not_downgrade(wanted.neo4j_version, release.version)
        self._folder.ensure_password()
        port = _free_port(wanted.port)
        self._folder.configure(self._settings(port, page_cache) | ({} if release.is_version_5 else _SETTINGS_AFTER_5))
        self._folder.write_state(replace(self._folder.read_state(), port=port))

        server = process.launch(self._folder, release, heap=heap)
        with progress.task("Starting Neo4j"):
            if not _wait_for_port(server, self._folder):
                raise DatabaseError(
                    f"The local Neo4j did not start: {_startup_error(self._folder)} See {self._folder.console_log}"
                )
        # Sizes are remembered only now that they are known to work.
        self._folder.write_state(replace(wanted, neo4j_version=release.version, port=port, pid=server.pid))
        status = self._status(server, port)
        self._announce(status)
        return status

    def _announce(self, status: ServerStatus) -> None:
        progress.note(f"Started a local Neo4j at {status.uri}. It stays up until you run: graphrank db stop")

    def _settings(self, port: int, page_cache: int) -> dict[str, str]:
        return {
            **_SETTINGS,
            "server.bolt.listen_address": f"{LOOPBACK}:{port}",
            "server.bolt.advertised_address": f"{LOOPBACK}:{port}",
            "server.memory.pagecache.size": f"{page_cache}m",
        }

    def _check_not_downgrade(self, last_run: str | None, version: str) -> None:
        if last_run and _major_minor(last_run) > _major_minor(version):
            raise DatabaseError(
                f"{self._folder.path} was written by Neo4j {last_run}, and this graphrank runs {version}. "
                "Upgrade graphrank, or set GRAPHRANK_HOME to another folder."
            )

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._translate_os_errors():
            self._folder.create()
            with file_lock(self._folder.lock_file, waiting="Waiting for another command to start, stop or copy Neo4j"):
                staging.recover(self._folder)
                yield

    @contextmanager
    def _translate_os_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, psutil.AccessDenied) as error:
            if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
                raise DatabaseError(
                    f"The disk of the local Neo4j is full. Free some space for {self.home} and {cache_folder()}, "
                    "and try again."
                ) from error
            raise DatabaseError(
                f"The local Neo4j in {self.home} cannot be used: {error}. "
                "GRAPHRANK_HOME and GRAPHRANK_CACHE choose other folders for its data and its downloads."
            ) from error


class ReservedServer(LocalServer):
    """A server that one command holds exclusively, to start and stop it. Use it only inside `reserved`."""

    @property
    def folder(self) -> ServerFolder:
        return self._folder

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Hold the home's lock for a block, and then leave the server running or stopped, as it was."""
        with super()._locked():
            self._check_not_downgrade(self._folder.read_state().neo4j_version, Release.chosen().version)
            was_running = self.status().running
            try:
                yield
            finally:
                staging.recover(self._folder)
                if was_running:
                    self.start()
                else:
                    self.stop()

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._translate_os_errors():
            yield

    def _announce(self, status: ServerStatus) -> None:
        """Print nothing: this start is temporary, or restarts a server that the command stopped."""


def _wait_for_port(server: psutil.Process, folder: ServerFolder) -> int | None:
    """Wait until a server listens and return its port, or None if it ends first."""
    deadline = time.monotonic() + START_SECONDS
    while process.is_alive(server):
        if port := process.listening_port(server):
            return port
        if time.monotonic() > deadline:
            raise DatabaseError(
                f"The local Neo4j (pid {server.pid}) is still starting after {START_SECONDS} s. "
                f"See {folder.console_log}, then try again or run: graphrank db stop"
            )
        time.sleep(process.POLL_SECONDS)
    return None


def _free_port(preferred: int | None) -> int:
    with socket.socket() as probe:
        if sys.platform != "win32":
            # As the server does, so that the closed connections of its last run do not count as use.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, preferred or 0))
        except OSError:
            probe.bind((LOOPBACK, 0))
            progress.warn(f"Port {preferred} is taken, so the local Neo4j moves to port {probe.getsockname()[1]}.")
        return int(probe.getsockname()[1])


def _major_minor(version: str) -> list[int]:
    """Return the major and minor version: patch releases share a store format."""
    return [int(part) for part in re.findall(r"\d+", version)[:2]]


def _startup_error(folder: ServerFolder) -> str:
    """Return the line of the console log that best says why the server ended."""
    lines = [line for line in folder.console_log.read_text("utf-8", "replace").splitlines() if line.strip()]
    causes = [line.removeprefix("Caused by: ") for line in lines if line.startswith("Caused by: ")]
    errors = [line.rpartition(" ERROR ")[2] for line in lines if "error" in line.lower()]
    return (causes or errors or lines or ["it ended without a word"])[-1].strip().rstrip(".") + "."
